"""Marking one image file's bytes into bytes of the same format."""

import io
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

from ...errors import TexloomError
from ...io.textures.frames import several
from ...io.textures.jpeg import GROWTH
from ...io.textures.writing import OWN, Codec, Writer
from ...maps import File, Inputs, Map, Result
from ...message.keys import PUBLIC, Key
from ...progress import Progress, part, silent
from ...roles import BASE_COLOR
from .. import canvas, pipeline
from ..carriers import Carriers
from ..folding import Scales
from ..reading.search import Search
from ..settings import MarkSettings


def mark_file(
    inputs: Inputs,
    settings: MarkSettings,
    progress: Progress = silent,
    key: Key = PUBLIC,
    codec: Codec = OWN,
) -> Result:
    """From the files `image`, `title`, `role` and perhaps `uvs`, to the file `image`.

    The facts are those of `pipeline.mark`.
    """
    data = inputs["image"].as_bytes()
    title, role = (
        inputs.get(name, File(default.encode())).as_bytes().decode(errors="replace")
        for name, default in (("title", "The image"), ("role", BASE_COLOR))
    )
    check_still(io.BytesIO(data), title)
    source = codec.pixels(data, title, role)
    given: Inputs = {"image": source, **{name: inputs[name] for name in inputs.keys() & {"uvs"}}}

    def attempt(writer: Writer) -> Result:
        def stored(marked: Map) -> Map:
            return marked.with_pixels(codec.pixels(writer.write(marked), title, role).pixels)

        lossy = stored if writer.is_lossy else None
        result = pipeline.mark(given, settings, part(progress, 0, 0.9), key, stored=lossy)
        if result.facts.get("unchanged"):
            return replace(result, maps={}, files={"image": data})
        made = writer.write(result.maps["image"])
        if lossy and settings.message not in messages_in(codec.pixels(made, title, role), key):
            raise TexloomError(f"The mark does not survive the format of {title}. Save it as PNG")
        notes = [*result.notes, *[f"{title} {writer.change}"] * bool(writer.change)]
        if len(made) > GROWTH * len(data):
            notes.append(f"{title} has grown from {len(data) >> 10} to {len(made) >> 10} KB")
        return replace(result, maps={}, notes=notes, files={"image": made})

    *faithful, last = codec.writers(data, title)
    for writer in faithful:
        with suppress(TexloomError):
            return attempt(writer)
    return attempt(last)


def check_still(file: BinaryIO, title: str) -> None:
    if what := several(file):
        raise TexloomError(
            f"{title} is {what}, and only its first picture would be kept. Save each on its own"
        )


def messages_in(source: Map, key: Key) -> list[str]:
    """Of a texture as it was marked, which needs no search."""
    plane = canvas.plane_of(source.finite())
    is_large = min(plane.shape) >= pipeline.MIN_SIDE
    found = is_large and Search(Scales(plane), Carriers(key)).as_marked()
    return [found.message] if found else []
