"""Delivering a .blend."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import ID, Context, Image, Object

from ...bridge.datablocks import Handle
from ...bridge.export import blend_files, selection, textures
from ...bridge.export.blend_files import Content
from ...bridge.images import image_io, pixels, udim
from ...bridge.storage import marks
from ...engines.errors import TexloomError
from ...engines.maps import Pixels
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...engines.watermark.settings import MarkSettings, ReadSettings
from ...engines.wording import listed
from ...jobs import marking
from ...jobs.marking import Marked, Texture
from ...jobs.pictures import Picture, Turn, turns, visit
from ...jobs.task import Steps, live
from .goods import Parcel, check_copies, from_originals

_THUMBNAIL = (64, 64)


class BlendGoods:
    def __init__(self, context: Context, data_maps: bool, notes: list[str]) -> None:
        objs = selection.with_belongings(context, notes)
        check_copies(objs)
        self._objects = [Handle.of("objects", obj) for obj in objs]
        self._data_maps, self._notes, self._draft = data_maps, notes, Path()
        self._originals: dict[str, Content] = {}  # these three by the images' names
        self._textures: dict[str, Texture] = {}
        self._thumbnails: dict[str, Pixels] = {}

    def prepare(self, folder: Path, cleanup: ExitStack, reaches: float) -> Steps[None]:
        self._draft = folder / "scene.blend"
        return from_originals(self._write_draft())

    def mark(self, settings: MarkSettings, folder: Path, start: float, turn: Turn) -> Steps[Parcel]:
        count = sum(len(one.pictures) for one in self._textures.values())
        each = turns(count, start, turn.reaches)
        each = (one._replace(headline=turn.headline or one.headline) for one in each)
        done: dict[str, Marked] = {}
        for name, texture in self._textures.items():
            done[name] = yield from marking.mark(texture, settings, each)
            for picture in (one for one in texture.pictures if done[name].answers[one.tile].error):
                yield from _check_unmarked(picture, start)
        notes = [note for one in done.values() for note in one.notes]
        done = {name: one for name, one in done.items() if one.made}
        if not done:
            raise TexloomError(". ".join(["Nothing could be marked", *notes]))
        yield "Writing the file"
        contents, path = dict(self._originals), folder / "scene.blend"
        for name, marked in done.items():
            colorspace = next(iter(marked.made.values())).colorspace
            contents[name] = Content(marked.tiles(live(self._textures[name].image)), colorspace)
        notes += blend_files.write(self._draft, path, contents)
        packed = blend_files.packed_in(path)
        self._check_no_original(path, packed, done)
        for name, marked in done.items():
            for picture in (
                one for one in self._textures[name].pictures if one.tile in marked.made
            ):
                data = packed.get(name, {}).get(picture.tile, b"")
                yield from _read_back(picture, data, settings.message, turn.reaches)
        return Parcel(path, len(done), min(one.psnr for one in done.values()), notes)

    def _write_draft(self) -> Steps[None]:
        yield "Copying the objects"
        objs = [live(handle) for handle in self._objects]
        roles = blend_files.write_draft(objs, self._draft, self._notes)
        left: dict[str, list[str]] = {}
        for name, image in _images_of(objs, roles).items():
            if marks.is_marked(image):
                raise TexloomError(f'"{name}" has an earlier mark. Put its original in its place')
            if image.source in ("FILE", "TILED") or image.is_dirty:
                self._originals[name] = Content(_saved_files(image))
                with suppress(TexloomError):
                    self._thumbnails[name] = pixels.as_seen(image, _THUMBNAIL)[..., :3]
            if why := self._why_not(name, roles[name]):
                left.setdefault(why, []).append(name)
            else:
                shown = [(material, image) for material in bpy.data.materials]
                self._textures[name] = Texture.of(image, roles[name], shown)
        skipped = [f"Skipped, as {why}: {listed(names, 99)}" for why, names in left.items()]
        self._notes.extend(skipped)
        if not self._textures:
            why = ". ".join(skipped) or "The selection has no images. Bake its materials first"
            raise TexloomError(f"There is nothing to mark. {why}")

    def _why_not(self, name: str, role: str) -> str:
        if name not in self._originals:
            return "generated or animated"
        if not role:
            return "in no material"
        return "" if role == BASE_COLOR or self._data_maps else "Data Maps is off"

    def _check_no_original(
        self, path: Path, packed: Mapping[str, object], done: Mapping[str, Marked]
    ) -> None:
        """One file may be opened twice, or saved in two formats."""
        whole = path.read_bytes()
        for name, marked in done.items():
            twins = [other for other in packed if other not in done and self._is_alike(name, other)]
            if twins or any(self._originals[name].tiles[tile] in whole for tile in marked.made):
                raise TexloomError(
                    f'The unmarked original of "{name}" would be in the file'
                    f"{f' as {listed(twins)}' * bool(twins)}. Use one image for both, or turn on "
                    "Data Maps"
                )

    def _is_alike(self, name: str, other: str) -> bool:
        first, second = self._thumbnails.get(name), self._thumbnails.get(other)
        if first is None or second is None:
            return False
        return bool(np.abs(first - second).mean() < 0.1 * first.std(axis=(0, 1)).mean())


def _images_of(objs: Iterable[Object], names: Iterable[str]) -> dict[str, Image]:
    """This file's images that have these names in the draft."""
    users, chosen = bpy.data.user_map(), {*objs}

    def is_reached(image: Image) -> bool:
        found, waiting = set[ID]([image]), list[ID]([image])
        for block in waiting:
            waiting += (fresh := users[block] - found)
            found |= fresh
        return bool(found & chosen)

    images = {}
    for name in names:
        found = [image for image in bpy.data.images if image.name == name]
        found = list(filter(is_reached, found)) if len(found) > 1 else found
        if len(found) != 1 or not is_reached(found[0]):
            raise TexloomError(f'A linked image has the name of another, as "{name}". Rename one')
        images[name] = found[0]
    return images


def _saved_files(image: Image) -> dict[int, bytes]:
    textures.check_present(image)
    files = {number: udim.saved_data(image, number) for number in udim.numbers(image)}
    if not all(files.values()):
        raise TexloomError(f'"{image.name}" is not saved, or not all of it. Save or pack it first')
    return files


def _check_unmarked(picture: Picture, reaches: float) -> Steps[None]:
    """It goes out as it is, and must not name an earlier buyer."""
    answer = yield from visit(Recipe("read", ReadSettings()), picture, Turn(reaches), {})
    if found := answer.facts.get("messages"):
        raise TexloomError(
            f'"{picture.title}" is already marked with {listed(found)}. Use the unmarked original'
        )


def _read_back(picture: Picture, data: bytes, message: str, reaches: float) -> Steps[None]:
    is_data = live(picture.image).colorspace_settings.is_data
    made = image_io.pack(picture.title, data or b"-", image_io.suffix_of(data), is_data)
    with image_io.temporary(made):
        found = replace(picture, image=Handle.of("images", made), tile=0)
        turn = Turn(reaches, f"Reading {picture.title} back")
        answer = yield from visit(Recipe("read", ReadSettings()), found, turn, {})
    if message not in answer.facts.get("messages", ()):
        raise TexloomError(f'"{picture.title}" did not read back from the file. Raise the strength')
