"""What Bake to Object takes from the selection. A panel asks this as it draws."""

from bpy.types import Context, Material, Object

from ..datablocks import is_editable
from ..storage import results
from . import selection, slots

_NO_FACES = ("CURVES", "POINTCLOUD")


def materials(obj: Object) -> list[Material]:
    """Its Texloom materials that are not baked yet, and those of what it instances."""
    return [one for one in _results(obj) if not results.is_baked(one)]


def why_not(context: Context) -> str:
    objs = [obj for obj in selection.with_children(context) if obj.type not in _NO_FACES]
    if any(is_editable(obj) and materials(obj) for obj in objs):
        return ""
    if not any(map(is_editable, selection.shaded(objs))):
        return "Select an object of this file that has faces"
    if any(map(_results, objs)):
        return "This material is baked already. Give the object the seamless one to bake again"
    return "The selection has no Texloom material. Make one first"


def left_out(context: Context) -> list[str]:
    """Notes on what is selected, and stays as it is."""
    objs = [obj for obj in selection.with_children(context) if selection.shaded([obj])]
    idle = [f'"{obj.name}"' for obj in objs if not (materials(obj) and is_editable(obj))]
    more = f" and {len(idle) - 3} more" * (len(idle) > 3)
    return [f"Nothing to bake on {', '.join(idle[:3])}{more}"] * bool(idle)


def _results(obj: Object) -> list[Material]:
    shown = (one for inner in selection.shaded([obj]) for one in slots.materials(inner))
    return list(dict.fromkeys(filter(results.is_result, shown)))
