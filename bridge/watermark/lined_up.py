"""The camera that is lined up with a screenshot. It remembers what it changed in the scene."""

from typing import Any

import bpy
from bpy.types import Image, Object, Scene, SpaceView3D

_CAMERA, _SIZE = "texloom_scene_camera", "texloom_scene_size"


def camera_in(scene: Scene | None) -> Object | None:
    """The scene's camera, if it is one of these."""
    camera: Any = scene and scene.camera
    return camera if camera and _SIZE in camera else None


def shows(camera: Object, image: Image | None) -> bool:
    return any(one.image == image for one in getattr(camera.data, "background_images", ()))


def look_through(scene: Scene, space: SpaceView3D, image: Image) -> None:
    camera: Any = camera_in(scene) or _new_camera(scene, space)
    camera.data.background_images.clear()
    shown = camera.data.background_images.new()
    shown.image, shown.display_depth, shown.frame_method = image, "FRONT", "FIT"
    scene.camera, camera.data.show_background_images = camera, True
    scene.render.resolution_x, scene.render.resolution_y = image.size
    view: Any = space.region_3d
    # A locked view cannot zoom its frame, which by default is half as wide as the view.
    view.view_camera_zoom, view.view_camera_offset = 10, (0, 0)
    view.view_perspective, space.lock_camera = "CAMERA", True


def remove(scene: Scene, camera: Any) -> None:
    # A view that stayed locked would move the user's own camera.
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        for space in area.spaces:
            if isinstance(space, SpaceView3D) and space.lock_camera:
                space.lock_camera, space.region_3d.view_perspective = False, "PERSP"
    scene.camera = camera.get(_CAMERA)
    scene.render.resolution_x, scene.render.resolution_y = camera[_SIZE]
    bpy.data.batch_remove([camera, camera.data] if camera.data.users == 1 else [camera])


def _new_camera(scene: Scene, space: Any) -> Object:
    lens = bpy.data.cameras.new("Screenshot")
    lens.lens, lens.clip_start, lens.clip_end = 35, space.clip_start, space.clip_end
    camera = bpy.data.objects.new("Screenshot", lens)
    camera.matrix_world = space.region_3d.view_matrix.inverted()
    camera[_CAMERA] = scene.camera
    camera[_SIZE] = scene.render.resolution_x, scene.render.resolution_y
    scene.collection.objects.link(camera)
    return camera
