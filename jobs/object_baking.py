"""Bake to Object: which objects are baked, where a copy must stand in, and the report."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack

import bpy
from bpy.types import Context, Material, Object

from ..bridge.baking import pieces
from ..bridge.baking.pieces import Piece
from ..bridge.datablocks import Handle, is_own
from ..bridge.scene import bakeable, copies, following
from ..bridge.scene.selection import object_mode
from ..bridge.storage import results
from ..engines.errors import TexloomError
from ..engines.layout.settings import LayoutSettings
from ..engines.wording import listed
from .baking import Bake, Layout, wanted_by
from .delivery import headline
from .task import Steps

_MOST_NAMED, _ATLAS = 4, "Atlas"

Originals = dict[Handle[Object], list[Handle[Object]]]  # each with the copies that stand in for it


def bake_selected(settings: LayoutSettings, cleanup: ExitStack) -> Steps[Callable[[], list[str]]]:
    context, originals = bpy.context, Originals()
    with object_mode(context), following.paused():
        objs = bakeable.chosen(context)
        materials = list(dict.fromkeys(one for obj in objs for one in bakeable.materials(obj)))
        bake = Bake(materials, settings, cleanup)
        made = _generated(context, objs)
        plain = pieces.pieces_of([o for o in objs if o not in made], materials, False, bake.notes)
        found = [[piece] for piece in plain]
        names = [some[0].objects[0].name for some in found] + [obj.name for obj in made]
        found += [_copied(obj, bake, originals, cleanup) for obj in made]
    taken = [*originals, *(handle for piece in plain for handle in piece.objects)]
    bake.notes += bakeable.left_out(context, {handle.name for handle in taken})
    if settings.atlas:
        name = names[0] if len(names) == 1 else _ATLAS
        names, found = [name], [[piece for some in found for piece in some]]
    for name, some in zip(names, found, strict=True):
        bake.add(name, some, wanted_by(settings))
    if not bake.layouts:
        raise TexloomError("No face of the selection has a Texloom material. Assign one first")
    yield from bake.judge(bake.layouts, 0.15)
    with object_mode(bpy.context), following.paused():
        again = [one for one in bake.layouts if _swap_for_copies(one, bake, originals, cleanup)]
    if again:
        yield from bake.judge(again, 0.2)
    yield from bake.unwrap_rest(0.25)
    yield from bake.bake(1)

    def deliver() -> list[str]:
        with object_mode(bpy.context), following.paused():
            baked = bake.deliver()
            for material in filter(is_own, bake.live_materials()):
                material.use_fake_user = True  # to bake again, after the mesh has changed
            for handle, some in originals.items():
                _stand_in(handle, some)
        return _report(bake, baked, [handle.name for handle in originals])

    return deliver


def _generated(context: Context, objs: Sequence[Object]) -> list[Object]:
    """Those with no mesh of their own to bake on."""
    instances = context.evaluated_depsgraph_get().object_instances
    hosts = {one.parent.original for one in instances if one.is_instance}
    made = [obj for obj in objs if obj in hosts and obj.instance_type in ("NONE", "COLLECTION")]
    return [obj for obj in objs if obj.type != "MESH" or (obj in made and not obj.particle_systems)]


def _copied(obj: Object, bake: Bake, originals: Originals, cleanup: ExitStack) -> list[Piece]:
    made = copies.mesh_copies(bpy.context, [obj], bake.notes)
    remove, handles = copies.removal(made), [Handle.of("objects", copy) for copy in made[obj]]
    cleanup.callback(lambda: None if any(map(_is_placed, handles)) else remove())
    some = pieces.pieces_of(made[obj], bake.live_materials(), True, bake.notes)
    if some:
        originals[Handle.of("objects", obj)] = handles
    return some


def _is_placed(handle: Handle[Object]) -> bool:
    return bool((obj := handle.get()) and obj.users_collection)


def _swap_for_copies(layout: Layout, bake: Bake, originals: Originals, cleanup: ExitStack) -> bool:
    """Where modifiers make faces that a UV map of the mesh cannot tell apart."""
    swapped = False
    for piece in list(layout.pieces):
        obj = pieces.live(piece.objects[0], piece.corners)
        if layout.fault and not pieces.takes_uvs(obj, piece):
            others = [one for one in layout.pieces if one is not piece]
            layout.pieces, swapped = others + _copied(obj, bake, originals, cleanup), True
    return swapped


def _stand_in(handle: Handle[Object], copied: Sequence[Handle[Object]]) -> None:
    """The copies take the original's place in the scene. It stays, hidden."""
    obj, layer = handle.get(), bpy.context.view_layer
    made = [copy for one in copied if (copy := one.get())]
    for copy in made:
        copy.name = f"{handle.name} Baked"
        shown = (
            n for n, slot in enumerate(copy.material_slots) if results.is_result(slot.material)
        )
        copy.active_material_index = next(shown, 0)
        for collection in obj.users_collection if obj else ():
            (collection if is_own(collection) else bpy.context.scene.collection).objects.link(copy)
        if not copy.users_collection:
            bpy.context.scene.collection.objects.link(copy)
    layer.update()
    for copy in (copy for copy in made if copy.visible_get()):
        copy.select_set(True)
    if obj:
        if layer.objects.active == obj:
            layer.objects.active = made[0]
        obj.select_set(False)
        obj.hide_render = True
        obj.hide_set(True)


