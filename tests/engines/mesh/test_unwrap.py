from dataclasses import replace

import meshes
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from texloom.engines.errors import TexloomError
from texloom.engines.mesh.layouts import fault_of, overlap_of
from texloom.engines.mesh.raster import rasterise
from texloom.engines.mesh.unwrapping.topology import components
from texloom.engines.mesh.unwrapping.unwrap import unwrap

SIDE, GAP = 512, 6


class Layout:
    def __init__(self, *surfaces, side=SIDE, gap=GAP):
        self.notes, self.side, self.gap = [], side, gap
        self.maps = unwrap(surfaces, side, gap, self.notes)
        pairs = zip(self.maps, surfaces, strict=True)
        self.uvs = np.concatenate([uvs[mesh.triangles] for uvs, mesh in pairs])
        self.points = np.concatenate([mesh.points() for mesh in surfaces])
        edges = np.diff(self.points.astype(float), axis=1)
        flat = np.diff(self.uvs.astype(float), axis=1)
        self.areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2
        self.covered = np.linalg.det(flat) / 2
        self.real = self.areas > 1e-6 * self.areas.sum()
        jacobians = np.linalg.pinv(edges[self.real]) @ flat[self.real]
        self.densities = np.linalg.svd(jacobians, compute_uv=False)
        same = np.unique(self.uvs.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 3)
        joined = components(same.size, same[:, :2].ravel(), same[:, 1:].ravel())
        self.islands = joined[same[:, 0]]

    def count(self):
        return len(np.unique(self.islands[self.real]))

    def least_gap(self):
        """In texels, from any corner to any edge of another island."""
        start = (self.uvs[self.real] @ np.array([1, 1j])) * self.side
        edge = (np.roll(start, -1, 1) - start).ravel()
        start, islands = start.ravel(), self.islands[self.real].repeat(3)
        corners, first = np.unique(start, return_index=True)
        along = (corners[:, None] - start) / edge
        away = np.abs((along - along.real.clip(0, 1)) * edge)
        return away[islands[first, None] != islands].min(initial=np.inf)

    def check(self):
        assert (self.covered[self.real] > 0).all()
        assert overlap_of(self.uvs, 1024) < 2e-4
        assert not self.notes
        assert self.least_gap() > self.gap - 0.01
        assert (
            np.abs(self.uvs[self.real] - 0.5).max() * self.side < (self.side - self.gap + 0.01) / 2
        )


def doubled(mesh, step):
    faces = meshes.faces_of(mesh)
    return meshes.surface(mesh.positions, faces + [face[::step] for face in faces])


def dome():
    return meshes.sheet(lambda u, v: (u, v, u * (1 - u) + v * (1 - v)), 6, 6)


SHAPES = {
    "cube": (meshes.boxes, 0.6),
    "torus": (meshes.torus, 0.45),
    "noisy": (lambda: meshes.torus(0.04), 0.35),
    "helix": (meshes.ramp, 0.35),
    "ribbon": (lambda: meshes.sheet(lambda u, v: (100 * u, v, 0 * u), 100, 1), 0.55),
    "double-sided": (lambda: doubled(dome(), -1), 0.35),
    "duplicated": (lambda: doubled(dome(), 1), 0.35),
    "planks": (lambda: meshes.boxes(40, (1, 0.05, 0.02)), 0.5),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_laid_out_evenly_and_fills_the_square(name):
    make, coverage = SHAPES[name]
    layout = Layout(make())
    layout.check()
    assert layout.covered.sum() > coverage
    assert layout.densities.min() > 0.7 * np.median(layout.densities)
    assert fault_of(layout.uvs, layout.points, SIDE) == ""


@settings(max_examples=20)
@given(st.integers(0, 9999), st.integers(3, 12), st.integers(1, 25), st.booleans())
def test_any_soup_of_faces_is_laid_out(seed, vertices, count, on_a_grid):
    """Twisted, non-manifold and, on a grid, coincident or with no area."""
    rng = np.random.default_rng(seed)
    positions = rng.integers(0, 3, (vertices, 3)) if on_a_grid else rng.random((vertices, 3))
    faces = [rng.permutation(vertices)[: rng.integers(3, 7)] for _ in range(count)]
    Layout(meshes.surface(positions, faces), meshes.boxes(size=(0.2, 0.2, 0.2))).check()


def test_objects_share_one_density_and_rectangles_lie_straight():
    small = meshes.boxes(size=(0.5, 0.3, 0.4))
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    layout = Layout(meshes.boxes(), replace(small, positions=small.positions @ turn))
    assert layout.densities.max() < 1.001 * layout.densities.min()
    for uvs in layout.maps:
        assert np.abs(np.diff(uvs.reshape(-1, 4, 2), axis=1)).min(2).max() < 1e-4


def test_split_vertices_make_no_more_islands():
    assert Layout(meshes.split(meshes.torus())).count() == Layout(meshes.torus()).count()


def test_the_sides_of_a_thin_plank_are_stitched():
    assert Layout(meshes.boxes(40, (1, 0.02, 0.02))).count() <= 3 * 40


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_the_unit_of_length_does_not_matter(scale):
    mesh = meshes.torus()
    layout = Layout(replace(mesh, positions=mesh.positions * np.float32(scale)))
    layout.check()
    assert layout.covered.sum() > 0.45


def test_unused_corners_and_meshes_with_no_area_are_at_zero():
    cube = meshes.boxes()
    part = replace(cube, triangles=cube.triangles[4:], faces=cube.faces[4:])
    line, empty = meshes.surface(np.arange(9), [(0, 1, 2)]), meshes.surface([], [])
    maps = unwrap([empty, part, line], SIDE, GAP, [])
    assert [uvs.shape for uvs in maps] == [(0, 2), (24, 2), (3, 2)]
    assert maps[1][8:].all() and not maps[1][:8].any() and not maps[2].any()
    assert not unwrap([line], SIDE, GAP, [])[0].any()


def test_a_vertex_at_nan_spoils_only_its_own_triangles():
    mesh = dome()
    mesh.positions[10] = np.nan
    uvs = unwrap([mesh], SIDE, GAP, [])[0][mesh.triangles]
    whole = np.isfinite(mesh.points()).all((1, 2))
    assert np.isfinite(uvs).all()
    assert fault_of(uvs[whole], mesh.points()[whole], SIDE) == ""


def test_many_islands_narrow_the_gap_and_say_so():
    layout = Layout(meshes.boxes(60), side=256, gap=16)
    (note,) = layout.notes
    assert f"are {round(layout.least_gap())} pixels apart instead of 16" in note
    assert layout.covered.sum() > 0.2


def test_islands_that_cannot_fit_are_refused():
    with pytest.raises(TexloomError, match="higher resolution"):
        unwrap([meshes.boxes(200)], 16, 16, [])


def test_threads_change_nothing(monkeypatch):
    found = []
    for threads in "1", "3":
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        uvs = Layout(meshes.torus(0.04)).uvs
        found.append(uvs.tobytes() + rasterise(uvs, 128, 4).tobytes())
    assert found[0] == found[1]
