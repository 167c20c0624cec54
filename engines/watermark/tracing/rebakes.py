"""A model that was unwrapped anew and rebaked: each of its texels' place in the originals."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from ...compute.random import uniforms
from ...errors import TexloomError
from ...maps import Reals
from ...mesh.nearest import Nearest
from ...mesh.raster import rasterise
from ...mesh.surface import Indices, unit
from .cameras import rotation_by
from .models import Model
from .views import Texture, View, sample_uvs

_POINTS = 1500
_SAME_PLACE = 0.02  # of the model's radius
_SHEET = 0.004  # likewise: how thick one may be, and still be told from its other side


class Original:
    """The model that was sold."""

    def __init__(self, model: Model, colours: Sequence[Texture]) -> None:
        self._model, self._colours, self._nearest = model, colours, Nearest(model.corners)
        self._middle, self._radius, self._axes = _moments(model.corners)

    def laid_on(self, found: Model, colours: Sequence[Texture]) -> Model:
        """`found`, however it was moved, turned, mirrored or scaled, back in its place."""
        middle, radius, axes = _moments(found.corners)
        owners, shares = _scattered(found.corners)
        points = np.einsum("nc,nci->ni", shares, found.corners[owners])
        normals, theirs = (
            _normals(found.corners)[owners],
            _brightness(found, colours, owners, shares),
        )
        signs = [np.diag(one) for one in product((1.0, -1), repeat=3)]
        turns = [
            np.eye(3)[list(order)] @ sign for order in permutations(range(3)) for sign in signs
        ]
        turns += [self._axes @ turn @ axes.T for turn in turns]
        starts = [np.eye(4)]
        for turn in turns:
            starts.append(np.eye(4))
            starts[-1][:3, :3] = turn * self._radius / radius
            starts[-1][:3, 3] = self._middle - starts[-1][:3, :3] @ middle

        def rated(matrix: Reals, count: int) -> float:
            """Distance, and unlike colours where a shape fits in several ways."""
            moved = _moved(matrix, points[:count])
            _, owners, shares, away = self._partners(
                moved, unit(normals[:count] @ matrix[:3, :3].T)
            )
            ours = _brightness(self._model, self._colours, owners, shares)
            pair = ours - ours.mean(), theirs[:count] - theirs[:count].mean()
            likeness = (
                pair[0] @ pair[1] / (np.linalg.norm(pair[0]) * np.linalg.norm(pair[1]) + 1e-9)
            )
            return float((away.mean() / self._radius + 1e-3) * (1.2 - likeness))

        likely = sorted(starts, key=lambda matrix: rated(matrix, 200))[:6]
        fits = [self._iterated(matrix, points, normals) for matrix in likely]
        best = min(fits, key=lambda matrix: rated(matrix, _POINTS))
        corners = _moved(best, found.corners).astype(np.float32)
        order = slice(None, None, 1 if np.linalg.det(best) > 0 else -1)
        return replace(found, corners=corners[:, order], uvs=found.uvs[:, order])

    def view_from(self, found: Model, number: int, side: int, samples: int) -> View:
        """Of the texture `number` of a model that lies in place, at `side` pixels a side."""
        corners, uvs = found.corners[found.textures == number], found.uvs[found.textures == number]
        uvs = uvs - np.floor(uvs.mean(axis=1, keepdims=True))
        owners = rasterise(uvs, side * samples, 0)
        rows, columns = np.nonzero(owners >= 0)
        places = np.stack([columns + 0.5, len(owners) - 0.5 - rows], axis=1) / len(owners)
        owners = owners[rows, columns]
        spans = (uvs[:, 1:] - uvs[:, :1]).astype(float)
        to_shares = np.linalg.pinv(spans)[owners]
        shares = np.einsum("nu,nuk->nk", places - uvs[owners, 0], to_shares)
        shares = np.column_stack([1 - shares.sum(axis=1), shares]).clip(-0.5, 1.5)
        points = np.einsum("nc,nci->ni", shares, corners[owners])
        _, owners, shares, away = self._partners(points, _normals(corners)[owners])
        view = View(
            np.full((side * samples,) * 2, -1, np.int32),
            np.zeros((side * samples, side * samples, 2), np.float32),
            samples,
        )
        is_near = away < _SAME_PLACE * self._radius
        view.textures[rows, columns] = np.where(is_near, self._model.textures[owners], -1)
        view.uvs[rows, columns] = _uvs_at(self._model, owners, shares)
        return view

    def _partners(self, points: Reals, normals: Reals) -> tuple[Reals, Indices, Reals, Reals]:
        """The nearest points, their triangles and shares, and how far they are."""
        owners, shares = self._nearest.to(points, normals, _SHEET * self._radius)
        nearest = np.einsum("nc,nci->ni", shares, self._model.corners[owners])
        return nearest, owners, shares, np.linalg.norm(nearest - points, axis=1)

    def _iterated(self, matrix: Reals, points: Reals, normals: Reals) -> Reals:
        """Iterative closest point, from points to planes, with a scale."""
        for _ in range(20):
            moved = _moved(matrix, points)
            nearest, owners, _, away = self._partners(moved, unit(normals @ matrix[:3, :3].T))
            planes, arms = (
                _normals(self._model.corners[owners]),
                (moved - self._middle) / self._radius,
            )
            weights = 1 / np.sqrt(1 + np.square(away / (2 * np.median(away) + 1e-6 * self._radius)))
            rows = np.column_stack([np.cross(arms, planes), planes, (arms * planes).sum(axis=1)])
            gaps = ((nearest - moved) * planes).sum(axis=1) / self._radius
            step = np.linalg.lstsq(rows * weights[:, None], gaps * weights, rcond=1e-3)[0].clip(
                -0.2, 0.2
            )
            change = np.eye(4)
            change[:3, :3] = rotation_by(step[:3]) * np.exp(step[6])
            change[:3, 3] = self._middle - change[:3, :3] @ self._middle + step[3:6] * self._radius
            matrix = change @ matrix
            if np.abs(step).max() < 1e-6:
                break
        return matrix


def _moved(matrix: Reals, points: Reals) -> Reals:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _crossed(corners: Reals) -> Reals:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).astype(float)


def _normals(corners: Reals) -> Reals:
    return unit(_crossed(corners))


def _moments(corners: Reals) -> tuple[Reals, float, Reals]:
    """The surface's centroid, its root mean square radius and its principal axes, as columns."""
    areas = np.linalg.norm(_crossed(corners), axis=1)
    if not areas.sum() > 0:
        raise TexloomError("A model has no surface. Name one with faces")
    middle = areas @ corners.mean(axis=1) / areas.sum()
    arms = np.concatenate([corners - middle, (corners - middle).sum(axis=1, keepdims=True)], axis=1)
    spread = np.einsum("t,tci,tcj->ij", areas, arms, arms) / (12 * areas.sum())
    return middle, float(np.sqrt(np.trace(spread))), np.linalg.eigh(spread)[1]


def _scattered(corners: Reals) -> tuple[Indices, Reals]:
    """Points that lie evenly on the surface: their triangles and shares."""
    areas = np.linalg.norm(_crossed(corners), axis=1).cumsum()
    draws = uniforms(3 * _POINTS, 0, "surface").reshape(3, -1)
    root = np.sqrt(draws[1])
    shares = np.stack([1 - root, root * (1 - draws[2]), root * draws[2]], axis=1)
    return np.searchsorted(areas, draws[0] * areas[-1]).astype(np.int32), shares


def _uvs_at(model: Model, owners: Indices, shares: Reals) -> Reals:
    """With V down."""
    return np.einsum("nc,ncu->nu", shares, model.uvs[owners]) * (1, -1) + (0, 1)


def _brightness(model: Model, colours: Sequence[Texture], owners: Indices, shares: Reals) -> Reals:
    uvs, out = _uvs_at(model, owners, shares), np.zeros(len(owners))
    for number, texture in enumerate(colours):
        own = model.textures[owners] == number
        out[own] = sample_uvs(texture.reduced(np.divide(texture.shape, 128)), uvs[own])[:, 0]
    return out
