"""Name the sale that a found texture or model was made from, given the original and the ledger."""

import argparse
import os
import sys
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.naming import lone_role, one_line
from ...engines.watermark.settings import TraceSettings
from .. import flags
from ..terminal import NOT_FOUND, print_message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("found", type=Path, metavar="FOUND", help="an image, a .glb, .gltf or .obj")
    parser.add_argument(
        "--original",
        required=True,
        action="append",
        type=Path,
        metavar="FILE",
        help="the unmarked image, or several; or the unmarked model, which a rebake needs",
    )
    parser.add_argument("--ledger", required=True, type=Path, metavar="FILE", help="of your sales")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="write the evidence")
    flags.add_flags(parser, TraceSettings)
    flags.add_password(parser)


def run(arguments: argparse.Namespace) -> int:
    from ...engines.io.files import check_not_image, check_writable, write_files
    from ...engines.maps import File, Map
    from ..io.images import is_image, read_image
    from ..session import run_engine

    settings = TraceSettings(**flags.given(arguments, TraceSettings))
    found, originals, report = arguments.found, arguments.original, arguments.report
    read = [found, *originals, arguments.ledger]
    if report:
        check_not_image(report, "a web page", ".html")
        check_writable(report, read)
    inputs: dict[str, Map | File] = {"ledger": File(os.fsencode(arguments.ledger))}
    for name, path in (("found", found), *((f"original {n}", p) for n, p in enumerate(originals))):
        if is_image(path):
            inputs[name] = read_image(path, lone_role(path.name))
        elif name == "found" or len(originals) == 1:
            inputs[f"{name.split()[0]} model"] = File(os.fsencode(path))
        else:
            raise TexloomError(f"{path} is no image. Give one model as the original, or images")
    result = run_engine("trace", inputs, settings, arguments.password)
    if report:
        write_files({report: result.files["report"]}, read)
    for note in result.notes:
        print(one_line(note), file=sys.stderr)
    for message, sale, score in result.facts["finds"]:
        print_message(f"{one_line(message)}\t{sale}\tscore {score:.1f}")
    if not result.facts["finds"]:
        print("texloom:", result.facts["headline"], file=sys.stderr)
    return 0 if result.facts["finds"] else NOT_FOUND
