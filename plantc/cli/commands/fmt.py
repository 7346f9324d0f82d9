"""Lay plant files out in the standard way, keeping their comments.

Files are rewritten in place, in UTF-8. One with a mistake in its syntax is left as it is.
The name - reads standard input, and prints the text.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ...files import is_stream, write_whole
from ...ir.diagnostics import PlantError
from .. import console
from ..status import Exit, failure


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="the plant files")
    parser.add_argument(
        "--check",
        action="store_true",
        help="change nothing; name the files that would change, and exit with 2 if there are any",
    )


def run(arguments: Namespace) -> int:
    return max([_lay_out(path, arguments.check) for path in arguments.files])


def _lay_out(path: str, only_check: bool) -> Exit:
    from ...dsl.formatter import formatted
    from ...dsl.text import Decoder, read_bytes

    try:
        path = "/dev/stdin" if path == "-" else path
        data = read_bytes(path)
        standard = formatted(Decoder().decode(data, path).text, path).encode()
        if is_stream(path) and not only_check:
            console.emit([standard])
            return Exit.DONE
        if standard == data:
            return Exit.DONE
        if only_check:
            console.say(f"{path}: would be reformatted")
            return Exit.MISTAKE
        write_whole(path, [standard])
    except (PlantError, OSError) as error:
        return failure(error)
    console.tell(f"reformatted {path}")
    return Exit.DONE
