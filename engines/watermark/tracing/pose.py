"""The exact camera of a screenshot, from a rough one: by its edges first, and then its pixels."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...errors import TexloomError
from ...imaging.blur import blur
from ...imaging.morphology import dilate
from ...maps import Pixels, Reals
from ...progress import Progress
from .cameras import Camera
from .regression import gauss_newton
from .rendering import Renderer, Rendering

_EDGES = (False, False)
_REACH = 0.13  # of the picture's longer side: how far the model may be from where it is expected
_ROLLS, _SIZES = np.radians([-3, 0, 3]), (0.93, 0.965, 1, 1.035, 1.07)
_COARSE, _STARTS = 110, 4  # pixels across the model; poses that are followed
_LEVELS = ((220, 8), (440, 6), (800, 3))  # pixels across the model, and steps at the most


@dataclass(frozen=True)
class Window:
    """The part of the screenshot around the model, perhaps reduced."""

    corner: Reals
    box: tuple[int, int, int, int]
    factor: float
    shape: tuple[int, int]

    @classmethod
    def around(
        cls, renderer: Renderer, camera: Camera, shape: tuple[int, ...], size: float, margin: float
    ) -> "Window":
        """`size` is the most pixels across the model, and `margin` is in the screenshot's."""
        own = camera.to_own(renderer.textured)
        places, whole = camera.project(own[own[:, 2] > 0]), np.array(shape[1::-1])
        low, high = places.min(axis=0, initial=np.inf), places.max(axis=0, initial=-np.inf)
        if len(places) and len(places) < len(own):
            low, high = np.zeros(2), whole
        low, high = low.clip(0, whole), high.clip(0, whole)
        if (high - low).min() < 16:
            raise TexloomError(
                "The camera hardly sees the model. Line it up with the screenshot, or match points"
            )
        step = max(1.0, float(np.sqrt(np.prod(high - low))) / size)
        low = np.floor((low - margin - 4 * step).clip(0))
        width, height = ((np.minimum(high + margin + 4 * step, whole) - low) / step).astype(int)
        return cls(
            low, (*low, *(low + np.array([width, height]) * step)), 1 / step, (height, width)
        )

    def of(self, picture: Pixels) -> Pixels:
        """Of one channel."""
        box = np.minimum(self.box, picture.shape[::-1] * 2)
        image = Image.fromarray(np.ascontiguousarray(picture))
        return np.asarray(image.resize(self.shape[::-1], Image.Resampling.LANCZOS, tuple(box)))

    def render(self, renderer: Renderer, camera: Camera, samples: int) -> Rendering:
        return renderer.render(camera.cropped(self.corner, self.factor), self.shape, samples)


def refine(found: Pixels, renderer: Renderer, rough: Camera, progress: Progress) -> Camera:
    fits = []
    for number, start in enumerate(_starts(found, renderer, rough)):
        progress(0.1 + 0.1 * number, "Finding the camera")
        fits.append(_aligned(found, renderer, start, _COARSE, 12))
    fits = sorted(fits, key=lambda fit: -fit[0])[:2]
    for number, (size, steps) in enumerate(_LEVELS):
        progress(0.5 + 0.15 * number, "Finding the camera")
        each = [_aligned(found, renderer, camera, size, steps) for _, camera in fits]
        fits = [max(each, key=lambda fit: fit[0])]
    return fits[0][1]


def _features(rendering: Rendering) -> Pixels:
    """Whose local mixtures can look like the lit model, against any background."""
    colour = rendering.seen[..., :1]
    channels = [rendering.cover[..., None], colour, (0.2 + colour) * rendering.normals]
    planes = np.concatenate(channels, axis=2).transpose(2, 0, 1)
    return np.dstack([blur(plane, 0.7, _EDGES) for plane in planes])


def _pivot(rendering: Rendering, camera: Camera) -> tuple[Pixels, Reals]:
    """Each pixel's point in the camera's space, also just beside the model, and their middle."""
    near = np.where(rendering.cover > 0.99, rendering.nearness, dilate(rendering.nearness, 3))
    x, y = np.meshgrid(*(np.arange(length) + 0.5 for length in near.shape[::-1]))
    rays = np.dstack([(np.dstack([x, y]) - camera.centre) / camera.focal, np.ones(near.shape)])
    usual = float(np.median(near[near > 0])) if near.any() else 1.0
    own = (rays / np.where(near > 0, near, usual)[..., None]).astype(np.float32)
    return own, rays[near > 0].mean(axis=0) / usual if near.any() else np.array([0, 0, 1.0])


