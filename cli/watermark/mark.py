"""Hide a message in a texture, or in those of a model, a folder or a zip."""

import argparse
import sys
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.files import is_folder, is_within
from ...engines.io.naming import one_line
from ...engines.watermark.sales import ledger, tables
from ...engines.watermark.sales.sale import Sale, check_sale
from ...engines.watermark.settings import MarkSettings
from .. import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "image",
        type=Path,
        metavar="SOURCE",
        help="an image; a .glb, .gltf, .obj, .fbx or .usdz; or a folder or .zip",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="an image's ending is its format. Anything else keeps its kind, or goes in a .zip",
    )
    flags.add_flags(parser, MarkSettings)
    flags.add_password(parser)
    parser.add_argument(
        "--data-maps",
        action=argparse.BooleanOptionalAction,
        help="also mark normal, roughness and other maps",
    )
    parser.add_argument(
        "--ledger", type=Path, metavar="FILE", help="record the sale in it; it is made if need be"
    )
    parser.add_argument("--buyer", default="", metavar="TEXT", help="for the ledger")
    parser.add_argument(
        "--order", default="", metavar="TEXT", help="for the ledger, and the message by default"
    )
    parser.add_argument(
        "--buyers",
        type=Path,
        metavar="TABLE.csv",
        help="make a folder in OUT for each row. Columns: buyer, order, message",
    )
    parser.add_argument("--encoding", default="", help="of that table, such as shift_jis")
    flags.add_unused_seed(parser)


def run(arguments: argparse.Namespace) -> None:
    from .delivering import deliver

    settings, notes = MarkSettings(**flags.given(arguments, MarkSettings)), list[str]()
    sales = _from_table(arguments, notes) if arguments.buyers else _from_flags(arguments)
    _check_private(arguments, [arguments.image, *sales])
    if arguments.ledger:
        ledger.check(arguments.ledger, list(sales.values()))
    elif arguments.buyer or arguments.buyers:
        notes.append("With no --ledger, nothing records who has which message")
    for done, (target, sale) in enumerate(sales.items()):
        try:
            paths, said = deliver(arguments, target, sale, settings)
        except TexloomError as error:
            before = f". The {done} before {target} in the table are delivered" * bool(done)
            raise TexloomError(f"{error}{before}") from None
        print(*paths, sep="\n")
        notes += said
    if not arguments.password:
        notes.append("With no password, anyone with Texloom can read this")
    for note in dict.fromkeys(notes):
        print(one_line(note), file=sys.stderr)


def _from_flags(arguments: argparse.Namespace) -> dict[Path, Sale]:
    message = arguments.order if arguments.message is None else arguments.message
    check_sale(sale := Sale(message, arguments.buyer, arguments.order))
    return {arguments.output: sale}


def _from_table(arguments: argparse.Namespace, notes: list[str]) -> dict[Path, Sale]:
    if arguments.message or arguments.buyer or arguments.order:
        raise TexloomError("--buyers gives each message, buyer and order. Leave those flags out")
    sales = ledger.buyers_in(arguments.buyers, notes, arguments.encoding)
    own = "" if is_folder(arguments.image) else arguments.image.name
    folders = tables.folder_names(sales)
    return {arguments.output / name / own: sale for name, sale in zip(folders, sales, strict=True)}


def _check_private(arguments: argparse.Namespace, holders: list[Path]) -> None:
    """The ledger and the table list the other buyers, and their messages."""
    for path in filter(None, (arguments.ledger, arguments.buyers)):
        for holder in holders:
            if is_within(path, holder):
                raise TexloomError(f"{path} would be lost or sent with {holder}. Keep it elsewhere")
