"""The stages of Racz, "Low-Level Texture Synthesis" (2025). Each gives grey values at points."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..compute.random import uniforms
from ..imaging.noise import Torus, ramp, ridged
from ..maps import Pixels

LAYERS = 20

_RING = np.array([(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1) if x or y], np.float32)
_SOBEL = np.array([(-1, 0, 1, -2, 2, -1, 0, 1), (-1, -2, -1, 0, 0, 1, 2, 1)], np.float32)
_STRETCH = 1.25
_RUN = 8  # neighbouring points that are ruled out of a layer together
_STEEPEST = 9.5  # a Lipschitz bound on the noise's slope, over its size
_REACH = 0.33  # the most that the finer octaves are taken to add to the first


@dataclass(frozen=True)
class Layer:
    """One sheet of shards."""

    torus: Torus
    key: str
    size: float
    angle: float  # of the shards' long axis
    threshold: float  # the higher, the fewer and smaller the shards


@dataclass(frozen=True)
class Stack:
    """The layers, one over another."""

    cover: Pixels
    brightness: Pixels
    tilt: Pixels  # (2, points), from -1 to 1: the cleavage of the shard that shows most


def layers(torus: Torus, size: float, amount: float) -> list[Layer]:
    """Each is turned within ±45°."""
    draws = uniforms(2 * LAYERS, torus.seed, "layers").reshape(LAYERS, 2)
    return [
        Layer(
            torus,
            f"layer {n}",
            size * (0.55 + 0.9 * float(grow)),
            (float(turn) - 0.5) * math.pi / 2,
            2.2 - 0.8 * amount**0.5,
        )
        for n, (turn, grow) in enumerate(draws)
    ]


def outline(layer: Layer, x: Pixels, y: Pixels) -> Pixels:
    """Above 0 inside a shard (section 2.1). Finer octaves are stretched more, for jagged ends."""
    noise = layer.torus.noise
    height = noise(layer.key, x, y, layer.size, _STRETCH, layer.angle) - np.float32(layer.threshold)
    near = np.flatnonzero(height > -_REACH)
    x, y, finer = x[near], y[near], np.zeros(len(near), np.float32)
    for octave, (stretch, weight) in enumerate(((1.2, 0.2), (2.2, 0.1), (4, 0.055)), 1):
        size = layer.size / 2.7**octave
        if seen := layer.torus.visible(size):
            finer += (
                seen * weight * noise(f"{layer.key} {octave}", x, y, size, stretch, layer.angle)
            )
    height[near] += np.minimum(finer, _REACH)
    return height


def silhouettes(layer: Layer, x: Pixels, y: Pixels) -> Pixels:
    return _thresholded(layer, outline(layer, x, y))


def long_cracks(layer: Layer, x: Pixels, y: Pixels) -> Pixels:
    """Ridges of noise that is drawn far out along the shards."""
    size = layer.size / 4
    lines = layer.torus.noise(f"{layer.key} long", x, y, size, 9, layer.angle)
    return _thin_lines(lines, 0.14, layer.torus.pixel / size)


def fine_cracks(layer: Layer, x: Pixels, y: Pixels) -> Pixels:
    """Finer noise in the same direction, cut off softly so that the scratches vary."""
    size = layer.size / 22
    lines = layer.torus.noise(f"{layer.key} fine", x, y, size, 7, layer.angle)
    seen = layer.torus.visible(size)
    return seen * ramp(lines, 0.4, 2) + (1 - seen) * 0.15


def cross_scratches(layer: Layer, x: Pixels, y: Pixels) -> Pixels:
    """A few short lines across the others, at a random slant."""
    size, slant = layer.size / 18, layer.torus.salt(layer.key) % 101 / 101 - 0.5
    lines = layer.torus.noise(
        f"{layer.key} cross", x, y, size, 8, layer.angle + math.pi / 2 + slant
    )
    return layer.torus.visible(size) * ramp(lines, 1.5, 2.3)


def chipped_edges(layer: Layer, x: Pixels, y: Pixels, depth: Pixels | None = None) -> Pixels:
    """For points inside shards: ridged noise along the edge that the Sobel gradient finds."""
    depth = outline(layer, x, y) if depth is None else depth
    chipped, step = np.zeros(len(x), np.float32), np.float32(layer.size / 26)
    near = np.flatnonzero(depth < 0.25)
    x, y = x[near], y[near]
    # The silhouette at the eight neighbours, from the outline's slope: two samples, not eight.
    beside = outline(layer, np.concatenate([x + step, x]), np.concatenate([y, y + step]))
    slopes = beside.reshape(2, len(x)) - depth[near]
    around = ramp(depth[near] + _RING[:, :1] * slopes[0] + _RING[:, 1:] * slopes[1], 0, 0.03)
    across, down = ((around * weights[:, None]).sum(axis=0) for weights in _SOBEL)
    # The noise has one dimension, the gradient's direction, so its ridges run straight inward.
    heading = np.arctan2(down, across) * np.float32(layer.size / 3)
    chips = layer.torus.noise(f"{layer.key} chips", heading, np.zeros_like(x), layer.size / 6)
    chipped[near] = ramp(np.hypot(down, across), 0.5, 4) * ridged(chips, 1.0)
    return chipped


def textured(
    layer: Layer, x: Pixels, y: Pixels, cracks: float, depth: Pixels | None = None
) -> Pixels:
    """The brightness inside a layer's shards (sections 2.2 and 2.3)."""
    tone = 0.4 + 0.15 * layer.torus.octaves(
        f"{layer.key} tone", x, y, layer.size / 1.5, 4, 0.75, 2.5, layer.angle
    )
    marks = 0.3 * long_cracks(layer, x, y) + 0.3 * fine_cracks(layer, x, y)
    marks += 0.4 * cross_scratches(layer, x, y) + 0.4 * chipped_edges(layer, x, y, depth)
    # Cracks come in patches: even ones look drawn.
    return (tone + np.float32(cracks) * marks * ramp(tone, 0.15, 0.6)).clip(0, 1.3)


