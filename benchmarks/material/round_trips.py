"""Export the selection, open the file in an empty Blender, and compare what Cycles sees."""

import json
import math
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import studio
from mathutils import Vector

from texloom.bridge.images.pixels import shown
from texloom.bridge.scene import usage
from texloom.bridge.shader.nodes import Builder
from texloom.bridge.storage.placement import scene_unit
from texloom.engines.imaging.colour import to_encoded
from texloom.engines.maps import Pixels
from texloom.engines.roles import BASE_COLOR

ENDINGS = (".glb", ".gltf", ".fbx", ".obj", ".usdz")
SOCKETS = ("Base Color", "Roughness", "Metallic", "Normal", "Alpha")

_VALIDATE = """
const fs = require("fs"), path = require("path"), file = process.argv[1];
const read = (name) => new Uint8Array(fs.readFileSync(name));
const beside = async (uri) => read(path.resolve(file, "..", decodeURIComponent(uri)));
require("gltf-validator").validateBytes(read(file), {externalResourceFunction: beside})
    .then((report) => console.log(JSON.stringify(report.issues.messages)));
"""


@dataclass(frozen=True)
class View:
    """In metres."""

    centre: Vector
    span: float

    @classmethod
    def of_scene(cls) -> "View":
        graph = bpy.context.evaluated_depsgraph_get()
        corners = [
            one.matrix_world @ Vector(corner) * scene_unit()
            for one in graph.object_instances
            if one.object.type == "MESH"
            for corner in one.object.bound_box
        ]
        low, high = Vector(np.min(corners, axis=0)), Vector(np.max(corners, axis=0))
        return cls((low + high) / 2, 0.9 * (high - low).length)


def open_model(path: Path) -> None:
    studio.empty_scene()
    ops: Any = bpy.ops
    others = {".fbx": ops.import_scene.fbx, ".obj": ops.wm.obj_import, ".usdz": ops.wm.usd_import}
    others.get(path.suffix.lower(), ops.import_scene.gltf)(filepath=str(path))
    if path.suffix.lower() == ".fbx":
        # Its importer reads the alpha in a second node. Cycles would then darken the colour by it.
        for image in bpy.data.images:
            image.alpha_mode = "CHANNEL_PACKED"
    if path.suffix.lower() == ".obj":
        # MTL has no colour spaces, and Blender's importer takes every map for a colour.
        for image, role in usage.roles_in(bpy.data.materials).items():
            if role != BASE_COLOR:
                image.colorspace_settings.is_data = True


def seen(view: View, sockets: Sequence[str], side: int, samples: int = 8) -> dict[str, Pixels]:
    """What each input of the shaders holds, as RGBA from 0 to 1. Colours are encoded."""
    eye = view.centre + Vector((1, -1.6, 0.8)).normalized() * 2 * view.span
    camera = studio.camera((eye / scene_unit())[:], (view.centre / scene_unit())[:])
    camera.data.type, camera.data.ortho_scale = "ORTHO", view.span / scene_unit()
    camera.data.clip_end = 4 * view.span / scene_unit()
    camera.data.clip_start = camera.data.clip_end / 100
    settings = bpy.context.scene.render
    settings.film_transparent, settings.image_settings.file_format = True, "OPEN_EXR"
    settings.image_settings.color_mode = "RGBA"
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in sockets:
            with _showing(name):
                studio.render(Path(folder, "seen.exr"), (side, side), samples)
            image = bpy.data.images.load(str(Path(folder, "seen.exr")))
            pixels = shown(image)[::-1]
            bpy.data.images.remove(image)
            values = to_encoded(pixels[..., :3]) if name.endswith("Color") else pixels[..., :3]
            found[name] = np.dstack([values, pixels[..., 3]]).clip(0, 1)
    bpy.data.objects.remove(camera)
    return found


def difference(first: Pixels, second: Pixels) -> float:
    """The mean, in 255ths, wherever either shows the model."""
    covered = np.maximum(first[..., 3], second[..., 3]) > 0.5
    return float(255 * np.abs(first - second)[covered, :3].mean()) if covered.any() else math.inf


def validator_errors(path: Path, modules: Path) -> list[str]:
    """`modules` is a folder in which npm has installed Khronos' gltf-validator."""
    command = ["node", "-e", _VALIDATE, str(path)]
    report = subprocess.run(command, cwd=modules, capture_output=True, check=True, timeout=120)
    return [one["code"] for one in json.loads(report.stdout) if one["severity"] == 0]


@contextmanager
def _showing(name: str) -> Iterator[None]:
    """Every material glows with that input, wherever it is opaque."""
    with ExitStack() as undo:
        for material in bpy.data.materials:
            tree: Any = material.node_tree
            kinds = {node.type: node for node in tree.nodes} if tree else {}
            if "BSDF_PRINCIPLED" in kinds:
                surface, build = kinds["OUTPUT_MATERIAL"].inputs[0], Builder(tree)
                undo.callback(tree.links.new, surface.links[0].from_socket, surface)
                build.feed(surface, _glow(build, kinds["BSDF_PRINCIPLED"], name))
                for node in build.added:
                    undo.callback(tree.nodes.remove, node)
        yield


def _glow(build: Builder, shader: Any, name: str) -> Any:
    socket, alpha = shader.inputs[name], shader.inputs["Alpha"]
    value = (
        socket.links[0].from_socket
        if socket.is_linked
        else (*np.resize(socket.default_value, 3), 1)
    )
    if name.endswith("Normal"):
        normal = value if socket.is_linked else build.node("NewGeometry").outputs["Normal"]
        value = build.vector("MULTIPLY_ADD", normal, (0.5,) * 3, (0.5,) * 3)
    elif socket.type == "VALUE" and socket.is_linked:
        value = build.math("ADD", value, 0)
    opacity = alpha.links[0].from_socket if alpha.is_linked else alpha.default_value
    sides = build.node("BsdfTransparent"), build.node("Emission", {"Color": value})
    inputs = {
        0: 1.0 if name == "Alpha" else opacity,
        1: sides[0].outputs[0],
        2: sides[1].outputs[0],
    }
    return build.node("MixShader", inputs).outputs[0]
