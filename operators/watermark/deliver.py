"""Deliver: the selection as a marked model or .blend, for one buyer or for a table of them."""

import bpy
from bpy.types import Context

from ...bridge.export.formats import FORMATS
from ...engines.errors import TexloomError
from ...engines.watermark.settings import MarkSettings
from ...jobs.task import Chain
from ...properties.fields import fill_unset, settings_from, with_properties
from ...properties.scene import scene_props
from ...properties.watermark import ledger_property, sale_properties
from ..base.folders import ledger_of, path_of
from ..base.passwords import password_property, take_password
from ..material.export_model import LABELS, ModelOperator, model_properties

_LABELS = {**LABELS, ".blend": "Blender"}


@with_properties(MarkSettings)
class TEXLOOM_OT_deliver(ModelOperator, bpy.types.Operator):
    """Export the selected objects with the buyer's mark in their textures, and check the result"""

    bl_idname = "texloom.deliver"
    bl_label = "Deliver"
    endings = tuple(_LABELS)

    __annotations__ = {
        **model_properties(_LABELS),
        **sale_properties("SKIP_SAVE"),
        "password": password_property(),
        "ledger": ledger_property("SKIP_SAVE"),
    }

    def fill_from_panel(self, context: Context) -> None:
        panel = scene_props(context).mark
        fill_unset(self, panel, names=("strength", "data_maps"))
        fill_unset(self, scene_props(context), names=("ledger",))  # type: ignore[arg-type]
        if self.buyers or (panel.sold_to == "TABLE" and not self.message):
            fill_unset(self, panel, names=("buyers",))
        else:
            fill_unset(self, panel, names=("message", "buyer", "order"))

    def draw(self, context: Context) -> None:
        """In the file browser. The sale is the panel's."""
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        self.layout.prop(self.properties, "format")
        if self.format != "BLEND":
            self.layout.prop(self.properties, "preset")
            self.layout.prop(self.properties, "resolution")

    def task(self, context: Context) -> Chain:
        from .blend_goods import BlendGoods
        from .delivering import Delivery, sales_of
        from .goods import Goods
        from .model_goods import ModelGoods

        password, path, notes = take_password(self), path_of(self.filepath), list[str]()
        if path.suffix.lower() not in _LABELS:
            endings = " ".join(_LABELS)
            raise TexloomError(f'"{path.name}" names no format. End it in one of: {endings}')
        table = path_of(self.buyers) if self.buyers else None
        sales = sales_of(self.message, self.buyer, self.order, table, notes)
        goods: Goods
        if path.suffix.lower() in FORMATS:
            goods = ModelGoods(self.export(context, path, notes), self.data_maps)
        else:
            goods = BlendGoods(context, self.data_maps, notes)
        settings, ledger = settings_from(self, MarkSettings), ledger_of(self.ledger)
        return Delivery(path, sales, table, ledger, notes).chain(goods, settings, password)
