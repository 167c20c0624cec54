"""Export Model's round trips: the reference models and primitives, in every format.

Name scenes or endings to run only those. With TEXLOOM_SHEETS, the renders go to that folder.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import bpy
import numpy as np
import studio
from photos import SHARED
from PIL import Image
from round_trips import ENDINGS, SOCKETS, View, difference, open_model, seen, validator_errors

import texloom
from texloom.engines.maps import Pixels
from texloom.jobs.session import state

_SIDE = 192


def model(path: Path) -> None:
    open_model(path)
    if path.suffix == ".obj":  # it comes without a material
        material = bpy.data.materials.new("spot")
        material.use_nodes = True
        node = material.node_tree.nodes.new("ShaderNodeTexImage")
        node.image = bpy.data.images.load(str(next(path.parent.glob("*.png"))))
        shader = material.node_tree.nodes["Principled BSDF"]
        material.node_tree.links.new(node.outputs[0], shader.inputs["Base Color"])
        bpy.context.selected_objects[0].active_material = material


def primitives(unit: float = 1, hide_repeats: bool = False) -> None:
    """Scaled, mirrored, a curve, a text and instances, all in granite."""
    studio.empty_scene()
    bpy.context.scene.unit_settings.scale_length = unit
    mesh, size = bpy.ops.mesh, 0.1 / unit
    for place, scale, add in (
        ((0, 0, 0), (2, 0.5, 1), partial(mesh.primitive_cube_add, size=size)),
        ((2, 0, 0), (-1, 1, 1), partial(mesh.primitive_monkey_add, size=size)),
        ((-2, 0, 0), (1, 1, 2), partial(mesh.primitive_cylinder_add, radius=size / 2, depth=size)),
        ((0, 0, 1.5), (1, 1, 1), partial(bpy.ops.curve.primitive_bezier_circle_add, radius=size)),
        ((-1, -2, 0), (1, 1, 1), bpy.ops.object.text_add),
    ):
        add(location=[size * one for one in place])
        bpy.context.object.scale = scale
        if bpy.context.object.type == "FONT":
            bpy.context.object.data.size = size
        if bpy.context.object.type != "MESH":
            bpy.context.object.data.bevel_depth = size / (5 if place[2] else 40)
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.texloom.granite(
        preset="pink", finish="FLAMED", width=512, height=512, hide_repeats=hide_repeats
    )
    group = bpy.data.collections.new("Group")
    group.objects.link(bpy.data.objects["Suzanne"])
    for step in (1, 2):
        bpy.ops.object.collection_instance_add(
            collection="Group", location=(0, 0, 1.2 * step * size)
        )
        bpy.context.object.scale = (1.3 - 0.3 * step,) * 3
    bpy.ops.object.select_all(action="SELECT")


def in_granite(path: Path) -> None:
    open_model(path)
    bpy.ops.texloom.granite(preset="pink", finish="FLAMED", width=512, height=512, size=2)


def scenes() -> dict[str, Callable[[], None]]:
    paths = {p.parent.name: p for p in sorted(SHARED.glob("models/*/*")) if p.suffix in ENDINGS}
    found: dict[str, Callable[[], None]] = {name: partial(model, p) for name, p in paths.items()}
    found |= {
        f"{n}-granite": partial(in_granite, paths[n]) for n in ("chair", "knight") if n in paths
    }
    return found | {
        "primitives": primitives,
        "centimetres": partial(primitives, 0.01),
        "hide-repeats": partial(primitives, hide_repeats=True),
    }


def rig() -> tuple[int, int]:
    return sum(len(one.bones) for one in bpy.data.armatures), len(bpy.data.actions)


@contextmanager
def quiet() -> Iterator[None]:
    """Exporters and Cycles print from C."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)


def pose(ending: str) -> None:
    """Of several actions, importers differ on which plays. So there the rest pose is compared."""
    for armature in bpy.data.armatures:
        armature.pose_position = "POSE" if ending in (".obj", ".usdz") else "REST"


def measure(name: str, make: Callable[[], None], endings: list[str], folder: Path) -> Iterator[str]:
    make()
    reports, before = {}, rig()
    for ending in endings:
        began = time.perf_counter()
        bpy.ops.texloom.export_model(filepath=str(folder / name / f"{name}{ending}"))
        reports[ending] = time.perf_counter() - began, state.report[1:]
    view, originals = View.of_scene(), dict[str, dict[str, Pixels]]()
    for ending in endings:
        pose(ending)
        first = next(iter(originals.values()), None)
        originals[ending] = first if first and not before[0] else seen(view, SOCKETS, _SIDE)
    rows = [originals[endings[0]]]
    for ending, (seconds, notes) in reports.items():
        path = folder / name / f"{name}{ending}"
        open_model(path)
        pose(ending)
        rows.append(seen(view, SOCKETS, _SIDE))
        cells = [f"{difference(originals[ending][one], rows[-1][one]):.1f}" for one in SOCKETS]
        is_checked = ending in (".glb", ".gltf") and (folder / "node_modules").exists()
        errors = ", ".join(validator_errors(path, folder)) or "0" if is_checked else ""
        bones = "{} of {}, {} of {}".format(*np.ravel([rig(), before], "F")) if before[0] else ""
        yield " | ".join([name, ending, *cells, errors, bones, f"{seconds:.1f}", ". ".join(notes)])
    if sheets := os.environ.get("TEXLOOM_SHEETS"):
        page: Pixels = np.hstack([np.vstack([*row.values()]) for row in rows])
        Image.fromarray(np.uint8(255 * page[..., :3] + 0.5)).save(Path(sheets, f"{name}.png"))


def main() -> None:
    texloom.register()
    endings = [one for one in ENDINGS if one in sys.argv] or list(ENDINGS)
    chosen = {name: make for name, make in scenes().items() if name in sys.argv} or scenes()
    heads = [
        "Scene",
        "Format",
        *SOCKETS,
        "Validator's errors",
        "Bones, actions",
        "Seconds",
        "Notes",
    ]
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    with tempfile.TemporaryDirectory() as folder:
        if npm := shutil.which("npm"):
            command = [npm, "install", "--silent", "--prefix", folder, "gltf-validator"]
            subprocess.run(command, check=False, timeout=300)
        for name, make in chosen.items():
            with quiet():
                lines = list(measure(name, make, endings, Path(folder)))
            print("\n".join(f"| {line} |" for line in lines), flush=True)
    studio.leave()


if __name__ == "__main__":
    main()
