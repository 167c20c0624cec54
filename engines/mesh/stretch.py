"""What a UV map spans in the world, and whether it is a fair unwrap. This needs numpy alone."""

from dataclasses import dataclass

import numpy as np

from ..maps import Reals
from .surface import FLAT_SHARE, Sample, unit

MISSING = "it has no UV map"
COLLAPSED = "its UVs are collapsed"
STRETCHED = "its UVs are stretched"
SIDEWAYS = "its UVs would lay courses on their side"

_ON_FLAT, _ON_CURVED = np.log(1.045), np.log(1.35)  # the stretch that passes
_CURVED_SHARE = 0.1  # of the area, which may fail: no curved surface unwraps evenly
_TILT = np.cos(np.radians([3, 20]))  # of courses, on flat and on curved faces


@dataclass(frozen=True)
class Span:
    """A unit of U spans the length of `u` times the object's scale, and V likewise."""

    u: Reals
    v: Reals

    def at(self, scale: Reals) -> tuple[float, float]:
        return float(np.linalg.norm(self.u * scale)), float(np.linalg.norm(self.v * scale))


class Unwrap:
    """A sample's UVs, on an object with this (3, 3) matrix."""

    def __init__(self, sample: Sample, matrix: Reals) -> None:
        self.span: Span | None = None
        self._sample, self._is_oblong = sample, False
        if sample.uvs is None or not len(sample.areas):
            return
        uvs = np.nan_to_num(sample.uvs, posinf=0, neginf=0)
        steps, edges = uvs[:, 1:] - uvs[:, :1], sample.points[:, 1:] - sample.points[:, :1]
        self._has_area = has_area = np.abs(np.linalg.det(steps)) > 1e-13
        self._areas = areas = sample.areas[has_area]
        if not len(areas):
            return
        local = np.linalg.solve(steps[has_area], edges[has_area])  # a row for U, and one for V
        self._tangents = local @ matrix.T
        self._normals = unit(sample.normals[has_area] @ np.linalg.pinv(matrix))
        lengths = np.linalg.norm(self._tangents, axis=2) + 1e-30
        even = np.sqrt(np.linalg.norm(np.cross(*self._tangents.swapaxes(0, 1)), axis=1))
        self._spans = np.full(2, _median(even, areas))
        oblong = np.array([_median(one, areas) for one in lengths.T])
        # U and V get their own scales only where the faces agree on them, as on a scaled plane.
        errors = [areas @ np.abs(np.log(lengths / one)).sum(1) for one in (oblong, self._spans)]
        shares = np.einsum("t,tac->ac", areas, (local / lengths[..., None]) ** 2)
        if errors[0] < 0.5 * errors[1]:
            self._spans, self._is_oblong = oblong, abs(np.log(oblong[0] / oblong[1])) > 2 * _ON_FLAT
        ways = np.sqrt(shares)
        reach = np.linalg.norm(ways * np.linalg.norm(matrix, axis=0), axis=1)
        self.span = Span(*(ways * (self._spans / (reach + 1e-30))[:, None]))

    def fault(self, has_direction: bool, is_new: bool) -> str:
        """Why the texture is better projected, or "".

        What `is_new` must also be level and square. Later an object may be turned, and a plane
        scaled along one side. Only a texture that `has_direction` must be level on curved faces.
        """
        if self._sample.uvs is None:
            return MISSING
        if self.span is None:
            return COLLAPSED
        areas, total = self._areas, self._sample.areas.sum()
        singular = np.linalg.svd(self._tangents / self._spans[:, None], compute_uv=False)
        stretch = np.abs(np.log(singular + 1e-30)).max(axis=1)
        lost = total - areas[stretch < np.log(8)].sum()
        is_palette = np.prod(self._spans) > 100 * total and len(areas) > 12
        if lost > 0.05 * total or is_palette:
            return COLLAPSED
        is_flat = self._sample.is_flat[self._has_area]
        if (
            lost > 0.01 * total
            or areas[is_flat & (stretch > _ON_FLAT)].sum() > FLAT_SHARE * total
            or areas[stretch > _ON_CURVED].sum() > _CURVED_SHARE * total
            or (is_new and self._is_oblong)
        ):
            return STRETCHED
        uphill = unit(np.array([0.0, 0, 1]) - self._normals * self._normals[:, 2:])
        level = (unit(self._tangents[:, 1]) * uphill).sum(axis=1)
        is_wall = (np.abs(self._normals[:, 2]) < 0.87) & is_new
        if areas[is_wall & is_flat & (level < _TILT[0])].sum() > FLAT_SHARE * total or (
            has_direction and areas[is_wall & (level < _TILT[1])].sum() > _CURVED_SHARE * total
        ):
            return SIDEWAYS
        return ""


def _median(values: Reals, weights: Reals) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), weights.sum() / 2)]])
