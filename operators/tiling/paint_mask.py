"""Paint Mask."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Image

from ...bridge.images import image_io
from ...properties import findings
from ...properties.props import Group
from ..base.brush import Brush

if TYPE_CHECKING:
    from ...bridge.images.masks import MaskPainting


class TEXLOOM_OT_paint_mask(Brush, bpy.types.Operator):
    """Paint over a leaf or a stain to keep it out of the result"""

    bl_idname = "texloom.paint_mask"
    bl_label = "Paint Mask"

    def painting(self, panel: Group, photo: Image | None) -> "MaskPainting":
        from ...bridge.images.masks import MaskPainting

        if not findings.offers_mask(panel, panel.image):
            return MaskPainting(photo, panel.mask)
        found = image_io.pack("Texloom", findings.mask_file(panel), ".png", is_data=True)
        with image_io.temporary(found):
            return MaskPainting(photo, found)
