"""The commands that do one job, and the parser of a command line."""

import argparse
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from types import ModuleType
from typing import NoReturn

from ..engines.errors import TexloomError
from . import estimate, genetic, granite, nca, tiling, wfc
from .watermark import ledger, mark, read, trace

COMMANDS = {
    "tile": tiling,
    "maps": estimate,
    "granite": granite,
    "mark": mark,
    "read": read,
    "trace": trace,
    "ledger": ledger,
    "wfc": wfc,
    "nca": nca,
    "gp": genetic,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # What follows a misspelt --password must not reach a log.
        message = re.sub(r"(unrecognized arguments: .*?--?p[\w-]*)[ =].*", r"\1 ...", message)
        if flag := re.match(r"argument (--message|--password): expected one", message):
            message += f". If it starts with a dash, write {flag[1]}=-text"
        raise TexloomError(f"{message}. See `{self.prog} --help`")


def parser_of(commands: Mapping[str, ModuleType]) -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a flag is added.
    parser = _Parser(
        prog="texloom",
        description="Make seamless textures, and hide messages in them.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"texloom {version('texloom')}")
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in commands.items():
        text = command.__doc__
        own = verbs.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.add_arguments(own)
        own.set_defaults(run=getattr(command, "run", None))
    return parser


def run(parser: argparse.ArgumentParser, words: Sequence[str] | None) -> int:
    """The exit status, unless it fails."""
    parsed = parser.parse_args(words)
    return int(parsed.run(parsed) or 0)
