"""Make a photo tileable, or grow a larger texture from it."""

import argparse
from pathlib import Path

from ..engines.errors import TexloomError
from ..engines.io.files import check_outputs
from ..engines.tiling.settings import TileSettings
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "images", action=flags.Paths, nargs="+", metavar="IMAGE", help="one photo, or a set"
    )
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    parser.add_argument(
        "--size", type=flags.size, dest="pixels", metavar="WxH", help="grow a texture of this size"
    )
    parser.add_argument("--set", action="store_true", help="with the maps that lie beside IMAGE")
    parser.add_argument("--mask", type=Path, metavar="IMAGE", help="white where to leave out")
    flags.add_target(parser)
    flags.add_flags(parser, TileSettings)


def run(arguments: argparse.Namespace) -> None:
    # These take half a second to load, which `--help` need not wait for.
    from ..engines.io.encode import suffix
    from .io.images import read_image
    from .io.sets import files_beside, read_set
    from .io.targets import is_engine, set_for_target
    from .session import deliver, run_engine

    settings, notes = TileSettings(**flags.given(arguments, TileSettings)), list[str]()
    paths = files_beside(arguments.images, notes) if arguments.set else arguments.images
    read = read_set(paths)
    outputs = {
        path: arguments.output / (path.stem + suffix(read.maps[names[0]]))
        for path, names in read.parts.items()
    }
    if len({str(path).lower() for path in outputs.values()}) < len(paths):
        raise TexloomError("Two of the images would be written under one name. Rename one")
    inputs = [*paths, *filter(None, [arguments.mask])]
    check_outputs(() if is_engine(arguments.target) else outputs.values(), inputs)
    mask = {"--mask": read_image(arguments.mask, "mask")} if arguments.mask else {}

    result = run_engine("tile", read.maps | mask, settings)
    if is_engine(arguments.target):
        files, said = set_for_target(arguments.output, read, result.maps, arguments.target)
        notes += said
    else:
        files = {output: read.repacked(path, result.maps) for path, output in outputs.items()}
        for role in (name for name in result.maps if name not in read.maps):
            files[arguments.output / f"{read.lead.stem}_{role}.png"] = result.maps[role]
    notes += [*read.notes, *result.notes]
    if "corners" in result.facts and not any(settings.corners):
        corners = ",".join(f"{value:.7g}" for value in result.facts["corners"])
        notes.append(f"Found: --corners {corners} --aspect {result.facts['aspect']:.7g}")
    deliver(files, dict.fromkeys(notes), inputs)
