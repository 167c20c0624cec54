"""From Material gives what the material shows. Mirroring keeps the source as one quarter."""

import bpy
import numpy as np
import pytest
from samples import hills, quantised, save, stones
from scene import census, pixels_of, shader_of

from texloom.bridge.shader.nodes import Builder, Group, find
from texloom.bridge.storage.results import images_of, sources_of
from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.jobs import session

COLOUR = quantised(stones(3, 96, 96), "8")
LEVEL = quantised(hills(96, 96)["height"], "8")
NORMAL = quantised(hills(96, 96)["normal"], "8")


class Nodes(Builder):
    def __init__(self, material, folder):
        super().__init__(material.node_tree)
        self.shader, self.folder = shader_of(material), folder
        self.output = material.node_tree.get_output_node("ALL")
        self.colour = self.image("colour", COLOUR, is_data=False)
        self.into("Base Color", self.colour)

    def image(self, name, pixels, is_data=True, **inputs):
        image = bpy.data.images.load(str(save(self.folder, name, pixels)))
        image.colorspace_settings.is_data = is_data
        return self.node("TexImage", inputs, image=image).outputs[0]

    def into(self, name, value):
        self.feed(
            find((self.output if name in self.output.inputs else self.shader).inputs, name), value
        )

    def mix(self, first, second, factor=1.0):
        inputs = {0: factor, "A": first, "B": second}
        return find(self.node("Mix", inputs, data_type="RGBA", blend_type="MULTIPLY").outputs, 0)


@pytest.fixture
def nodes(cube, tmp_path):
    return Nodes(cube.active_material, tmp_path)


def tiled():
    """The maps' first quarters, the new shader's inputs, and the report."""
    bpy.ops.texloom.tile(source="MATERIAL", method="MIRROR", even_light="OFF")
    material = bpy.data.objects["Cube"].active_material
    maps = {role: pixels_of(one)[:96, :96, :3] for role, one in images_of(material).items()}
    return maps, shader_of(material).inputs, " ".join(session.state.report)


def assert_close(made, wanted):
    assert np.abs(made - wanted).mean() < 0.004


def test_the_shader_that_reaches_the_output_counts(nodes):
    other = nodes.image("other", 1 - COLOUR, is_data=False)
    group = Group("Paint")
    inner = group.node("BsdfPrincipled", {"Base Color": group.input("In", "color"), "Metallic": 1})
    group.tree.interface.new_socket("Out", in_out="OUTPUT", socket_type="NodeSocketShader")
    group.node("NodeGroupOutput", {0: inner.outputs[0]})
    muted = nodes.node("Gamma", {0: nodes.node("NodeReroute", {0: other}).outputs[0]}, mute=True)
    nodes.into("Surface", nodes.group(group.tree, {0: muted.outputs[0]}).outputs[0])
    maps, inputs, report = tiled()
    assert_close(maps["basecolor"], 1 - COLOUR)
    assert inputs["Metallic"].default_value == 1
    assert "colour.png" in report and "Baked" not in report


@pytest.mark.parametrize("kind", ["Math", "Invert"])
def test_one_minus_smoothness_is_roughness(nodes, kind):
    smooth = nodes.image("mask", np.dstack([COLOUR, LEVEL**2])).node.outputs["Alpha"]
    inverse = nodes.math("SUBTRACT", 1, smooth)
    nodes.into("Roughness", inverse if kind == "Math" else nodes.node(kind, {1: smooth}).outputs[0])
    maps, inputs, _ = tiled()
    assert_close(maps["roughness"] if kind == "Math" else 1 - maps["gloss"], 1 - LEVEL**2)
    assert inputs["Roughness"].is_linked


