"""The engines' scan, with the command's decoders and its progress."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.containers.walking import Picture, Walk
from ...engines.io.textures.reading import header_in
from ...engines.maps import Map
from ...engines.message.keys import key_for
from ...engines.progress import part
from ...engines.watermark.sales import scan
from ...engines.watermark.settings import ReadSettings
from ..io.codec import WIDE
from ..io.images import is_image, read_image
from ..session import clear_progress, shown_progress


def readings_in(
    paths: Sequence[Path], settings: ReadSettings, password: str, notes: list[str]
) -> Iterator[scan.Reading]:
    key = key_for(password)
    with shown_progress() as progress:
        for number, path in enumerate(paths):
            try:
                walk = Walk.of(path, notes)
                walk.images = [path.name] * is_image(path)
            except TexloomError as error:
                notes.append(f"{scan.SKIPPED}{error}")
                continue
            walk.progress = part(progress, number / len(paths), (number + 1) / len(paths))
            for reading in scan.readings(walk, settings, key, _decoded):
                clear_progress()
                yield reading


def _decoded(picture: Picture, data: bytes) -> Map:
    """A loose photo is turned upright, since that is where its corners were picked."""
    is_for_gpu = header_in(data, picture.title).format in ("DDS", "KTX")
    if picture.path and not is_for_gpu:
        return read_image(picture.path, scan.role_of(picture), quietly=True)
    return WIDE.pixels(data, picture.title, scan.role_of(picture))
