"""Bake the maps of a granite."""

import argparse
from pathlib import Path

from ..engines.granite.presets import DEFAULT, PRESETS, from_preset
from ..engines.granite.settings import GraniteSettings
from ..engines.io.files import safe_name
from . import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="DIR")
    parser.add_argument(
        "--preset", metavar="NAME", help=f"{', '.join(PRESETS)}; it gives the defaults"
    )
    parser.add_argument(
        "--size", type=flags.size, dest="pixels", metavar="WxH", help="default: 2048x2048"
    )
    parser.add_argument("--like", type=Path, metavar="PHOTO", help="match a photo of a slab")
    parser.add_argument(
        "--name", help="the start of the files' names (default: the preset, or granite)"
    )
    parser.add_argument(
        "--directx", action=argparse.BooleanOptionalAction, help="write a DirectX normal map"
    )
    parser.add_argument(
        "--orm",
        action=argparse.BooleanOptionalAction,
        help="also pack occlusion, roughness and metallic",
    )
    flags.add_target(parser)
    flags.add_flags(parser, GraniteSettings, renamed={"size": "metres"})


def run(arguments: argparse.Namespace) -> None:
    from .io.images import read_image
    from .io.targets import for_target
    from .session import deliver, run_engine

    settings = from_preset(arguments.preset or DEFAULT, **flags.given(arguments, GraniteSettings))
    photos = [arguments.like] if arguments.like else []
    result = run_engine("granite", {str(path): read_image(path) for path in photos}, settings)
    name = safe_name(arguments.name or arguments.preset or "granite")
    extras = bool(arguments.directx), bool(arguments.orm)
    files, notes = for_target(arguments.output, name, result.maps, arguments.target, *extras)
    deliver(files, [*result.notes, *notes], photos)
