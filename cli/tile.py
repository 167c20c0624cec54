"""Make a photo tileable, or grow a larger texture from it."""

import argparse
from pathlib import Path

from ..engines.errors import TexloomError
from ..engines.files import check_outputs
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
    parser.add_argument("--mask", type=Path, metavar="IMAGE", help="white where to leave out")
    flags.add_flags(parser, TileSettings)


def run(arguments: argparse.Namespace) -> None:
    # These take half a second to load, which `--help` need not wait for.
    from ..engines.encode import suffix
    from ..engines.packing import flip_green
    from .images import read_image, read_set
    from .session import deliver, run_engine

    settings = TileSettings(**flags.given(arguments, TileSettings))
    sources = read_set(arguments.images)
    roles = [source.role for source in sources.values()]
    outputs = {
        name: arguments.output / (Path(name).stem + suffix(m)) for name, m in sources.items()
    }
    if len({str(path).lower() for path in outputs.values()}) < len(arguments.images):
        raise TexloomError("Two of the images would be written under one name. Rename one")
    inputs = [*arguments.images, *filter(None, [arguments.mask])]
    check_outputs(outputs.values(), inputs)
    if arguments.mask:
        sources["--mask"] = read_image(arguments.mask, "mask")

    result = run_engine("tile", sources, settings)
    photo = arguments.images[roles.index("basecolor") if "basecolor" in roles else 0]
    files = {}
    for name, made in result.maps.items():
        path = outputs.get(name, arguments.output / f"{photo.stem}_{name}.png")
        # A file keeps its name, and so its convention.
        files[path] = made.with_pixels(flip_green(made.pixels)) if made.was_directx else made
    hint = ["The images were tiled as maps of one surface. For other photos, run once each"]
    deliver(files, result.notes + hint * ("other" in roles), inputs)
