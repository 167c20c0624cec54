"""Showing a photo in the area that the user is working in, and giving the area back."""

from typing import Any

import bpy

from ..bridge import sets
from ..bridge.at_hand import active_material
from .sources import photo_of


def pinned_photo(context: Any) -> Any:
    """The panel's photo, written into the panel, since the image at hand is about to change."""
    panel = context.scene.texloom.tile
    if panel.source == "MATERIAL":
        return next(iter(sets.from_material(active_material(context))[0].values()))
    if panel.image is None:
        panel.image = photo_of(context, "")
    return panel.image


def borrow(context: Any, image: Any, mode: str) -> str:
    """Returns the editor that the area had."""
    area, window = context.area, context.window
    before = area.ui_type
    if area.type != "IMAGE_EDITOR":
        area.ui_type = "IMAGE_EDITOR"
    space = area.spaces.active
    space.image, space.mode, space.show_region_ui = image, mode, True

    def frame() -> None:
        # The new regions have no size and no tabs until they have been drawn once.
        if (
            window not in bpy.context.window_manager.windows[:]
            or area not in window.screen.areas[:]
        ):
            return
        for region in area.regions if area.type == "IMAGE_EDITOR" else ():
            if region.type == "WINDOW":
                with bpy.context.temp_override(window=window, area=area, region=region):
                    bpy.ops.image.view_all(fit_view=True)
                    bpy.ops.image.view_zoom_out()
            elif region.type == "UI" and not region.is_property_readonly("active_panel_category"):
                region.active_panel_category = "Texloom"
        area.tag_redraw()

    bpy.app.timers.register(frame, first_interval=0.15)
    return before
