"""Paint Mask."""

import bpy

from ..base.brush import Brush


class TEXLOOM_OT_paint_mask(Brush, bpy.types.Operator):
    """Paint over a leaf or a stain to keep it out of the result"""

    bl_idname = "texloom.paint_mask"
    bl_label = "Paint Mask"
