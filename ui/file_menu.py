"""Our entry in File > Export."""

from bpy.types import Context, Menu


def export_entry(menu: Menu, context: Context) -> None:
    menu.layout.operator("texloom.export_model", text="Texloom Model (.glb/.fbx/.obj/.usdz)")