@pytest.mark.parametrize("socket", ["Roughness", "Alpha"])
def test_a_colour_maps_alpha_is_transparency_only_where_it_was(nodes, socket):
    packed = nodes.image("packed", np.dstack([COLOUR, LEVEL]), is_data=False)
    packed.node.image.alpha_mode = "CHANNEL_PACKED"
    nodes.into("Base Color", packed)
    nodes.into(socket, packed.node.outputs["Alpha"])
    maps, inputs, _ = tiled()
    assert inputs["Alpha"].is_linked == (socket == "Alpha")
    assert_close(maps[socket.lower()], LEVEL)
    assert_close(maps["basecolor"], COLOUR)


def test_other_nodes_are_baked_in_the_main_images_space_and_nothing_is_left_behind(nodes):
    uvs = nodes.node("TexCoord").outputs["UV"]
    placed = {"Vector": uvs, "Scale": (3, 3, 3), "Rotation": (0, 0, 0.7), "Location": (0.2, 0, 0)}
    mapped = nodes.node("Mapping", placed).outputs[0]
    nodes.feed(nodes.colour.node.inputs[0], mapped)
    shifted = nodes.node("Mapping", {"Vector": mapped, "Location": (0.25, 0, 0)}).outputs[0]
    nodes.into("Base Color", nodes.mix(nodes.colour, (0.5, 1, 0.25, 1)))
    nodes.into("Roughness", nodes.image("rough", LEVEL, Vector=shifted))
    nodes.into("Metallic", nodes.math("MULTIPLY", 0.5, 0.6))
    weak = {"Color": nodes.image("normal", NORMAL, Vector=mapped), "Strength": 0.5}
    nodes.into("Normal", nodes.node("NormalMap", weak).outputs[0])
    groups, scenes = census()[2:], len(bpy.data.scenes)
    maps, inputs, report = tiled()
    assert_close(maps["basecolor"], to_encoded(to_linear(COLOUR) * np.float32([0.5, 1, 0.25])))
    assert_close(maps["roughness"], np.roll(LEVEL, -24, axis=1))
    halfway = NORMAL - (0.5, 0.5, 0)
    halfway /= np.linalg.norm(halfway, axis=2, keepdims=True)
    assert_close(maps["normal"], 0.5 + halfway / 2)
    assert "metallic" not in maps and inputs["Metallic"].default_value == pytest.approx(0.3)
    assert "Base Color, Roughness, Normal" in report
    ours = ("Texloom", "glTF", "Material Seamless")
    left = [[name for name in names if not name.startswith(ours)] for names in census()[2:]]
    assert (left, len(bpy.data.scenes)) == (
        groups,
        scenes,
    ) and "Texloom Bake" not in bpy.data.meshes
    assert bpy.ops.texloom.regenerate() == {"FINISHED"}


def test_mixed_shaders_give_mixed_maps(nodes):
    rust = nodes.node("BsdfPrincipled", {"Base Color": (0.4, 0.1, 0, 1), "Metallic": 1})
    sides = {0: nodes.image("where", LEVEL), 1: nodes.shader.outputs[0], 2: rust.outputs[0]}
    nodes.into("Surface", nodes.node("MixShader", sides).outputs[0])
    maps, inputs, _ = tiled()
    light = (1 - LEVEL) * to_linear(COLOUR) + LEVEL * np.float32([0.4, 0.1, 0])
    assert_close(maps["basecolor"], to_encoded(light))
    assert_close(maps["metallic"], LEVEL)
    assert set(maps) == {"basecolor", "metallic"} and not inputs["Alpha"].is_linked


def test_a_transparent_shader_is_alpha_and_a_diffuse_one_is_rough(nodes):
    matte = nodes.node("BsdfDiffuse", {"Color": nodes.colour}).outputs[0]
    sides = {0: nodes.image("holes", LEVEL), 1: nodes.node("BsdfTransparent").outputs[0], 2: matte}
    nodes.into("Surface", nodes.node("MixShader", sides).outputs[0])
    maps, inputs, report = tiled()
    assert_close(maps["alpha"], LEVEL)
    assert_close(maps["basecolor"], COLOUR)
    assert inputs["Roughness"].default_value == 1 and "Diffuse BSDF" in report


