"""Input past a limit is refused at its place, within a cap on memory and processor time."""

import io
import json
import subprocess
import sys
import zipfile

import pytest

from plantc.ir import limits
from plantc.ir.diagnostics import Place, PlantError
from tests.dsl.helpers import write
from tests.dsl.workbooks import edited, workbook
from tests.support import ROOT

CAPPED = """
import json, os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from plantc import dsl
from plantc.ir.diagnostics import PlantError
for path in sys.argv[1:]:
    try:
        dsl.load(path)
        print(json.dumps({"message": "loaded"}))
    except PlantError as error:
        print(json.dumps(error.diagnostics[-1].to_dict()))
"""
TABLE = 'table orders from "t"'


def chain(line, count=2000):
    return "\n".join(line.format(at, at + 1) for at in range(count))


def bomb():
    with (
        zipfile.ZipFile(
            file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(1_000_000))
    return file.getvalue()


def inputs():
    """For each input, the limit that it is past, its text and its other files."""
    book = workbook(["order", "product"])
    wide = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(2, 5000))
    includes = {f"{at}": f'include "{at + 1}"' for at in range(60)}
    return [
        (limits.FILE_SIZE, 'include "t"', {"t": bytes(limits.FILE_SIZE.most + 1)}),
        (limits.RANGE, "machine m[1..999999999]", {}),
        (limits.PERIODS, "plan { periods 999999999 }", {}),
        (limits.NESTING, 'include "0"', includes),
        (limits.INCLUDES, 'include "t"\n' * 1001, {"t": ""}),
        (limits.NESTING, chain("group g{} = g{}"), {}),
        (limits.NESTING, chain("variant v{} of v{}"), {}),
        (limits.NESTING, "product v0\n" + chain("variant v{1} of v{0}"), {}),
        (limits.NESTING, chain("let a{} = $a{}", 60) + "\nlet a60 = 1", {}),
        (limits.NUMBER, "machine m { cost 1000000000001 }", {}),
        (limits.NUMBER, "machine m { speed 0.0000000000001 }", {}),
        (limits.DIGITS, f"machine m {{ cost {'9' * 100_000} }}", {}),
        (limits.NAME_LENGTH, f"machine {'m' * 100_000}", {}),
        (limits.ENTRIES, f"product p[1..100000] {{ {chain('step s{} on m takes 1', 200)} }}", {}),
        (limits.ENTRIES, "machine m[1..5000]\nproduct p[1..5000] { step s on m takes 1 }", {}),
        (limits.MISTAKES, "?\n" * 100_000, {}),
        (limits.UNPACKED_SIZE, TABLE, {"t": bomb()}),
        (
            limits.ROWS,
            TABLE,
            {"t": edited(book, b"</sheetData>", b'<row r="999999999"/></sheetData>')},
        ),
        (limits.CELLS, TABLE, {"t": edited(book, b"</sheetData>", wide + b"</sheetData>")}),
    ]


def test_input_past_a_limit(tmp_path):
    cases = inputs()
    paths = [
        write(tmp_path / str(at), {"a.plant": text, **files})
        for at, (_, text, files) in enumerate(cases)
    ]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for (limit, *_), line in zip(cases, done.stdout.splitlines(), strict=True):
        refusal = json.loads(line)
        assert f"limit of {limit.most:,} {limit.of}" in refusal["message"]
        assert refusal["file"] and refusal["line"]


def test_model_size():
    limits.check_model(limits.LINEAR_MODEL.most, None, linear=True)
    with pytest.raises(PlantError, match=r"a\.plant:3:1.*30,000,000.*constraint model"):
        limits.check_model(limits.LINEAR_MODEL.most, Place("a.plant", 3))


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.most:,} | {limit.of} |" in page
