"""Command-line flags from an engine's settings."""

import argparse
import glob
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..engines.io.presets import DEFAULT, PRESETS
from ..engines.settings import Settings


def add_flags(
    parser: argparse.ArgumentParser,
    kind: type[Settings],
    renamed: Mapping[str, str] | None = None,
    without: Sequence[str] = (),
) -> None:
    """One flag a setting, but a single `--size` or `--cells` for both sides."""
    for name, default, about in kind.describe():
        if name in ("width", "height", "columns", "rows", *without):
            continue
        options: dict[str, Any]
        if about.choices:
            options = {"choices": [choice[0] for choice in about.choices], "type": str.lower}
        elif isinstance(default, bool):
            options = {"action": argparse.BooleanOptionalAction}
        elif isinstance(default, tuple):
            options = {"type": numbers, "metavar": "R,G,B" if about.unit == "color" else "X,Y,..."}
        else:
            options = {"type": type(default), "metavar": "TEXT" if default == "" else "N"}
        is_plain = isinstance(default, tuple) or default == ""
        text = about.help if is_plain else f"{about.help} (default: {default})"
        flag = (renamed or {}).get(name, name).replace("_", "-")
        parser.add_argument(f"--{flag}", dest=name, help=text.replace("%", "%%"), **options)


def add_verb(
    verbs: "argparse._SubParsersAction[argparse.ArgumentParser]",
    run: Callable[[argparse.Namespace], object],
) -> argparse.ArgumentParser:
    """A sub-command with the name and the help of `run`."""
    text = run.__doc__
    parser = verbs.add_parser(run.__name__, help=text, description=text, allow_abbrev=False)
    parser.set_defaults(run=run)
    return parser


def add_target(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--target",
        choices=list(PRESETS),
        type=str.lower,
        help=f"name and pack the maps for this engine (default: {DEFAULT})",
    )


def add_unused_seed(parser: argparse.ArgumentParser) -> None:
    text = "accepted, but nothing here is random"
    parser.add_argument("--seed", type=int, metavar="N", help=text)


class Paths(argparse.Action):
    """Windows' shells leave `*` to the program."""

    def __call__(
        self, parser: object, namespace: argparse.Namespace, values: object, option: object = None
    ) -> None:
        assert isinstance(values, list)
        names: list[str] = []
        for text in values:
            is_pattern = re.search(r"[*?]", text) and not os.path.lexists(text)
            found = glob.glob(text.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
            names += sorted(found) or [text]
        setattr(namespace, self.dest, [Path(name) for name in names])


def add_password(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--password",
        metavar="P",
        default=os.environ.get("TEXLOOM_PASSWORD", ""),
        help="others on this computer can see arguments, so prefer TEXLOOM_PASSWORD. "
        "With neither, anyone with Texloom can read the message",
    )


def size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9})(?:\s*[xX×]\s*(\d{1,9}))?", text.strip())
    if not found or not int(found[1]) or not int(found[2] or 1):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size. Write it like 2048x1024")
    return int(found[1]), int(found[2] or found[1])


def numbers(text: str) -> tuple[float, ...]:
    try:
        parts = re.split(r"[,;\s]+", text.strip())
        return tuple(int(part) if part.isdecimal() else float(part) for part in parts)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def given(arguments: argparse.Namespace, kind: type[Settings]) -> dict[str, Any]:
    """The settings that the user has named."""
    values = {name: getattr(arguments, name, None) for name, _, _ in kind.describe()}
    if getattr(arguments, "pixels", None):
        values["width"], values["height"] = arguments.pixels
    if getattr(arguments, "cells", None):
        values["columns"], values["rows"] = arguments.cells
    return {name: value for name, value in values.items() if value is not None}