@pytest.mark.parametrize("kind", ["Bump", "Displacement"])
def test_a_height_behind_other_nodes_is_baked(nodes, kind):
    halved = nodes.math("MULTIPLY", nodes.image("level", LEVEL), 0.5)
    nodes.into({"Bump": "Normal"}.get(kind, kind), nodes.node(kind, {"Height": halved}).outputs[0])
    maps = tiled()[0]
    assert set(maps) == {"basecolor", "height"}
    assert_close(maps["height"], LEVEL / 2)


def test_what_needs_the_object_is_named(nodes, cube):
    painted = nodes.node("VertexColor", label="Dirt").outputs[0]
    nodes.into("Base Color", nodes.mix(nodes.colour, painted))
    nodes.into("Coat Weight", nodes.image("varnish", LEVEL))
    maps, _, report = tiled()
    assert_close(maps["basecolor"], COLOUR)
    assert '"Dirt" needs the object' in report and "no Coat Weight map" in report


def test_a_result_gives_its_sources_and_names_added_nodes(nodes, cube, tmp_path):
    tiled()
    build = Builder(cube.active_material.node_tree)
    socket = shader_of(cube.active_material).inputs["Base Color"]
    darker = build.node("Gamma", {0: socket.links[0].from_socket}, label="Darker")
    build.feed(socket, darker.outputs[0])
    assert 'left out: "Darker"' in tiled()[2]
    assert sources_of(cube.active_material)["basecolor"].name == "colour.png"


def test_an_unlit_image_is_the_colour(nodes):
    nodes.into("Surface", nodes.colour)
    assert_close(tiled()[0]["basecolor"], COLOUR)


@pytest.mark.parametrize("is_painted", [False, True])
def test_a_baked_colour_is_not_darkened_by_its_alpha(nodes, is_painted):
    decal = nodes.image("decal", np.dstack([COLOUR, 0.4 + LEVEL]), is_data=False)
    if is_painted:
        decal.node.image.pixels[0] = decal.node.image.pixels[0]
    nodes.into("Base Color", nodes.node("HueSaturation", {"Color": decal}).outputs[0])
    nodes.into("Alpha", decal.node.outputs["Alpha"])
    assert_close(tiled()[0]["basecolor"], COLOUR)


def test_a_mask_on_the_emissions_strength_is_baked(nodes):
    nodes.into("Emission Color", (1, 0.5, 0, 1))
    nodes.into("Emission Strength", nodes.math("MULTIPLY", nodes.image("glow", LEVEL), 3))
    maps, inputs, _ = tiled()
    assert_close(maps["emission"] * inputs["Emission Strength"].default_value, LEVEL * (3, 1.5, 0))


def test_a_missing_file_is_not_baked(nodes, tmp_path):
    nodes.into("Roughness", nodes.math("MULTIPLY", nodes.image("gone", LEVEL), 0.5))
    (tmp_path / "gone.png").unlink()
    with pytest.raises(RuntimeError, match="is missing"):
        tiled()


@pytest.mark.parametrize("uv_map", ["UVMap", "Lightmap"])
def test_only_another_uv_map_is_left_out(nodes, cube, uv_map):
    cube.data.uv_layers.new(name="Lightmap")
    uvs = nodes.node("UVMap", uv_map=uv_map).outputs[0]
    nodes.into("Roughness", nodes.image("rough", LEVEL, Vector=uvs))
    maps, _, report = tiled()
    assert ("roughness" in maps) == (uv_map == "UVMap") == ("other coordinates" not in report)


def test_a_second_shaders_other_values_are_named(nodes):
    glass = nodes.node("BsdfPrincipled", {"Transmission Weight": 1}, label="Glass").outputs[0]
    nodes.into(
        "Surface", nodes.node("MixShader", {1: nodes.shader.outputs[0], 2: glass}).outputs[0]
    )
    assert 'Transmission Weight of "Glass" was left out' in tiled()[2]
