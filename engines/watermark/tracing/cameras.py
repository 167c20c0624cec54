"""A pinhole camera, and how its picture moves when it does."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...errors import TexloomError
from ...maps import Pixels, Reals
from ..settings import LEAST_POINTS


@dataclass(frozen=True)
class Camera:
    """In its own space x is right, y down and z forward. Pixels count from the top left corner."""

    rotation: Reals  # (3, 3), from the world
    position: Reals
    focal: float  # pixels
    centre: Reals  # the principal point

    def to_bytes(self) -> bytes:
        return np.array([*self.rotation.flat, *self.position, self.focal, *self.centre]).tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Camera":
        values = np.frombuffer(data)
        return cls(values[:9].reshape(3, 3), values[9:12], float(values[12]), values[13:])

    def to_own(self, points: Reals) -> Reals:
        return (points - self.position) @ self.rotation.T

    def project(self, own: Reals) -> Reals:
        return self.focal * own[..., :2] / own[..., 2:] + self.centre

    def cropped(self, corner: Reals, factor: float) -> "Camera":
        """For the picture from `corner` on, enlarged by `factor`."""
        return replace(self, focal=self.focal * factor, centre=(self.centre - corner) * factor)

    def moved(self, step: Reals, pivot: Reals) -> "Camera":
        """As if the model had turned by `step[:3]` about `pivot`, which is in the camera's space.

        `step[3:6]` moves it, in shares of its distance. `step[6]` is a dolly zoom.
        """
        turn, distance = rotation_by(step[:3]), np.linalg.norm(pivot)
        zoom = float(np.exp(step[6]))
        target = pivot + distance * step[3:6] + (0, 0, pivot[2] * (zoom - 1))
        rotation = turn @ self.rotation
        position = self.position + pivot @ self.rotation - target @ rotation
        return Camera(rotation, position, self.focal * zoom, self.centre)

    def flows(self, own: Pixels, pivot: Reals) -> Pixels:
        """(..., 2, 7): how far each point moves in the picture with each part of a step."""
        arms, depth = own - pivot.astype(own.dtype), own[..., 2:, None]
        axes = np.eye(3, dtype=own.dtype)
        moves = np.zeros((*own.shape, 7), own.dtype)
        for n, axis in enumerate(axes):
            moves[..., n] = np.cross(axis, arms)
        moves[..., 3:6], moves[..., 2, 6] = axes * np.linalg.norm(pivot), pivot[2]
        rays = own[..., :2, None] / depth
        flows = (moves[..., :2, :] - rays * moves[..., 2:, :]) / depth
        flows[..., 6:] += rays
        return flows * own.dtype.type(self.focal)


def rotation_by(vector: Reals) -> Reals:
    """Rodrigues' formula."""
    angle, skew = float(np.linalg.norm(vector)), np.cross(np.eye(3), vector)
    half = np.sinc(angle / (2 * np.pi))
    return np.eye(3) + np.sinc(angle / np.pi) * skew + half**2 / 2 * skew @ skew


def from_points(points: Reals, pixels: Reals, start: Camera) -> Camera:
    """Perspective-n-point, by Levenberg-Marquardt from all around the model."""
    if (
        len(points) < LEAST_POINTS
        or min(np.ptp(points, axis=0).max(), np.ptp(pixels, axis=0).max()) <= 0
    ):
        raise TexloomError(f"A camera needs {LEAST_POINTS} matching points, far apart. Add more")
    distance = start.focal * np.std(points, axis=0).sum() / np.std(pixels, axis=0).sum()
    ray = np.append((pixels.mean(axis=0) - start.centre) / start.focal, 1)
    turns = [np.zeros(3), *(np.array(one) for one in product((-1.2, 1.2), (-2, 0, 2), (-1.2, 1.2)))]
    fits = []
    for turn in turns:
        rotation = rotation_by(turn) @ start.rotation
        position = points.mean(axis=0) - distance * ray @ rotation
        fits.append(_fitted(points, pixels, replace(start, rotation=rotation, position=position)))
    return min(fits, key=lambda fit: fit[0])[1]


def _fitted(points: Reals, pixels: Reals, camera: Camera) -> tuple[float, Camera]:
    lens = camera.focal

    def errors(one: Camera) -> Reals:
        """Few clicks say little of the lens, so halving it costs as much as a slip of 3 pixels."""
        own = one.to_own(points)
        slips = (
            (pixels - one.project(own)).ravel()
            if own[:, 2].min() > 0
            else np.inf * pixels.ravel() ** 0
        )
        return np.append(slips, 4 * np.log(lens / one.focal))

    damping, left = 0.01, errors(camera)
    for _ in range(60 if np.isfinite(left).all() else 0):
        own = camera.to_own(points)
        pivot = own.mean(axis=0)
        jacobian = np.vstack([camera.flows(own, pivot).reshape(-1, 7), 4 * np.eye(7)[6]])
        normal = jacobian.T @ jacobian
        step = np.linalg.solve(normal + damping * np.diag(np.diag(normal) + 1), jacobian.T @ left)
        trial = camera.moved(step.clip(-0.7, 0.7), pivot)
        if (then := errors(trial)) @ then < left @ left:
            camera, left, damping = trial, then, damping / 4
        else:
            damping *= 8
    return float(left @ left), camera
