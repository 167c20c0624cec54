"""Grow a texture from a neural cellular automaton's rule."""

import argparse
from pathlib import Path

from ..engines.errors import TexloomError
from ..engines.files import check_outputs, read_file
from ..engines.nca.settings import DIRECTION, GRAFT_MASK, REGROW, GrowSettings
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    own = verbs.add_parser("grow", help=grow.__doc__, description=grow.__doc__, allow_abbrev=False)
    own.set_defaults(run=grow)
    own.add_argument(
        "rule", type=Path, metavar="RULE", help="a rule's file, or Distill's models.json"
    )
    own.add_argument("-o", "--output", required=True, type=Path, metavar="FILE")
    own.add_argument("--size", dest="pixels", type=flags.size, metavar="WxH", help="default: 512")
    own.add_argument("--graft", type=Path, metavar="RULE", help="grows where --mask is white")
    own.add_argument("--mask", type=Path, metavar="IMAGE")
    own.add_argument(
        "--flow", type=Path, metavar="IMAGE", help="a painted direction for each place"
    )
    own.add_argument(
        "--regrow",
        type=Path,
        action="append",
        default=[],
        metavar="IMAGE",
        help="grow again where this is white",
    )
    flags.add_flags(own, GrowSettings)


def grow(arguments: argparse.Namespace) -> None:
    """Grow a seamless texture. Any other maps go beside FILE."""
    from ..engines.nca import growing, storage
    from . import saving
    from .images import read_image
    from .session import deliver_files, shown_progress

    settings = GrowSettings(**flags.given(arguments, GrowSettings))
    if settings.graft_model and not arguments.graft:
        raise TexloomError("There is a --graft-model but no --graft. Name the file that holds it")
    named = [(arguments.rule, settings.model), (arguments.graft, settings.graft_model)]
    files = {GRAFT_MASK: arguments.mask, DIRECTION: arguments.flow}
    files |= {f"{REGROW} {number}": path for number, path in enumerate(arguments.regrow)}
    inputs = [path for path in (arguments.rule, arguments.graft, *files.values()) if path]
    check_outputs([arguments.output], inputs)
    saving.check_ending(arguments.output)
    rules = [
        storage.from_bytes(read_file(p, storage.MAX_FILE), str(p), model) for p, model in named if p
    ]
    painted = {name: read_image(path, "mask") for name, path in files.items() if path}
    with shown_progress() as progress:
        result = growing.grow(rules, painted, settings, progress)
    deliver_files(saving.as_files(arguments.output, result.maps)[0], result.notes, inputs)
