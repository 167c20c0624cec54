import bpy


def test_every_panel_is_in_the_three_sidebars():
    panels = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("TEXLOOM_PT")]
    panels.remove(bpy.types.TEXLOOM_PT_presets)  # a menu in a header
    labels = [
        sorted(panel.bl_label for panel in panels if panel.bl_space_type == editor)
        for editor in ("VIEW_3D", "IMAGE_EDITOR", "NODE_EDITOR")
    ]
    assert "Seamless Photo" in labels[0] and labels[0] == labels[1] == labels[2]
    assert {(panel.bl_category, panel.bl_region_type) for panel in panels} == {("Texloom", "UI")}


def test_everything_has_a_tooltip():
    types = [getattr(bpy.ops.texloom, name).get_rna_type() for name in dir(bpy.ops.texloom)]
    assert all(kind.description for kind in types)
    types += [bpy.context.scene.texloom.tile.bl_rna, bpy.data.materials[0].texloom.bl_rna]
    bare = [
        p.identifier
        for kind in types
        for p in kind.properties
        if p.is_runtime and not p.is_hidden and not p.description
    ]
    assert bare == []
