"""Parsing the command line, and turning failures into one line and an exit status."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from ..engines.errors import TexloomError
from . import gp, granite, maps, mark, nca, read, tile, wfc
from .terminal import BAD_INPUT, INTERRUPTED, one_line

_COMMANDS = {
    "tile": tile,
    "maps": maps,
    "granite": granite,
    "mark": mark,
    "read": read,
    "wfc": wfc,
    "nca": nca,
    "gp": gp,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # What follows a misspelt --password must not reach a log.
        message = re.sub(r"(unrecognized arguments: .*?--?p[\w-]*)[ =].*", r"\1 ...", message)
        if flag := re.match(r"argument (--message|--password): expected one", message):
            message += f". If it starts with a dash, write {flag[1]}=-text"
        raise TexloomError(f"{message}. See `{self.prog} --help`")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # No abbreviations: a script that used one would break when a flag is added.
    parser = _Parser(
        prog="texloom",
        description="Make seamless textures, and hide messages in them.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"texloom {version('texloom')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in _COMMANDS.items():
        text = command.__doc__
        own = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.add_arguments(own)
        own.set_defaults(run=getattr(command, "run", None))
    try:
        parsed = parser.parse_args(arguments)
        return int(parsed.run(parsed) or 0)
    except TexloomError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("Out of memory. Choose a smaller size, or close other programs")
    except KeyboardInterrupt:
        return INTERRUPTED


def _refuse(message: str) -> int:
    print("texloom:", one_line(message), file=sys.stderr)
    return BAD_INPUT
