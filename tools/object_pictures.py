"""The manual's pictures of objects: with materials on them, and traced in a screenshot."""

import base64
import io
import re
import tempfile
from pathlib import Path

import bpy
import games
import numpy as np
import studio
from photos import SHARED, path_of
from PIL import Image
from sheets import rendered, sheet

_SIZE = (620, 560)


def _stairs() -> None:
    profile = [(0.3 * (n // 2), 0.25 * ((n + 1) // 2)) for n in range(11)] + [(1.5, 0)]
    count, mesh = len(profile), bpy.data.meshes.new("Stairs")
    faces = [(n, n + count, (n + 1) % count + count, (n + 1) % count) for n in range(count)]
    faces += [tuple(range(count))[::-1], tuple(range(count, 2 * count))]  # type: ignore[list-item]
    mesh.from_pydata([(x, y, z) for x in (-2.1, -1) for y, z in profile], [], faces)
    bpy.context.collection.objects.link(bpy.data.objects.new("Stairs", mesh))


def _scene() -> None:
    studio.empty_scene()
    bpy.ops.import_scene.gltf(filepath=str(SHARED / "models" / "knight" / "Knight.glb"))
    spare = ("Badge", "Rectangle", "Spike", "2H", "1H_Sword_Off", "Icosphere")
    bpy.data.batch_remove([obj for obj in bpy.data.objects if obj.name.startswith(spare)])
    next(obj for obj in bpy.data.objects if obj.type == "ARMATURE").location.x = 0.8
    _stairs()
    bpy.ops.mesh.primitive_cylinder_add(radius=0.4, depth=2.6, location=(-0.55, 0.8, 1.3))
    bpy.ops.object.shade_smooth_by_angle()
    bpy.ops.object.select_all(action="SELECT")


def objects() -> None:
    run, cells = bpy.ops.texloom, []
    bricks = SHARED / "pbr" / "Bricks059" / "color.webp"
    for caption, make in (
        ("Brick", lambda: run.tile(image=str(bricks), source="SET", size=1.1)),
        ("Bark", lambda: run.tile(image=str(path_of("bark")), source="SET", size=1.6)),
        ("Granite", lambda: run.granite(preset="pink", size=1, scale=3.5, finish="HONED")),
    ):
        _scene()
        make()  # type: ignore[no-untyped-call]
        bpy.ops.mesh.primitive_plane_add(size=100)
        studio.daylight(elevation=38, azimuth=-35)
        studio.camera((1.6, -6.6, 3), (-0.15, 0, 1.15), 60)
        cells.append((caption, rendered(_SIZE, 32)))
    sheet("objects", cells, 3, _SIZE)


def traced() -> None:
    with tempfile.TemporaryDirectory() as name:
        sold, shot, page = (Path(name, file) for file in ("sold.glb", "shot.jpg", "proof.html"))
        chair, sale = SHARED / "models" / games.MODELS["chair"], {"ledger": f"{name}/sales.db"}
        games.opened(chair)
        bpy.ops.texloom.deliver(filepath=str(sold), message="AB-20417", **sale)
        objs, rng = games.opened(sold), np.random.default_rng(3)
        camera = games.screenshot(objs, shot, rng)
        lens, rough = camera.data.lens, games.misplaced(camera.matrix_world.copy(), objs, rng)
        games.opened(chair)
        studio.camera((0, 0, 1), (0, 0, 0), lens).matrix_world = rough
        bpy.ops.texloom.trace(image=str(shot), report_path=str(page), **sale)
        files = re.findall(r"base64,([^\"]+)", page.read_text(encoding="utf-8"))
    pair = [Image.open(io.BytesIO(base64.b64decode(file))) for file in files]
    (find,) = bpy.context.window_manager.texloom.finds
    captions = "Part of a screenshot", f"The original, lined up. {find.name}"
    sheet("traced", list(zip(captions, pair, strict=True)), 2, pair[0].size)
