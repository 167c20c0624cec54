"""One run of Mark Textures: what to mark, what to skip, and what to do with the results."""

from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import bpy
from bpy.types import ID, Context, Image, Material

from ...bridge.datablocks import Handle
from ...bridge.images import image_io
from ...bridge.scene import usage
from ...bridge.storage import marks, tile_sets
from ...bridge.watermark import reach, switching
from ...engines.errors import TexloomError
from ...engines.roles import BASE_COLOR
from ...engines.watermark.settings import MarkSettings, size_for
from ...engines.wording import listed
from ...jobs import marking
from ...jobs.marking import Marked, Texture
from ...jobs.pictures import turns
from ...jobs.task import Chain, Steps
from ..base.passwords import NO_PASSWORD
from ..base.scopes import Scope, image_of, reach_of

_BEFORE_EXPORT = "Blender's own OBJ and FBX exports lack these until you press Save Marked Files"


@dataclass(frozen=True)
class _Target:
    texture: Texture
    in_use: list[Handle[Image]]  # what its copy replaces: itself, or its earlier copies


class Marking:
    def __init__(self, context: Context, scope: Scope, image_name: str, data_maps: bool) -> None:
        self._scope, self._notes = scope, list[str]()
        self._area = context.area.as_pointer() if context.area else 0
        reached = reach_of(context, scope, self._notes)
        materials = self._switchable(reached.materials)
        self._materials = [Handle.of("materials", material) for material in materials]
        roles = usage.roles_in(materials)
        if scope == "IMAGE":
            image = image_of(context, image_name)
            kin = {one: role for one, role in roles.items() if marks.original_of(one) == image}
            roles = {image: roles.get(image) or usage.role_of(image), **kin}
        else:
            self._note_loose(roles, reached.images)
        is_asked = data_maps or scope == "IMAGE"
        left = [image for image, role in roles.items() if role != BASE_COLOR and not is_asked]
        self._skip("as Data Maps is off", left)
        by_source: dict[Image, list[Image]] = {}
        for image in (image for image in roles if image not in left):
            by_source.setdefault(self._source_of(image), []).append(image)
        self._targets = [
            _Target(
                Texture.of(source, roles[used[0]], [(m, one) for m in materials for one in used]),
                [Handle.of("images", one) for one in {source, *used}],
            )
            for source, used in by_source.items()
        ]
        if not self._targets:
            lack = "These materials have no images" if materials else "There are no materials here"
            why = ". ".join(self._notes) or f"{lack}. Pick others"
            raise TexloomError(f"There is nothing to mark. {why}")

    def chain(self, settings: MarkSettings, password: str) -> Chain:
        size_for(len(settings.message.encode(errors="replace")))
        self._notes += [NO_PASSWORD] * (not password)
        return Chain(partial(self._steps, settings), password)

    def _steps(self, settings: MarkSettings, cleanup: ExitStack) -> Steps[Callable[[], list[str]]]:
        each, done = turns(sum(len(one.texture.pictures) for one in self._targets)), []
        for target in self._targets:
            done.append((yield from marking.mark(target.texture, settings, each)))
        return partial(self._deliver, done)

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

    def _note_loose(self, roles: dict[Image, str], others: list[Image]) -> None:
        known = {*roles, *map(marks.original_of, roles)}
        if self._scope == "FILE":
            known |= {*usage.roles_in(bpy.data.materials)}
            others = [one for one in bpy.data.images if one.source != "VIEWER"]
        others = [one for one in others if one not in known]
        loose = [one for one in others if not (marks.is_marked(one) or tile_sets.is_tile_set(one))]
        self._skip("as in no material (choose One Image)", loose)

    def _source_of(self, image: Image) -> Image:
        source = image
        if (original := marks.original_of(image)) is not None and marks.is_untouched(image):
            source = original
            self._notes.append(f'"{original.name}" was already marked, so its original was used')
        elif marks.is_marked(image):
            self._notes.append(f'"{image.name}" was already marked, and has changed since')
        if source.is_dirty:
            self._notes.append(f'"{source.name}" has unsaved paint. Save it, to switch back later')
        return source

    def _deliver(self, done: list[Marked]) -> list[str]:
        notes = [note for marked in done for note in marked.notes]
        errors = [one.error for marked in done for one in marked.answers.values()]
        if all(errors):
            only = errors[0] if len(errors) == 1 else ""
            raise TexloomError(only or ". ".join(["Nothing could be marked", *notes]))
        switched: dict[Image, Image] = {}
        for target, marked in zip(self._targets, done, strict=True):
            if (source := target.texture.image.get()) and marked.made:
                first = next(iter(marked.made.values()))
                copy = marks.make_copy(source, marked.tiles(source), first.suffix, first.colorspace)
                switched |= {old: copy for handle in target.in_use if (old := handle.get())}
        made = set(switched.values())
        if not made:
            return ["Nothing needed marking", *notes, *self._notes]
        switching.switch([m for handle in self._materials if (m := handle.get())], switched)
        for copy in made:
            copy.use_fake_user = copy.users == 0 or copy.use_fake_user
            if self._scope == "IMAGE":
                image_io.show(copy, self._area)
        notes += _still_shown(switched.keys() - made)
        for old in switched.keys() - made:
            if marks.is_marked(old):
                marks.discard_if_unused(old)
        if any(copy.source == "TILED" for copy in made):
            notes.append("To export UDIM tiles to glTF, press Save Marked Files first")
        psnr = min(marked.psnr for marked in done if marked.made)
        return [read_back(len(made), psnr), *notes, *self._notes, _BEFORE_EXPORT]


def read_back(count: int, psnr: float | None) -> str:
    if psnr is None:
        return "The images had this mark already"
    if count == 1:
        return f"Marked 1 image, and read it back. PSNR {psnr:.0f} dB"
    return f"Marked {count} images, and read them back. PSNR {psnr:.0f} dB or more"


def _still_shown(replaced: Collection[Image]) -> list[str]:
    """A warning of whatever would take an original, or an earlier buyer's copy, into an export."""
    files = {image_io.file_of(image) for image in replaced} - {None}
    old = {one for one in bpy.data.images if one in replaced or image_io.file_of(one) in files}
    shown = reach.of(x for scene in bpy.data.scenes for x in (*scene.objects, scene.world) if x)
    holders = [m.name for m in shown.materials if old & usage.roles_in([m]).keys()]
    read = [image.name for image in shown.images if image in old]
    notes = [f"An export of {listed(holders)} would still hold an image without this mark"]
    notes += [f"Geometry nodes, a modifier or a light still read the unmarked {listed(read)}"]
    return [note for note, names in zip(notes, (holders, read), strict=True) if names]
