"""Print the script that completes plantc's commands in a shell.

For bash or zsh, put `eval "$(plantc completion bash)"` in the shell's start-up file.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import console
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    shells = ("bash", "zsh", "fish", "powershell")
    parser.add_argument("shell", metavar="SHELL", choices=shells, help="%(choices)s")


def run(arguments: Namespace) -> int:
    from argcomplete.shell_integration import shellcode

    console.write(shellcode(["plantc"], shell=arguments.shell))
    return Exit.DONE
