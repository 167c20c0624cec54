"""What the Seamless Photo panels edit."""

from bpy.types import Context

from ..bridge.images import sets
from ..bridge.storage.placement import Placement
from ..engines.errors import TexloomError
from ..engines.io.sets import role_of
from ..engines.limits import MAX_SIDE
from ..engines.roles import ROLES
from ..engines.settings import About
from ..engines.tiling.settings import MIN_SIDE, TileSettings
from . import findings, props
from .estimate import roughness_properties
from .fields import as_property, switch, with_properties
from .pickers import image_picker, source_property
from .props import Group, Property


def _side(label: str, text: str) -> Property:
    return as_property(2048, About(label, text, MIN_SIDE, MAX_SIDE, unit="pixels"))


def _photo_changed(self: Group, context: Context) -> None:
    """Corners and a mask belong to one photo. With none picked, it may still be the active one."""
    self.corners, self.aspect, self.mask = findings.NO_CORNERS, 0, None
    if self.image not in (None, self.found.photo):
        findings.forget(self)
    try:
        files = sets.found_beside(self.image).files if self.image else {}
    except TexloomError:
        files = {}
    labels = [role.label for name, role in ROLES.items() if name in map(role_of, files)]
    self.set_summary = ", ".join(labels) if len(labels) > 1 else "No other maps lie beside it"


@with_properties(TileSettings, Placement)
class TexloomTile(Group):
    __annotations__ = {
        "image": image_picker(
            "Photo",
            "The photo to work from. Empty takes the active image",
            update=_photo_changed,
        ),
        "source": source_property(),
        "set_summary": props.StringProperty(description="The maps that lie beside the photo"),
        "mask": image_picker(
            "Mask",
            "What is white in this image is left out of the result",
        ),
        "found": props.PointerProperty(
            type=findings.TexloomFindings, description="What the last job found in its photo"
        ),
        "mode": props.EnumProperty(
            name="Mode",
            description="What to make of the photo",
            items=(
                ("TILEABLE", "Tileable", "Keep the photo, and mend its borders"),
                ("GROW", "Grow", "Build a texture of any size from pieces of the photo"),
            ),
        ),
        "estimate": switch(TileSettings, "estimate"),
        **roughness_properties(),
        "width": _side("Width", "Width of the grown texture"),
        "height": _side("Height", "Height of the grown texture"),
    }
