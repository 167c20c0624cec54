"""Which objects an export takes."""

from bpy.types import Context, Object

from ...engines.errors import TexloomError
from ...engines.wording import listed

_NO_MODELS = ("CAMERA", "LIGHT", "LIGHT_PROBE", "SPEAKER", "LATTICE")


def exported(context: Context, notes: list[str]) -> list[Object]:
    """Those of `with_belongings` that a model can hold."""
    chosen = with_belongings(context, notes)
    if others := [obj.name for obj in chosen if obj.type in _NO_MODELS]:
        notes.append(f"Left out, as not a model: {listed(others)}")
    return [obj for obj in chosen if obj.type not in _NO_MODELS]


def with_belongings(context: Context, notes: list[str]) -> list[Object]:
    """The selection, the visible children of its empties and armatures, and its meshes' rigs."""
    chosen = dict.fromkeys(obj for obj in context.view_layer.objects.selected if obj)
    if not chosen:
        raise TexloomError("Nothing is selected. Select the objects to export")
    hidden = []
    for root in [obj for obj in chosen if obj.type in ("EMPTY", "ARMATURE")]:
        for child in root.children_recursive:
            if child.visible_get() or child.type in ("EMPTY", "ARMATURE"):
                chosen[child] = None
            else:
                hidden.append(child)
    chosen |= dict.fromkeys(rig for obj in chosen for rig in rigs_of(obj))
    if hidden:
        notes.append(f"Left out, as hidden: {listed([obj.name for obj in hidden])}")
    return list(chosen)


def rigs_of(obj: Object) -> list[Object]:
    found = [getattr(one, "object", None) for one in obj.modifiers if one.type == "ARMATURE"]
    return [rig for rig in (*found, obj.parent_type == "ARMATURE" and obj.parent) if rig]


def moves(obj: Object) -> bool:
    """Whether something other than its parent may set its transform."""
    return _has_curves(obj) or len(obj.constraints) > 0


def is_animated(obj: Object) -> bool:
    return moves(obj) or _has_curves(getattr(obj.data, "shape_keys", None))


def _has_curves(block: object) -> bool:
    data = getattr(block, "animation_data", None)
    return bool(data and (data.action or data.nla_tracks or data.drivers))
