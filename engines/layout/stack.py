"""A material's maps as one mipmapped array, so that a sample reads them all at once.

Colour is held as the square root of linear light: that interpolates much as Cycles' sRGB does.
Where it has an alpha, it is weighted by that.
"""

import io
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..compute.jit import parallel_map
from ..imaging import normals
from ..imaging.colour import luma, to_linear
from ..maps import Depth, File, Map, Pixels, Reals, Shape
from ..mesh.projection import BUMP
from ..mesh.surface import Indices
from ..roles import BASE_COLOR, NORMAL_ROLES, ROLES
from .order import Look, Wire

DATA, COLOUR, WEIGHTED, NORMAL = range(4)  # the kinds of channel
TOP = 65535


@dataclass(frozen=True)
class Source:
    """A decoded input. Integers stay as they are, and are converted through a table."""

    values: NDArray[np.generic]  # (height, width, channels)
    depth: Depth
    colorspace: str = ""

    @classmethod
    def of(cls, given: Map | File) -> "Source":
        if isinstance(given, Map):
            return cls(given.finite().pixels, given.depth, given.colorspace)
        with Image.open(io.BytesIO(given.data), formats=["PNG"]) as image:
            values = np.atleast_3d(np.asarray(image))
        is_deep = values.dtype != np.uint8
        return cls(values.astype(np.uint16) if is_deep else values, "16" if is_deep else "8")

    @property
    def colours(self) -> int:
        return 1 if self.values.shape[2] < 3 else 3

    def plane(self, channel: int, is_colour: bool = False) -> Pixels:
        """Red, green, blue or alpha, linear and straight."""
        has_alpha, is_float = self.values.shape[2] > self.colours, self.depth in ("half", "float")
        if channel == 3 and not has_alpha:
            return np.ones(self.values.shape[:2], np.float32)
        values = self.values[..., -1 if channel == 3 else channel % self.colours]
        if values.dtype.kind == "u":
            table = np.linspace(0, 1, 2 ** int(self.depth), dtype=np.float32)
            return (to_linear(table) if is_colour else table)[values]  # type: ignore[index]
        plane = np.ascontiguousarray(values, np.float32)
        if is_colour and is_float and has_alpha:
            return plane / np.maximum(self.plane(3), np.float32(1e-6))
        return to_linear(plane) if is_colour and not is_float else plane

    def brightness(self, is_colour: bool = False) -> Pixels:
        return luma(np.dstack([self.plane(c, is_colour) for c in range(self.colours)]))


@dataclass(frozen=True)
class Stack:
    texels: NDArray[np.uint16]  # (texels of all levels, channels)
    levels: NDArray[np.int64]  # (levels, 3): first texel, height, width
    kinds: Indices
    ranges: Reals  # (channels, 2): the value of 0, and of each step
    means: Reals
    columns: dict[str, int]  # each role's first channel; "relief" too


def shape_of(look: Look, sources: Mapping[str, Source]) -> Shape:
    shapes = [sources[wire.source].values.shape[:2] for wire in look.wires.values()]
    return max(shapes, default=(1, 1))  # type: ignore[return-value]


def stacked(look: Look, sources: Mapping[str, Source], wanted: Collection[int]) -> Stack:
    """With those mip levels alone."""
    shape, columns, kinds, means = shape_of(look, sources), {}, list[int](), list[float]()
    jobs: list[tuple[Wire, int]] = []
    for role, wire in _wires(look).items():
        columns[role], kind = len(kinds), _kind(look, role)
        kinds += [kind] * (1 if kind == DATA else 3)
        means += _mean(look, wire, kind)
        jobs += [(wire, c) for c in range(1 if kind == DATA else 3)]
    sizes = [[max(1, -(-side >> level)) for side in shape] for level in range(max(wanted) + 1)]
    counts = [height * width * (level in wanted) for level, (height, width) in enumerate(sizes)]
    levels = np.column_stack([np.cumsum([0, *counts[:-1]]), sizes]).astype(np.int64)
    texels = np.empty((sum(counts), len(kinds)), np.uint16)
    ranges = np.empty((len(kinds), 2), np.float32)
    bumps = {w.source: _bumped(sources[w.source]) for w in look.wires.values() if w.is_bump}

    def fill(column: int) -> None:
        wire, channel = jobs[column]
        source, kind = sources[wire.source], kinds[column]
        plane = bumps[wire.source][..., channel] if wire.is_bump else None
        plane = _plane(look, source, wire, kind, channel) if plane is None else plane
        alpha = source.plane(3) if kind == WEIGHTED else None
        is_colour, is_unit = kind in (COLOUR, WEIGHTED), source.depth in ("8", "16")
        low = 0.0 if is_unit or is_colour else float(plane.min())
        high = 1.0 if is_unit else max(float(plane.max()), low + 1e-20) ** (0.5 if is_colour else 1)
        ranges[column] = low, (high - low) / TOP
        plane = plane if alpha is None else plane * alpha
        for level in sorted(wanted):
            start, height, width = levels[level]
            plane = _resized(plane, height, width)
            alpha = None if alpha is None else _resized(alpha, height, width)
            held = plane if alpha is None else plane * alpha  # whose root is the root times alpha
            held = np.sqrt(np.maximum(held, 0)) if is_colour else held - np.float32(low)
            held = held * np.float32(TOP / (high - low)) + np.float32(0.5)
            texels[start : start + height * width, column] = held.clip(0, TOP).reshape(-1)

    parallel_map(fill, range(len(kinds)))
    return Stack(texels, levels, np.array(kinds, np.int32), ranges, np.float32(means), columns)  # type: ignore[arg-type]


def _wires(look: Look) -> dict[str, Wire]:
    wires = dict(look.wires)
    if look.relief:
        wires["relief"] = Wire(look.relief[0])
    return wires


def _kind(look: Look, role: str) -> int:
    if role in NORMAL_ROLES:
        return NORMAL
    if role not in ROLES or ROLES[role].is_data:
        return DATA
    alpha = look.wires.get("alpha")
    is_cut_out = role == BASE_COLOR and alpha == Wire(look.wires[role].source, 3)
    return WEIGHTED if is_cut_out else COLOUR


def _mean(look: Look, wire: Wire, kind: int) -> list[float]:
    """What Hide Repeats keeps the contrast about."""
    mean = list(look.means.get(wire.source, (0.5, 0.5, 0.5, 1)))
    if kind == NORMAL:
        return [0.5, 0.5, 1.0 if wire.is_bump else mean[2]]
    if kind != DATA:
        return mean[:3]
    value = mean[wire.channel] if wire.channel >= 0 else float(luma(np.array(mean[:3])))
    return [1 - value if wire.is_inverted else value]


def _plane(look: Look, source: Source, wire: Wire, kind: int, channel: int) -> Pixels:
    if kind != DATA:
        return source.plane(channel, kind != NORMAL)
    is_colour = any(
        one.source == wire.source and not ROLES[own].is_data for own, one in look.wires.items()
    )
    plane = source.brightness(is_colour) if wire.channel < 0 else source.plane(wire.channel)
    return 1 - plane if wire.is_inverted else plane


def _bumped(source: Source) -> Pixels:
    return normals.from_height(source.brightness(), BUMP * source.values.shape[1], (True, True))


def _resized(plane: Pixels, height: int, width: int) -> Pixels:
    if plane.shape == (height, width):
        return plane
    how = Image.Resampling.BOX if height < plane.shape[0] else Image.Resampling.BILINEAR
    image = Image.fromarray(np.ascontiguousarray(plane, np.float32))
    return np.asarray(image.resize((int(width), int(height)), how))
