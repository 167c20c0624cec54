"""Make a photo tileable, or grow a larger texture from it."""

import argparse
from pathlib import Path

from ..engines.errors import TexloomError
from ..engines.files import check_outputs
from ..engines.tiling.settings import TileSettings
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", nargs="+", type=Path, metavar="IMAGE", help="one photo, or a set")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    parser.add_argument(
        "--size", type=flags.size, metavar="WxH", help="grow a texture of this size"
    )
    flags.add_flags(parser, TileSettings)


def run(arguments: argparse.Namespace) -> None:
    # These take half a second to load, which `--help` need not wait for.
    from ..engines.encode import suffix
    from .images import read_image
    from .session import deliver, run_engine

    settings = TileSettings(**flags.given(arguments, TileSettings))
    sources = {str(path): read_image(path) for path in arguments.images}
    outputs = {
        name: arguments.output / (Path(name).stem + suffix(m)) for name, m in sources.items()
    }
    if len({str(path).lower() for path in outputs.values()}) < len(arguments.images):
        raise TexloomError("Two of the images would be written under one name. Rename one")
    check_outputs(outputs.values(), arguments.images)
    result = run_engine("tile", sources, settings)
    deliver({outputs[name]: m for name, m in result.maps.items()}, result.notes, arguments.images)
