"""Which folder may import which."""

import ast

import pytest

from tests.support import ROOT

LEAVES = ["dsl", "aggregation", "backends", "search", "checker", "reports"]
ALLOWED = {
    "ir": set(),
    **{folder: {"ir"} for folder in LEAVES},
    "compiler": {"ir", *LEAVES} - {"reports"},
}


def folders_imported(path, source):
    package = ["plantc", *path.parts[:-1]]
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base += node.module.split(".") if node.module else []
            names = [[*base, alias.name] for alias in node.names]
        yield from (name[1] if len(name) > 1 else "plantc" for name in names if name[0] == "plantc")


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_what_it_may(folder):
    for path in (ROOT / folder).rglob("*.py"):
        imported = set(folders_imported(path.relative_to(ROOT), path.read_text("utf-8")))
        assert imported <= ALLOWED[folder] | {folder}, path


def test_every_form_of_import_is_seen():
    source = (
        "from ... import dsl\nfrom ...checker.plan import x\nimport plantc.reports\nfrom . import y"
    )
    path = (ROOT / "search" / "flow" / "line.py").relative_to(ROOT)
    assert list(folders_imported(path, source)) == ["dsl", "checker", "reports", "search"]
