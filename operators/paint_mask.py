"""Paint Mask: mark what must stay out of the result."""

from typing import Any

import bpy

from ..engines.errors import TexloomError
from . import session
from .borrowed_editor import borrow, pinned_photo


def is_painting(context: Any) -> bool:
    mask, space = context.scene.texloom.tile.mask, context.space_data
    return bool(
        mask
        and space
        and space.type == "IMAGE_EDITOR"
        and space.mode == "PAINT"
        and space.image == mask
    )


class TEXLOOM_OT_paint_mask(bpy.types.Operator):
    """Paint over a leaf or a stain, in white or any colour, to keep it out of the result"""

    bl_idname = "texloom.paint_mask"
    bl_label = "Paint Mask"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.area is not None

    def execute(self, context: Any) -> set[str]:
        from ..bridge.masks import new_mask  # numpy loads too slowly for start-up

        panel = context.scene.texloom.tile
        if is_painting(context):
            # Strokes that are neither packed nor saved are gone when the file is next opened.
            if panel.mask.is_dirty:
                panel.mask.pack()
            context.space_data.mode = "VIEW"
            context.area.ui_type = session.state.lent_editor or context.area.ui_type
            return {"FINISHED"}
        try:
            photo = pinned_photo(context)
            panel.mask = panel.mask or new_mask(photo)
        except TexloomError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        session.state.lent_editor = borrow(context, panel.mask, "PAINT")
        return {"FINISHED"}
