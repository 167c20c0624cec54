"""Lay tiles so that they carry a message, read one, or build a tile set."""

import argparse
import os
import sys
from pathlib import Path

from ..engines.errors import TexloomError
from ..engines.io.files import check_outputs, is_same, write_files
from ..engines.io.naming import one_line
from ..engines.roles import BASE_COLOR
from ..engines.wfc.container import BUILT_IN
from ..engines.wfc.payload import Payload
from ..engines.wfc.settings import BuildSettings, WfcReadSettings, WfcSettings
from . import flags
from .terminal import NOT_FOUND, print_message

_TILE_SET = f"a tile set's file, Gumin's XML, a folder of tiles, or one of: {', '.join(BUILT_IN)}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    own = {run.__name__: flags.add_verb(verbs, run) for run in (make, read, build)}

    own["make"].add_argument("tileset", metavar="TILESET", help=_TILE_SET)
    own["make"].add_argument("-o", "--output", required=True, type=Path, metavar="FILE")
    own["make"].add_argument(
        "--cells", type=flags.size, metavar="WxH", help="default: as many as the message needs"
    )
    hidden = own["make"].add_mutually_exclusive_group()
    hidden.add_argument("--message", metavar="TEXT")
    hidden.add_argument("--file", type=Path, metavar="FILE", help="hide this in place of a text")
    own["make"].add_argument(
        "--maps", action=argparse.BooleanOptionalAction, help="also write FILE_normal.png and so on"
    )
    flags.add_flags(own["make"], WfcSettings)
    flags.add_password(own["make"])

    own["read"].add_argument("image", type=Path, metavar="IMAGE")
    own["read"].add_argument("--tileset", required=True, metavar="TILESET", help=_TILE_SET)
    own["read"].add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write the message here"
    )
    flags.add_flags(own["read"], WfcReadSettings)
    flags.add_password(own["read"])

    own["build"].add_argument(
        "sources",
        action=flags.Paths,
        nargs="+",
        metavar="SOURCE",
        help="the maps of one image, a folder, or XML",
    )
    own["build"].add_argument("-o", "--output", required=True, type=Path, metavar="FILE")
    flags.add_flags(own["build"], BuildSettings, {"kind": "from"})


def make(arguments: argparse.Namespace) -> None:
    """Lay a seamless texture, with a message if one is given."""
    from ..engines.message.keys import key_for
    from ..engines.wfc import pipeline
    from ..engines.wfc.tilesets import storage
    from .io import saving
    from .session import deliver_files, shown_progress

    settings, output = WfcSettings(**flags.given(arguments, WfcSettings)), arguments.output
    payload = None if arguments.message is None else Payload.of_text(arguments.message)
    payload = Payload.of_file(arguments.file) if arguments.file else payload
    inputs = [*_files_of(Path(arguments.tileset), output), *filter(None, [arguments.file])]
    saving.check_output(output, inputs)
    tiles, key = storage.open_set(arguments.tileset), key_for(arguments.password)
    with shown_progress() as progress:
        result = pipeline.make_texture(tiles, settings, payload, key, progress)
        wanted = result.maps if arguments.maps else {BASE_COLOR: result.maps[BASE_COLOR]}
        files, lossy = saving.as_files(output, wanted)
        reading = WfcReadSettings(subset=settings.subset)
        if lossy and payload and not pipeline.read_texture(lossy, tiles, reading, key):
            raise TexloomError(f"The message does not survive {output.suffix}. Write a .png")
    deliver_files(files, result.notes, inputs)


def read(arguments: argparse.Namespace) -> int:
    """Print the message in a texture, a render or a photo."""
    from ..engines.message.keys import key_for
    from ..engines.wfc import pipeline
    from ..engines.wfc.tilesets import storage
    from .io.images import read_image
    from .session import shown_progress

    settings = WfcReadSettings(**flags.given(arguments, WfcReadSettings))
    source, tiles = read_image(arguments.image), storage.open_set(arguments.tileset)
    with shown_progress() as progress:
        found = pipeline.read_texture(
            source, tiles, settings, key_for(arguments.password), progress
        )
    if found is None:
        print("texloom: no message found", file=sys.stderr)
        return NOT_FOUND
    if arguments.output:
        inputs = [arguments.image, *_files_of(Path(arguments.tileset), arguments.output)]
        write_files({arguments.output: found.data}, inputs)
        print(arguments.output)
    elif found.file_name is None:
        print_message(found.text)
    elif sys.stdout.isatty():
        raise TexloomError(f'The message is the file "{one_line(found.file_name)}". Add -o FILE')
    else:
        sys.stdout.buffer.write(found.data)
    return 0


def build(arguments: argparse.Namespace) -> None:
    """Build a tile set's file from a photo, an atlas, an example layout, a folder or XML."""
    from ..engines.wfc.tilesets import building, storage
    from .io.sets import read_set
    from .session import deliver_files, shown_progress

    settings, output = BuildSettings(**flags.given(arguments, BuildSettings)), arguments.output
    if output.suffix.lower() != ".png":
        raise TexloomError(f"A tile set is a PNG, and {output} is not. End its name in .png")
    first, inputs = (
        arguments.sources[0],
        [f for s in arguments.sources for f in _files_of(s, output)],
    )
    check_outputs([output], inputs)
    notes: list[str] = []
    with shown_progress() as progress:
        if os.path.isdir(first) or first.suffix.lower() == ".xml":  # noqa: PTH112
            tiles = storage.open_set(str(first), settings)
        else:
            read = read_set(arguments.sources)
            tiles, notes = (
                building.from_images(read.maps, settings, progress, read.notes),
                read.notes,
            )
        data = storage.to_bytes(tiles)
    deliver_files(
        {output: data}, [f"{len(tiles.names)} tiles of {tiles.side} pixels", *notes], inputs
    )


def tile_folders(source: Path) -> list[Path]:
    """Where a tile set that is a folder or XML may keep its pictures."""
    folders = [source, source.parent / source.stem] if source.name else [source]
    return folders + [source.parent] * (source.name.lower() == "data.xml")


def _files_of(source: Path, output: Path) -> list[Path]:
    """The source, and the output too if it would replace one of the source's tiles."""
    is_inside = any(is_same(folder, output.parent) for folder in tile_folders(source))
    return [source, output] if is_inside else [source]
