"""What the last job found in a photo. The tools offer it, and no job takes it by itself."""

from base64 import b64decode, b64encode
from collections.abc import Sequence

from bpy.types import Image

from ..engines.roles import BASE_COLOR
from ..engines.tiling.settings import TileSettings
from ..jobs.task import Made
from . import props
from .pickers import image_picker
from .props import Group

NO_CORNERS = (0.0,) * 8


class TexloomFindings(Group):
    __annotations__ = {
        "photo": image_picker("Photo", "The photo in which they were found"),
        "corners": props.FloatVectorProperty(
            size=8, description="Four x, y pairs, in pixels from the top left. All 0 for none"
        ),
        "aspect": props.FloatProperty(description="The width over the height of what they enclose"),
        # As an image it would be left over in the file's lists.
        "clutter": props.StringProperty(
            description="The mask that was found, as a PNG in base64", options={"HIDDEN"}
        ),
    }


def remember(panel: Group, made: Made) -> None:
    """Where the user's own corners or mask stood in for a search, the earlier finding stays."""
    found, photo, settings = panel.found, made.sources.get(BASE_COLOR), made.recipe.settings
    assert isinstance(settings, TileSettings)
    if found.photo != photo or photo is None:
        forget(panel)
    if not any(settings.corners):
        found.corners = made.facts.get("corners", NO_CORNERS)
        found.aspect = made.facts.get("aspect", 0)
    if "mask" not in made.sources:
        found.clutter = b64encode(made.files.get("clutter", b"")).decode()
    found.photo = photo if any(found.corners) or found.clutter else None


def forget(panel: Group) -> None:
    found = panel.found
    found.photo, found.corners, found.aspect, found.clutter = None, NO_CORNERS, 0, ""


def offered_corners(panel: Group, photo: Image | None) -> tuple[float, ...]:
    """None are, if the user has some."""
    is_offered = _is_about(panel, photo) and any(panel.found.corners) and not any(panel.corners)
    return tuple(panel.found.corners) if is_offered else ()


def offers_mask(panel: Group, photo: Image | None) -> bool:
    return _is_about(panel, photo) and bool(panel.found.clutter) and panel.mask is None


def mask_file(panel: Group) -> bytes:
    return b64decode(panel.found.clutter)


def set_corners(panel: Group, corners: Sequence[float]) -> None:
    """The aspect that was found holds for the corners that were found, and for no others."""
    offered = offered_corners(panel, panel.image)
    panel.corners = corners
    if not hasattr(panel, "found"):
        return
    found, own = panel.found, tuple(panel.corners)
    if own == offered:
        panel.aspect = found.aspect
    elif own != tuple(found.corners) and panel.aspect == found.aspect:
        panel.aspect = 0


def _is_about(panel: Group, photo: Image | None) -> bool:
    if not hasattr(panel, "found") or panel.source == "MATERIAL":
        return False
    return photo is not None and panel.found.photo == photo
