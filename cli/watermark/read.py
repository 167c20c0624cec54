"""Read the mark in an image, or list the marks in several images or folders."""

import argparse
import os
import sys
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.files import images_in
from ...engines.io.naming import lone_role, one_line
from ...engines.watermark.settings import ReadSettings
from .. import flags
from ..terminal import NOT_FOUND, print_message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "images", action=flags.Paths, nargs="+", metavar="IMAGE", help="or a folder"
    )
    flags.add_flags(parser, ReadSettings)
    flags.add_password(parser)


def run(arguments: argparse.Namespace) -> int:
    from ..io.images import read_image
    from ..session import run_engine

    settings = ReadSettings(**flags.given(arguments, ReadSettings))

    def message_in(path: Path) -> str | None:
        source = read_image(path, lone_role(path.name))
        return run_engine("read", {"image": source}, settings, arguments.password).facts["message"]

    paths = [
        path
        for named in arguments.images
        for path in (images_in(named) if os.path.isdir(named) else [named])  # noqa: PTH112
    ]
    is_list, found, failed = len(paths) > 1 or paths != arguments.images, 0, 0
    for path in paths:
        try:
            message = message_in(path)
        except TexloomError as error:
            if not is_list:
                raise
            print("Skipped:", one_line(str(error)), file=sys.stderr)
            failed += 1
            continue
        if message is not None:
            found += 1
            print_message(f"{one_line(str(path))}\t{one_line(message)}" if is_list else message)
        elif is_list:
            print("No mark in", one_line(str(path)), file=sys.stderr)
    if failed == len(paths):
        raise TexloomError("None of the images could be opened. Check the names")
    if not found:
        print("texloom: no mark found", file=sys.stderr)
    return 0 if found else NOT_FOUND
