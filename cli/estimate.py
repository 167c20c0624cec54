"""Estimate height, normal, roughness and AO maps from one photo."""

import argparse
from pathlib import Path

from ..engines.estimate.settings import MapSettings
from ..engines.roles import BASE_COLOR
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    flags.add_unused_seed(parser)
    flags.add_target(parser)
    flags.add_flags(parser, MapSettings)


def run(arguments: argparse.Namespace) -> None:
    import numpy as np

    from .io.images import read_image
    from .io.targets import for_target, is_engine
    from .session import deliver, run_engine

    settings = MapSettings(**flags.given(arguments, MapSettings))
    photo = read_image(arguments.image)
    result = run_engine("maps", {"photo": photo}, settings)
    maps = {role: one for role, one in result.maps.items() if role != "photo"}
    colour = result.maps["photo"]
    is_changed = not np.array_equal(colour.pixels, photo.finite().pixels)
    if is_changed or is_engine(arguments.target):  # an engine gets the whole set
        maps[BASE_COLOR] = colour
    files, notes = for_target(arguments.output, arguments.image.stem, maps, arguments.target)
    deliver(files, [*result.notes, *notes], [arguments.image])
