"""From mesh copies to a model's files."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from bpy.types import Context, Object

from ...engines.io.presets import Preset
from ...engines.wording import listed
from ..scene import following
from . import formats, stage
from .formats import Format
from .materials import Materials
from .selection import is_animated, moves, rigs_of
from .surfaces import Surfaces
from .visiting import visit

Copies = Mapping[Object, Sequence[Object]]


def by_mesh(objs: Iterable[Object]) -> list[list[Object]]:
    groups: dict[object, list[Object]] = {}
    for obj in objs:
        groups.setdefault(obj.data, []).append(obj)
    return list(groups.values())


def unevenly_scaled(copies: Copies) -> list[Object]:
    """Those whose scale can be applied. Engines light normal maps wrongly under such a one."""
    parents = {obj.parent for obj in copies} | {obj for obj in copies if len(copies[obj]) > 1}
    return [
        made[0]
        for obj, made in copies.items()
        if made and obj not in parents and made[0].data.users == 1
        if not (moves(made[0]) or rigs_of(made[0]))
        if _is_uneven(made[0].scale[:])
    ]


def _is_uneven(scale: Sequence[float]) -> bool:
    return max(map(abs, scale)) > 1.001 * min(map(abs, scale))


def write(
    context: Context,
    copies: Copies,
    slot_names: Mapping[Object, Sequence[str]],
    path: Path,
    preset: Preset,
    notes: list[str],
) -> list[str]:
    """Fills the empty folder of `path` with the files to ship, and uses one beside it for images.

    Gives the materials whose colour map had to be repacked. The copies are spent afterwards.
    """
    kind, images = formats.format_of(path), path.parent.with_name("images")
    images.mkdir()
    with following.paused(), stage.temporary_data():
        surfaces = Surfaces(kind, bool(preset.pack))
        for objs in by_mesh(copy for made in copies.values() for copy in made):
            surfaces.lay(objs, slot_names[objs[0]])
        materials = Materials(kind, preset, path.stem, images)
        titles = {made[0]: obj.name for obj, made in copies.items() if made}
        materials.assign(surfaces, titles)
        scene, names = stage.build(context, copies, kind.label == "FBX", notes)
        notes += [*materials.notes, *_lost_motion(kind, list(scene.objects))]
        if kind.label == "OBJ":
            stage.freeze(scene)
        with stage.renamed(names | materials.names) as refused, visit(context, scene, kind.is_gltf):
            formats.write(kind, scene, path)
        if refused:
            notes.append(f"These got a number, as another has their name: {listed(refused)}")
    for file in dict.fromkeys(materials.beside):
        file.replace(path.with_name(file.name))
    return materials.repacked


def _lost_motion(kind: Format, objs: Sequence[Object]) -> list[str]:
    rigs = [obj for obj in objs if obj.type == "ARMATURE"]
    has_keys = any(getattr(obj.data, "shape_keys", None) for obj in objs)
    if kind.label == "OBJ" and (rigs or has_keys or any(map(is_animated, objs))):
        return ["OBJ has no rigs, shape keys or animation, so the model is as on this frame"]
    if kind.label == "USDZ" and any(
        rig.animation_data and rig.animation_data.nla_tracks for rig in rigs
    ):
        return ["USDZ holds one animation, so it has what the scene plays"]
    return []