def _report(bake: Bake, baked: list[list[Material]], stood_in: list[str]) -> list[str]:
    notes = []
    for layout in bake.layouts:
        own = '", "'.join(dict.fromkeys(piece.uv_map for piece in layout.pieces))
        theirs = '", "'.join(dict.fromkeys(filter(None, layout.selected)))
        whose = f'"{layout.name}"' if layout.name != _ATLAS else "the selection"
        if not layout.fault:
            note = f'The maps of {whose} are in the UV map "{own}"'
        elif all(layout.selected):
            note = f'The UV map "{theirs}" of {whose} {layout.fault}, so "{own}" was added'
        else:
            note = f'A UV map was missing on {whose}, so "{own}" was added'
        tiles = layout.facts["tiles"]
        note += f", on {len(tiles)} UDIM tile{'s' * (len(tiles) > 1)}" * (tiles != [1001])
        notes.append(f"{note}: {layout.facts['density']:.0f} texels a metre")
    if len(notes) > _MOST_NAMED:
        added = sum(bool(layout.fault) for layout in bake.layouts[_MOST_NAMED - 1 :])
        kept = len(notes) - _MOST_NAMED + 1 - added
        rest = [f"{kept} in their selected UV map"] * (kept > 0)
        rest += [f"{added} in a new UV map"] * (added > 0)
        notes[_MOST_NAMED - 1 :] = [f"More objects are baked: {', and '.join(rest)}"]
    if stood_in:
        names = listed(stood_in, _MOST_NAMED)
        notes.append(f'Generated faces are baked on copies named "Baked". Now hidden: {names}')
    if any(len(names) > 1 for names in _uv_maps(bake)):
        notes.append("To use another UV map, select it in the mesh's Data properties first")
    notes += [note for layout in bake.layouts for note in layout.facts["notes"]]
    title = headline(baked[0][0]) if len(baked) == 1 else f"Made {len(baked)} sets of maps"
    return [title, *notes, *bake.notes]


def _uv_maps(bake: Bake) -> list[list[str]]:
    """The user's own, of each mesh."""
    objs = (piece.objects[0].get() for layout in bake.layouts for piece in layout.pieces)
    names = ([layer.name for layer in obj.data.uv_layers] for obj in objs if obj)
    return [[name for name in some if not name.startswith(pieces.OWN_UV_MAP)] for some in names]