def layered(sheets: list[Layer], x: Pixels, y: Pixels, cracks: float) -> Stack:
    """Section 2.4: ever more opaque toward the top, each masked by the brightness below it."""
    cover, brightness, most = (np.zeros(len(x), np.float32) for _ in range(3))
    tilt = np.zeros((2, len(x)), np.float32)
    runs = _Runs(x, y)
    for number, layer in enumerate(sheets, 1):
        at = runs.near(layer)
        depth = outline(layer, x[at], y[at])
        at, depth = at[depth > 0], depth[depth > 0]
        if not len(at):
            continue
        opacity, below = 0.3 + 0.7 * number / len(sheets), brightness[at]
        alpha = np.float32(opacity) * _thresholded(layer, depth) * ramp(below, 0.9, 0.3)
        own = opacity * textured(layer, x[at], y[at], cracks, depth)
        brightness[at] = below + alpha * (own - 0.6 * below)
        cover[at] += alpha * (1 - cover[at])
        top = at[alpha > 0.6 * most[at]]
        most[at] = np.maximum(most[at], alpha)
        for axis in (0, 1):
            # So broad that it hardly changes within one shard, but differs from each to the next.
            tilt[axis, top] = 0.5 * layer.torus.noise(
                f"{layer.key} tilt {axis}", x[top], y[top], 3 * layer.size
            )
    return Stack(cover, brightness, tilt.clip(-1, 1))


def clouds(torus: Torus, x: Pixels, y: Pixels, size: float) -> Pixels:
    """The background (section 2.5): evenly weighted octaves, cut off to black where low."""
    return ramp(torus.octaves("clouds", x, y, size, 4, 1.0), -0.8, 2.2)


def specks(torus: Torus, x: Pixels, y: Pixels, size: float) -> Pixels:
    """Fine noise at two thresholds: 0.4 for a dim speck, and 1 for a bright one."""
    fine = torus.noise("specks", x, y, size) + 0.45 * torus.noise("speck patches", x, y, 5 * size)
    return torus.visible(size) * (0.4 * ramp(fine, 1.9, 2.1) + 0.6 * ramp(fine, 2.35, 2.55))


class _Runs:
    """Culling: most points lie far from any shard of a layer, which one sample a run can show."""

    def __init__(self, x: Pixels, y: Pixels) -> None:
        padded = np.arange(-(-len(x) // _RUN) * _RUN).reshape(-1, _RUN)
        self._points = np.minimum(padded, len(x) - 1)
        xs, ys = x[self._points], y[self._points]
        self._x, self._y = xs.mean(axis=1), ys.mean(axis=1)
        self._radius = np.sqrt(((xs.T - self._x) ** 2 + (ys.T - self._y) ** 2).max(axis=0))

    def near(self, layer: Layer) -> NDArray[np.intp]:
        middle = layer.torus.noise(layer.key, self._x, self._y, layer.size, _STRETCH, layer.angle)
        highest = middle + self._radius * np.float32(_STEEPEST / layer.size)
        return self._points[highest > layer.threshold - _REACH].reshape(-1)


def _thresholded(layer: Layer, depth: Pixels) -> Pixels:
    """With an edge one pixel soft."""
    return ramp(depth, 0, 1e-4 + 3 * layer.torus.pixel / layer.size)


def _thin_lines(lines: Pixels, width: float, blur: float) -> Pixels:
    """A line that is thinner than a pixel is drawn a pixel wide, and fainter."""
    drawn = min(math.hypot(width, 2 * blur), 3)
    return ridged(lines, drawn) * np.float32(width / drawn)
