"""One run of Mark Textures: what to mark, what to skip, and what to do with the results."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import bpy
from bpy.types import ID, Context, Image, Material

from ...bridge.datablocks import Handle
from ...bridge.images import image_io, udim
from ...bridge.scene import switching, usage
from ...bridge.storage import marks, tile_sets
from ...engines.errors import TexloomError
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...engines.watermark.settings import MarkSettings, size_for
from ...jobs.task import Outcome, Picture, Round
from ..base.scopes import Scope, image_of, materials_in, pictures_of


@dataclass(frozen=True)
class _Target:
    source: Handle[Image]
    pictures: dict[int, Picture]
    in_use: list[Handle[Image]]  # what its copy replaces: itself, or its earlier copies


class Marking:
    def __init__(self, context: Context, scope: Scope, image_name: str, data_maps: bool) -> None:
        self._scope, self._notes = scope, list[str]()
        self._area = context.area.as_pointer() if context.area else 0
        materials = self._switchable(materials_in(context, scope))
        self._materials = [Handle.of("materials", material) for material in materials]
        roles = usage.roles_in(materials)
        if scope == "IMAGE":
            image = image_of(context, image_name)
            kin = {one: role for one, role in roles.items() if marks.original_of(one) == image}
            roles = {image: roles.get(image) or usage.role_of(image), **kin}
        elif scope == "FILE":
            self._note_unused(roles)
        self._targets: dict[Image, _Target] = {}
        is_asked = data_maps or scope == "IMAGE"
        left = [image for image, role in roles.items() if role != BASE_COLOR and not is_asked]
        self._skip("as Data Maps is off", left)
        for image, role in roles.items():
            if image not in left:
                self._add(image, role)

    def round(self, settings: MarkSettings, password: str) -> Round:
        size_for(len(settings.message.encode(errors="replace")))
        targets = list(self._targets.values())
        if not targets:
            why = ". ".join(self._notes) or "These materials have no images. Pick others"
            raise TexloomError(f"There is nothing to mark. {why}")
        pictures = [picture for target in targets for picture in target.pictures.values()]
        if not password:
            self._notes.append("With no password, anyone with Texloom can read the mark")
        return Round(Recipe("mark", settings), pictures, partial(self._deliver, targets), password)

    def _skip(self, why: str, blocks: Sequence[ID]) -> None:
        if blocks:
            self._notes.append(f"Skipped, {why}: " + ", ".join(f'"{one.name}"' for one in blocks))

    def _switchable(self, materials: list[Material]) -> list[Material]:
        stuck = [m for m in materials if not switching.can_switch(m)]
        if self._scope != "IMAGE":
            textured = [m for m in stuck if any(usage.image_nodes(m.node_tree))]
            why = "as linked and on no local object (mark them in their own file)"
            self._skip(why, [m for m in textured if not switching.has_stand_in(m)])
        return [material for material in materials if material not in stuck]

    def _note_unused(self, roles: dict[Image, str]) -> None:
        known = {*usage.roles_in(bpy.data.materials), *map(marks.original_of, roles)}
        others = [one for one in bpy.data.images if one not in known and one.source != "VIEWER"]
        loose = [one for one in others if not (marks.is_marked(one) or tile_sets.is_tile_set(one))]
        self._skip("as in no material (choose One Image)", loose)

    def _add(self, image: Image, role: str) -> None:
        source = image
        if (original := marks.original_of(image)) is not None and marks.is_untouched(image):
            source = original
            self._notes.append(f'"{image.name}" was already marked, so its original was used')
        elif marks.is_marked(image):
            self._notes.append(f'"{image.name}" was already marked, and has changed since')
        if source not in self._targets:
            if source.is_dirty:
                self._notes.append(
                    f'"{source.name}" has unsaved paint. Save it, to switch back later'
                )
            handle = Handle.of("images", source)
            self._targets[source] = _Target(handle, pictures_of(source, role), [handle])
        if source != image:
            self._targets[source].in_use.append(Handle.of("images", image))

    def _deliver(self, targets: list[_Target], outcomes: list[Outcome]) -> list[str]:
        waiting, switched, notes = iter(outcomes), dict[Image, Image](), []
        for target in targets:
            by_tile = {number: next(waiting) for number in target.pictures}
            notes += [f"Skipped: {one.error}" for one in by_tile.values() if one.error]
            notes += [note for one in by_tile.values() for note in one.notes]
            if (copy := _copy_of(target.source.get(), by_tile)) is not None:
                switched |= {old: copy for handle in target.in_use if (old := handle.get())}
        if not any(one.data for one in outcomes):
            only = outcomes[0].error if len(outcomes) == 1 else ""
            raise TexloomError(only or ". ".join(["Nothing could be marked", *notes]))
        made = set(switched.values())
        switching.switch([m for handle in self._materials if (m := handle.get())], switched)
        for copy in made:
            copy.use_fake_user = copy.users == 0 or copy.use_fake_user
            if self._scope == "IMAGE":
                image_io.show(copy, self._area)
        for old in switched.keys() - made:
            if marks.is_marked(old):
                marks.discard_if_unused(old, heir=switched[old])
        if any(copy.source == "TILED" for copy in made):
            notes.append("To export UDIM tiles to glTF, press Save Marked Files first")
        return [_headline(len(made), outcomes), *notes, *self._notes]


def _copy_of(source: Image | None, by_tile: dict[int, Outcome]) -> Image | None:
    """None if nothing was marked. A UDIM tile that cannot hold the mark goes in as it is."""
    done = [one for one in by_tile.values() if "psnr" in one.facts]
    if source is None or not done:
        return None
    tiles = {number: one.data or udim.data_of(source, number) for number, one in by_tile.items()}
    tiles = {number: data for number, data in tiles.items() if data}
    return marks.make_copy(source, tiles, done[0].suffix, done[0].colorspace)


def _headline(count: int, outcomes: list[Outcome]) -> str:
    if not count:
        return "Nothing needed marking"
    least = min(one.facts["psnr"] for one in outcomes if "psnr" in one.facts)
    if count == 1:
        return f"Marked 1 image, and read it back. PSNR {least:.0f} dB"
    return f"Marked {count} images, and read them back. PSNR {least:.0f} dB or more"
