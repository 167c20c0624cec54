"""Fit to Objects: choose a material's projection again, and level it."""

import bpy
from bpy.types import Context

from ...bridge.datablocks import is_own
from ...bridge.scene import following, objects
from ...bridge.scene.selection import object_mode
from ...bridge.storage import results
from ...engines.errors import TexloomError
from ..base.job_operator import QuickOperator
from ..base.target import material_property, named_result


class TEXLOOM_OT_fit(QuickOperator, bpy.types.Operator):
    """Level the texture on its objects as they stand now, and choose UV or triplanar again"""

    bl_idname = "texloom.fit"
    bl_label = "Fit to Objects"
    bl_options = {"UNDO"}

    __annotations__ = {"material": material_property()}

    def act(self, context: Context) -> list[str]:
        from ...bridge.scene.fitting import fit_anew

        material = named_result(context, self.material)
        if results.is_baked(material):
            raise TexloomError("A baked material has its place already. Fit the seamless one")
        if not is_own(material):
            raise TexloomError(
                f'"{material.name}" is linked from another file. Make it local first'
            )
        with following.paused(), object_mode(context):
            objs = objects.users_of(material)
            notes = fit_anew(context.evaluated_depsgraph_get(), material, objs)
        return [f'Fitted "{material.name}" to {len(objs)} object{"s" * (len(objs) != 1)}', *notes]
