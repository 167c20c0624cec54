"""The result that an operator or a panel is about."""

from typing import Any

import bpy

from ...bridge.datablocks import is_editable
from ...bridge.scene import active
from ...bridge.storage import results
from ...engines.errors import TexloomError


def material_property() -> Any:
    return bpy.props.StringProperty(
        name="Material",
        description="A material that Texloom made. Empty takes the one at hand",
        options={"SKIP_SAVE", "HIDDEN"},
    )


def active_result(context: Any) -> Any:
    """The editor's or the active object's result, or else the last one made, or None."""
    last = bpy.data.materials.get(context.scene.texloom.last_result)
    return active.result_material(context) or (last if results.is_result(last) else None)


def named_result(context: Any, name: str) -> Any:
    material = bpy.data.materials.get(name) if name else active_result(context)
    if not results.is_result(material):
        what = f'"{name}" is not a material' if name else "There is no material"
        raise TexloomError(f"{what} that Texloom made. Select an object that wears one")
    if results.recipe_of(material).engine == "gp_parts":
        raise TexloomError(f'"{material.name}" is made of nodes. Make its program as an image')
    if not results.images_of(material):
        raise TexloomError(f'The images of "{material.name}" were deleted. Make the texture anew')
    return material


def regenerable(context: Any, name: str) -> Any:
    """The named result, if it can be made again from its recipe."""
    material = named_result(context, name)
    if not is_editable(material):
        raise TexloomError(f'"{material.name}" is linked from another file. Make it local first')
    if results.is_baked(material):
        raise TexloomError("A baked material cannot be regenerated. Bake the seamless one again")
    if results.is_animated(material):
        raise TexloomError(f'"{material.name}" is an animation. Grow it anew')
    if None in results.sources_of(material).values():
        raise TexloomError(f'The photo of "{material.name}" was deleted. Make the texture anew')
    return material
