"""The steps that mark one of Blender's images, and leave it as it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from bpy.types import Image, Material

from ..bridge.datablocks import Handle
from ..bridge.images import image_io, udim
from ..bridge.watermark.coverage import triangles_by_tile
from ..engines.recipe import Recipe
from ..engines.watermark.settings import MarkSettings
from .pictures import Picture, Turn, pictures_of, visit
from .task import Answer, Encoded, Request, Steps, live


@dataclass(frozen=True)
class Texture:
    """An image to be marked."""

    image: Handle[Image]
    pictures: list[Picture]
    uvs: Mapping[int, bytes]  # the triangles that show each tile, where they are known

    @classmethod
    def of(cls, image: Image, role: str, shown: Sequence[tuple[Material, Image]]) -> "Texture":
        """`shown` has the materials that will show the mark, and the image that they have now."""
        return cls(Handle.of("images", image), pictures_of(image, role), triangles_by_tile(shown))


@dataclass(frozen=True)
class Marked:
    """What became of a texture."""

    answers: dict[int, Answer]  # by tile

    @property
    def made(self) -> dict[int, Encoded]:
        return {n: one.made for n, one in self.answers.items() if one.made and "psnr" in one.facts}

    @property
    def notes(self) -> list[str]:
        skipped = [f"Skipped: {one.error}" for one in self.answers.values() if one.error]
        return skipped + [note for one in self.answers.values() for note in one.notes]

    @property
    def psnr(self) -> float:
        return min(self.answers[tile].facts["psnr"] for tile in self.made)

    def tiles(self, image: Image) -> dict[int, bytes]:
        """A UDIM tile that cannot hold the mark goes in as it is."""
        made = self.made
        files = {n: made[n].data if n in made else udim.data_of(image, n) for n in self.answers}
        return {number: data for number, data in files.items() if data}


def mark(texture: Texture, settings: MarkSettings, turns: Iterator[Turn]) -> Steps[Marked]:
    """It takes a turn for each picture."""
    answers = {}
    for picture, turn in zip(texture.pictures, turns, strict=False):
        arrays = {"uvs": texture.uvs[picture.tile]} if picture.tile in texture.uvs else {}
        if jpeg := _jpeg(picture):
            answer = yield from _mark_jpeg(picture, settings, turn, {"image": jpeg, **arrays})
        else:
            answer = yield from visit(Recipe("mark", settings), picture, turn, arrays)
        answers[picture.tile] = answer
    return Marked(answers)


def _jpeg(picture: Picture) -> bytes:
    """Its file, if that is a JPEG which holds what the image shows."""
    data = udim.saved_data(live(picture.image), picture.tile)
    return data if image_io.suffix_of(data) == ".jpg" else b""


def _mark_jpeg(
    picture: Picture, settings: MarkSettings, turn: Turn, arrays: dict[str, bytes]
) -> Steps[Answer]:
    """As a PNG it would be several times the size."""
    arrays |= {"title": f'"{picture.title}"'.encode(), "role": picture.role.encode()}
    answer = yield Request(Recipe("mark_file", settings), {}, arrays, *turn, may_fail=True)
    if "image" not in answer.files:
        return answer
    colorspace = live(picture.image).colorspace_settings.name
    return replace(answer, made=Encoded(answer.files["image"], ".jpg", colorspace))
