"""Objects, and views of them, for the tests of placing and baking."""

import bpy
import numpy as np
import studio
from mathutils import Vector
from samples import save
from scene import pixels_of

from texloom.bridge.shader.tracing import output_of
from texloom.jobs import session


def report():
    return ". ".join(session.state.report)


def select(*objs):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objs)
    bpy.context.view_layer.objects.active = objs[0]


def add(kind, scale=(1, 1, 1), **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**options)
    bpy.context.object.scale = scale
    return bpy.context.object


def with_nodes(obj, *kinds):
    """A Geometry Nodes modifier of these nodes in a row. Returns them."""
    tree = obj.modifiers.new("Nodes", "NODES").node_group = bpy.data.node_groups.new(
        "Nodes", "GeometryNodeTree"
    )
    for way in "INPUT", "OUTPUT":
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    nodes = [tree.nodes.new(f"GeometryNode{kind}") for kind in kinds]
    for first, second in zip(nodes, [*nodes[1:], tree.nodes.new("NodeGroupOutput")], strict=True):
        tree.links.new(first.outputs[0], second.inputs[0])
    return nodes


def ruler(folder, **options):
    """A material whose red is one wave across a repeat, and whose green is one wave up."""
    wave = 0.5 + 0.2 * np.sin((np.arange(64) + 0.5) * 2 * np.pi / 64)
    pixels = np.dstack(np.broadcast_arrays(wave[None], wave[:, None], 0.5))
    bpy.ops.texloom.tile(image=str(save(folder, "ruler", pixels)), pattern=False, **options)


def seen(folder, centre, towards, span, side=96, lit=False, samples=1):
    """The base colour from a direction, with the world's up at the top; or the lit render."""
    scene, towards = bpy.context.scene, Vector(towards).normalized()
    camera = studio.camera(Vector(centre) + towards * 20 * span, centre)
    camera.data.type, camera.data.ortho_scale, camera.data.clip_end = "ORTHO", span, 100 * span
    scene.render.image_settings.file_format = "PNG"
    scene.render.film_transparent, scene.cycles.filter_width = True, 1.5 if lit else 0.01
    undo = []
    for material in () if lit else (one for one in bpy.data.materials if output_of(one)):
        tree = material.node_tree
        output = output_of(material).inputs["Surface"]
        shader = output.links[0].from_socket
        for link in (
            shader.node.inputs["Base Color"].links if "Base Color" in shader.node.inputs else ()
        ):
            tree.links.new(link.from_socket, output)
            undo.append((tree, shader, output))
    studio.render(folder / "seen.png", (side, side), samples)
    for tree, shader, output in undo:
        tree.links.new(shader, output)
    image = bpy.data.images.load(str(folder / "seen.png"))
    pixels = pixels_of(image)
    bpy.data.images.remove(image)
    return pixels


def ruler_on(folder, centre, towards, span):
    """The ruler's width and height there, and how many degrees its courses are from level."""
    pixels, waves = seen(folder, centre, towards, span), []
    window = np.outer(*[np.hanning(len(pixels))] * 2)
    for plane in pixels[..., 0], pixels[..., 1]:
        assert plane.std() > 0.05
        power = np.abs(
            np.fft.fft2((plane - np.average(plane, weights=window)) * window, (1024, 1024))
        )
        peak = np.unravel_index(power.argmax(), power.shape)
        waves.append(np.abs(np.fft.fftfreq(1024)[list(peak)]) * len(pixels) / span)
    return *(1 / np.hypot(*wave) for wave in waves), np.degrees(np.arctan2(*waves[1][::-1]))


def faces_of(obj):
    """Each face's centre and normal in the world."""
    bpy.context.view_layer.update()
    matrix = obj.matrix_world
    normals = matrix.to_3x3().inverted().transposed()
    return [(matrix @ one.center, (normals @ one.normal).normalized()) for one in obj.data.polygons]


def difference(first, second):
    """The mean, in 255ths, where the object is."""
    covered = first[..., 3] > 0.99
    assert covered.mean() > 0.03 and first[covered][:, :3].std() > 0.02
    return 255 * np.abs(first - second)[covered][:, :3].mean()
