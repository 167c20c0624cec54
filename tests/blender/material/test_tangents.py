from operator import methodcaller

import bpy
import numpy as np
import photos
import pytest

from texloom.engines.mesh.surface import Surface
from texloom.engines.mesh.tangents import tangents


def read(items, name, width, dtype=np.float32):
    values = np.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def agreement(mesh):
    """For each corner of a triangle with UV area: whether it is within 1° of Blender's tangent."""
    surface = Surface(
        read(mesh.vertices, "co", 3),
        read(mesh.loops, "vertex_index", 1, np.int32),
        read(mesh.corner_normals, "vector", 3),
        read(mesh.loop_triangles, "loops", 3, np.int32),
        read(mesh.loop_triangles, "polygon_index", 1, np.int32),
    )
    uvs = read(mesh.uv_layers[0].data, "uv", 2)
    ours = tangents(surface, uvs)
    assert np.linalg.norm(ours[..., :3], axis=2) == pytest.approx(1, abs=1e-3)
    mesh.calc_tangents(uvmap=mesh.uv_layers[0].name)
    theirs = read(mesh.loops, "tangent", 3)[surface.triangles]
    signs = read(mesh.loops, "bitangent_sign", 1)[surface.triangles]
    close = ((ours[..., :3] * theirs).sum(2) > np.cos(np.radians(1))) & (ours[..., 3] == signs)
    return close[np.linalg.det(np.diff(uvs[surface.triangles], axis=1)) != 0].ravel()


def mirror(mesh):
    uvs = read(mesh.uv_layers[0].data, "uv", 2)
    uvs[:, 0] = np.abs(uvs[:, 0] - 0.5)
    mesh.uv_layers[0].data.foreach_set("uv", uvs.ravel())


@pytest.mark.parametrize("shape", ["monkey", "torus", "uv_sphere", "cube"])
@pytest.mark.parametrize("is_smooth", [False, True])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_tangents_are_blenders(shape, is_smooth, is_mirrored):
    getattr(bpy.ops.mesh, f"primitive_{shape}_add")()
    mesh = bpy.context.object.data
    mesh.shade_smooth() if is_smooth else mesh.shade_flat()
    if is_mirrored:
        mirror(mesh)
    assert agreement(mesh).mean() > 0.99


@pytest.mark.parametrize("model", ["chair", pytest.param("ship", marks=pytest.mark.slow)])
def test_so_they_are_on_artists_models(model, cube):
    paths = sorted((photos.SHARED / "models" / model).glob("*.gl*"))
    if not paths:
        pytest.skip("The models are not beside the checkout")
    bpy.data.objects.remove(cube)
    bpy.ops.import_scene.gltf(filepath=str(paths[0]))
    meshes = [mesh for mesh in bpy.data.meshes if mesh.uv_layers]
    for change in methodcaller("update"), mirror, methodcaller("shade_flat"):
        for mesh in meshes:
            change(mesh)
        assert np.concatenate([agreement(mesh) for mesh in meshes]).mean() > 0.99


def test_collapsed_uvs_still_give_tangents(cube):
    cube.data.uv_layers[0].data.foreach_set("uv", np.zeros(48, np.float32))
    assert not len(agreement(cube.data))