def _starts(found: Pixels, renderer: Renderer, rough: Camera) -> list[Camera]:
    """The shifts, sizes and rolls at which the model's edges best run along the picture's."""
    reach = _REACH * max(found.shape)
    window = Window.around(renderer, rough, found.shape, _COARSE, reach)
    small = rough.cropped(window.corner, window.factor)
    _, pivot = _pivot(window.render(renderer, rough, 1), small)
    shape = [length + 2 * int(reach * window.factor / 2 + 1) for length in window.shape]
    theirs = np.fft.fft2(_directions(blur(window.of(found), 0.7, _EDGES)[..., None], 0.012), shape)
    down, across = (np.fft.fftfreq(length, 1 / length) for length in shape)
    allowed = np.hypot(down[:, None], across) <= reach * window.factor
    options = []
    for roll, size in product(_ROLLS, _SIZES):
        move = pivot / np.linalg.norm(pivot) * (1 / size - 1)
        camera = rough.moved(np.array([0, 0, roll, *move, 0]), pivot)
        ours = _directions(_features(window.render(renderer, camera, 2)), 0.05)
        scores = np.fft.ifft2(theirs * np.fft.fft2(ours, shape).conj()).real * allowed
        scores /= np.linalg.norm(ours) + 1e-9
        rows, columns = np.nonzero(scores == dilate(scores, 3))
        for n in np.argsort(-scores[rows, columns])[:2]:
            shift = np.array([across[columns[n]], down[rows[n]]])
            options.append((scores[rows[n], columns[n]], shift, size, camera))
    starts: list[tuple[Reals, float, Camera]] = []
    for _, shift, size, camera in sorted(options, key=lambda option: -option[0]):
        is_new = all(
            np.linalg.norm(shift - other) > 4 or abs(size - theirs_size) > 0.05
            for other, theirs_size, _ in starts
        )
        if is_new and len(starts) < _STARTS:
            # As a turn of the camera, which is what moves a picture without changing its view.
            turn = np.array([-shift[1], shift[0], 0]) / small.focal
            starts.append((shift, size, camera.moved(np.append(turn, np.zeros(4)), np.zeros(3))))
    return [camera for _, _, camera in starts]


def _directions(planes: Pixels, faint: float) -> NDArray[np.complexfloating[Any, Any]]:
    """The structure tensor as a doubled angle, of length near 1 on any edge that is not faint."""
    down, across = np.gradient(planes, axis=(0, 1))
    squares = np.square(across + 1j * down)
    return squares.sum(axis=2) / (np.abs(squares).sum(axis=2) + faint**2)


def _aligned(
    found: Pixels, renderer: Renderer, camera: Camera, size: float, steps: int
) -> tuple[float, Camera]:
    """By Gauss-Newton steps; and how much of the screenshot it explains."""
    try:
        window = Window.around(renderer, camera, found.shape, size, 12)
    except TexloomError:
        return -np.inf, camera
    picture, fit = blur(window.of(found), 0.6, _EDGES), 0.0
    for _ in range(steps):
        rendering = window.render(renderer, camera, 2)
        small = camera.cropped(window.corner, window.factor)
        own, pivot = _pivot(rendering, small)
        flows = small.flows(own, pivot)
        weights = dilate(rendering.cover > 0, 3).astype(np.float32)
        normal, pull, fit = gauss_newton(picture, _features(rendering), flows, weights, 10)
        step = np.linalg.solve(normal + 1e-5 * np.diag(np.diag(normal)) + 400 * np.eye(7), pull)
        moves = np.linalg.norm(flows[weights > 0][::7] @ step, axis=1)
        farthest = float(moves.max(initial=0))
        camera = camera.moved(step * min(1.3, 4 / (farthest + 1e-9)), pivot)
        if farthest < 0.08:
            break
    return fit / window.factor**2, camera
