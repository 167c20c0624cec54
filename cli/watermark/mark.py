"""Hide a message in a texture, as a faint pattern."""

import argparse
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.naming import lone_role
from ...engines.watermark.settings import MarkSettings, ReadSettings
from .. import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE", help="its ending is its format"
    )
    flags.add_flags(parser, MarkSettings)
    flags.add_password(parser)
    flags.add_unused_seed(parser)


def run(arguments: argparse.Namespace) -> None:
    from ...engines.io.files import check_outputs
    from ..io import saving
    from ..io.images import read_image
    from ..session import deliver_files, run_engine

    settings, output = MarkSettings(**flags.given(arguments, MarkSettings)), arguments.output
    check_outputs([output], [arguments.image])
    source = read_image(arguments.image, lone_role(arguments.image.name))
    saving.check_holds(output, source)
    result = run_engine("mark", {"image": source}, settings, arguments.password)
    data, lossy = saving.as_file(output, result.maps["image"])
    if lossy is not None:
        back = run_engine("read", {"image": lossy}, ReadSettings(), arguments.password)
        if back.facts["message"] != settings.message:
            raise TexloomError(f"The mark does not survive {output.suffix}. Write a .png")
    public = [] if arguments.password else ["With no password, anyone with Texloom can read this"]
    deliver_files({output: data}, [*result.notes, *public], [arguments.image])
