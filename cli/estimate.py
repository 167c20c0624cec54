"""Estimate height, normal, roughness and AO maps from one photo."""

import argparse
from pathlib import Path

from ..engines.estimate.settings import MapSettings
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    flags.add_unused_seed(parser)
    flags.add_flags(parser, MapSettings)


def run(arguments: argparse.Namespace) -> None:
    from .io.images import read_image
    from .session import deliver, run_engine

    settings = MapSettings(**flags.given(arguments, MapSettings))
    result = run_engine("maps", {"photo": read_image(arguments.image)}, settings)
    made = {
        arguments.output / f"{arguments.image.stem}_{role}.png": estimate
        for role, estimate in result.maps.items()
        if role != "photo"
    }
    deliver(made, result.notes, [arguments.image])
