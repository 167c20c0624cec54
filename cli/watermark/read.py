"""Read the mark in an image, or list the marks in images, models, archives and folders."""

import argparse
import sys
from pathlib import Path

from ...engines.io.naming import one_line
from ...engines.watermark.sales import ledger
from ...engines.watermark.settings import ReadSettings
from .. import flags
from ..terminal import NOT_FOUND, print_message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "images",
        action=flags.Paths,
        nargs="+",
        metavar="PATH",
        help="an image, a model, an archive or a folder",
    )
    flags.add_flags(parser, ReadSettings)
    flags.add_password(parser)
    parser.add_argument("--ledger", type=Path, metavar="FILE", help="show the sale of each mark")


def run(arguments: argparse.Namespace) -> int:
    from ...engines.watermark.sales.scan import check_any
    from ..io.images import is_image
    from .scanning import readings_in

    settings, paths = ReadSettings(**flags.given(arguments, ReadSettings)), arguments.images
    if arguments.ledger:
        ledger.sales_with(arguments.ledger, "")  # a wrong name must not wait for the first find
    is_list, notes, count, found = len(paths) > 1 or not is_image(paths[0]), list[str](), 0, 0
    for reading in readings_in(paths, settings, arguments.password, notes):
        count, found = count + 1, found + len(reading.messages)
        for message in reading.messages:
            cells = [reading.title] * is_list + [message]
            if arguments.ledger:
                sales = ledger.sales_with(arguments.ledger, message)
                cells.append("; ".join(map(ledger.describe, sales)) or "Not in the ledger")
            is_alone = len(cells) == len(reading.messages) == 1
            print_message(message if is_alone else "\t".join(map(one_line, cells)))
        if is_list and not reading.messages:
            print("No mark in", one_line(reading.title), file=sys.stderr)
    check_any(count, notes, ", ".join(map(str, paths[:4])))
    for note in notes:
        print(one_line(note), file=sys.stderr)
    if not found:
        print("texloom: no mark found", file=sys.stderr)
    return 0 if found else NOT_FOUND
