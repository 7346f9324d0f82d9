"""The parser of the whole command line."""

from __future__ import annotations

import argparse
import importlib
from typing import Any, NoReturn

from .. import __version__
from . import console
from .status import Exit

COMMANDS = (
    "solve",
    "compile",
    "explain",
    "check",
    "verify",
    "lift",
    "import",
    "sweep",
    "fmt",
    "init",
    "backends",
    "schema",
    "warmup",
    "completion",
)
_STATUSES = (
    "Exit status: 0 done; 1 a failure of plantc, a solver or the disk; 2 a mistake in the command "
    "or the input; 3 the plant has no answer, or the given answer breaks a rule; 4 no answer was "
    "found in time; 130 interrupted."
)


class _Parser(argparse.ArgumentParser):
    """Speaks through the console, which copes with any encoding and a closed pipe."""

    def error(self, message: str) -> NoReturn:
        console.error(message, f"see `{self.prog} --help`")
        raise SystemExit(Exit.MISTAKE)

    def _print_message(self, message: str, file: Any = None) -> None:
        console.write(message)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="plantc",
        description="A compiler for production planning. "
        "Start with `plantc init`, then `plantc solve plan.plant`.",
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"plantc {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(
            f"{__package__}.commands.{name.replace('import', 'import_')}"
        )
        description = module.__doc__ or ""
        summary = description.partition("\n")[0].rstrip(".")
        command = commands.add_parser(
            name,
            help=summary[:1].lower() + summary[1:],
            description=description,
            allow_abbrev=False,
        )
        module.declare(command)
        command.add_argument(
            "-q", "--quiet", action="store_true", help="show no progress, notes or warnings"
        )
        command.set_defaults(run=module.run)
    return parser
