"""List the back ends, their versions, and how to install a missing one."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import console
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the list as JSON")


def run(arguments: Namespace) -> int:
    from ...backends.registry import available

    listings = available()
    if arguments.json:
        console.emit_json({"backends": [listing._asdict() for listing in listings]})
        return Exit.DONE
    width = max(len(listing.name) for listing in listings)
    for name, version, install, plugin in listings:
        state = f"missing: {install}" if version is None else version
        console.say(f"{name:{width}}  {state}{' (plug-in)' * plugin}")
    return Exit.DONE
