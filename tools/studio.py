"""A small photo studio in Blender, for the demo and the manual's renders."""

import math
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

import bpy
from mathutils import Vector

import texloom


def empty_scene() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)


def floor_and_ball(floor: float = 12) -> list[Any]:
    """Both are left selected."""
    bpy.ops.mesh.primitive_plane_add(size=floor)
    plane = bpy.context.object
    bpy.ops.mesh.primitive_uv_sphere_add(
        segments=96, ring_count=48, radius=0.5, location=(0, 0, 0.5)
    )
    bpy.ops.object.shade_smooth()
    ball = bpy.context.object
    plane.select_set(True)
    bpy.context.view_layer.objects.active = plane
    return [plane, ball]


def daylight(elevation: float = 40, azimuth: float = -60, sky: float = 0.5, sun: float = 3) -> None:
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Sky")
    if scene.world.node_tree is None:
        scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (sky, sky, sky, 1)
    lamp = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    lamp.data.energy, lamp.data.angle = sun, math.radians(3)
    lamp.rotation_euler = (math.radians(90 - elevation), 0, math.radians(azimuth))
    scene.collection.objects.link(lamp)


def camera(eye: tuple[float, ...], target: tuple[float, ...], lens: float = 50) -> Any:
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.data.lens, scene.camera.location = lens, eye
    scene.camera.rotation_euler = (Vector(target) - Vector(eye)).to_track_quat("-Z", "Y").to_euler()
    scene.collection.objects.link(scene.camera)
    return scene.camera


def render(path: Path, size: tuple[int, int], samples: int = 16, look: str = "Standard") -> None:
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.max_bounces = samples, False, 3
    scene.view_settings.view_transform = look
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)


def leave(status: int = 0) -> NoReturn:
    """The bpy module may hang at exit beside numba, and 4.2's crashes after a property callback."""
    texloom.unregister()
    sys.stdout.flush()
    os._exit(status)
