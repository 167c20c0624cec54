"""Parsing the command line, and turning failures into one line and an exit status."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from ..engines.errors import TexloomError
from . import granite, maps, tile

BAD_INPUT = 2
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise TexloomError(f"{message}. See `{self.prog} --help`")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # No abbreviations: a script that used one would break when a flag is added.
    parser = _Parser(prog="texloom", description="Make seamless textures.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"texloom {version('texloom')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in {"tile": tile, "maps": maps, "granite": granite}.items():
        text = command.__doc__
        own = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.add_arguments(own)
        own.set_defaults(run=command.run)
    try:
        parsed = parser.parse_args(arguments)
        parsed.run(parsed)
    except TexloomError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("Out of memory. Choose a smaller size, or close other programs")
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _refuse(message: str) -> int:
    print("texloom:", "".join(c if c.isprintable() else " " for c in message), file=sys.stderr)
    return BAD_INPUT
