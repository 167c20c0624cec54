"""Procedural surfaces with known heights, made of pieces of the real sets."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from texloom.engines.estimate.bands import slopes
from texloom.engines.maps import Pixels

from .sets import Surface, strength

SIDE = 128
Swatch = Callable[[], Surface]  # a random piece of a real set, of that side

_WAVES = np.hypot(np.fft.fftfreq(SIDE)[:, None], np.fft.rfftfreq(SIDE)) * SIDE
_GRID = np.indices((SIDE, SIDE), np.float32)
_EARTH = np.log([[0.32, 0.1, 0.06], [0.4, 0.3, 0.18], [0.25, 0.25, 0.25], [0.15, 0.1, 0.06]])
_GREEN = np.log([0.08, 0.13, 0.03])


def between(rng: Generator, low: float, high: float) -> float:
    """Log-uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Generator, size: float, falloff: float = 1.7) -> Pixels:
    """Fractal noise of unit variance, with features up to `size` pixels."""
    spectrum = (
        np.fft.rfft2(rng.standard_normal((SIDE, SIDE))) / np.hypot(_WAVES, SIDE / size) ** falloff
    )
    field = np.fft.irfft2(spectrum).astype(np.float32)
    return (field - field.mean()) / field.std()


def paving(rng: Generator, swatch: Swatch) -> Surface:
    """Bricks, setts, tiles, planks and cobbles, whose joints are paler or darker."""
    edge, cell, size = _courses(rng) if rng.random() < 0.7 else _voronoi(rng)
    is_neat = rng.random() < 0.3
    joint = max(0.35, size * between(rng, 0.015, 0.13))
    edge = edge - joint + (not is_neat) * joint * rng.uniform(0, 0.5) * noise(rng, 12)
    bevel = between(rng, 0.7, max(1, size * rng.choice([0.1, 0.45])))
    depth = bevel**0.7 * between(rng, 0.4, 2.5)
    own = rng.standard_normal((997, 7)).astype(np.float32)[cell.astype(int) % 997]
    shoulder = 1 - np.square(1 - ((edge + 0.5) / (bevel + 0.5)).clip(0, 1))
    tilt = np.sin(_GRID[0] / size + 9 * own[..., 1]) + np.sin(_GRID[1] / size + 9 * own[..., 2])
    uneven = (0.3 * own[..., 0] + 0.2 * tilt + 0.2 * noise(rng, size, 2.3)) * between(rng, 0.1, 1.2)
    height = depth * shoulder * (1 + uneven).clip(0.1)
    if rng.random() < 0.12:  # shingles, each lying on the next
        height += depth * shoulder * (cell % 1 - 0.5) * 2
    face, filling = _material(rng, swatch), _material(rng, swatch)
    colour = face.albedo * _tints(rng, own[..., 3:])
    mortar = filling.albedo / filling.albedo.mean(axis=(0, 1))
    kind = rng.random()
    if kind < 0.45:
        pale = min(0.8, colour.mean() * between(rng, 1.2, 4))
        mortar = mortar * pale * np.exp(rng.uniform(0, 0.3) * np.array([1, 0.2, -1]))
    elif kind < 0.55:
        mortar = mortar * np.exp(_GREEN + 0.4 * noise(rng, 6, 1)[..., None])
    else:
        mortar = (
            mortar * colour.mean(axis=(0, 1)) ** 0.5 * colour.mean() ** 0.5 * between(rng, 0.15, 1)
        )
    smear = (not is_neat) * between(rng, 0.05, 1) * noise(rng, 15)
    cover = (0.5 + (edge + smear) / between(rng, 0.8, 2)).clip(0, 1)
    grain = between(rng, 0.03, 0.4) if is_neat else 1
    height += grain * _mix(filling.height, face.height, cover)
    return _surface(_mix(mortar, colour, cover[..., None]), height)


def heap(rng: Generator, swatch: Swatch) -> Surface:
    """Pebbles, broken stone, leaves or straw, scattered on soil or piled up."""
    ground, stone = _material(rng, swatch), _material(rng, swatch)
    radius, variety = between(rng, 2, 20), rng.uniform(0.1, 0.5)
    length = between(rng, 3, 10) if rng.random() < 0.12 else 1.3
    count = min(600, int(between(rng, 0.1, 3) * SIDE**2 / (3 * radius**2)) + 2)
    plump, piled = (
        between(rng, 0.3, 1.1) / length**0.5,
        rng.uniform(0, 1) * (count * radius**2 > 4000),
    )
    is_broken, squareness = rng.random() < 0.55, rng.uniform(2, 4)
    height, owner = np.zeros((SIDE, SIDE), np.float32), np.zeros((SIDE, SIDE), int)
    for number in range(1, count + 1):
        size, (y, x) = radius * np.exp(variety * rng.normal()), rng.integers(0, SIDE, 2)
        reach = int(1.5 * size * length**0.5) + 1
        box = np.s_[max(0, y - reach) : y + reach, max(0, x - reach) : x + reach]
        place = (_GRID[0][box] - y + 1j * (_GRID[1][box] - x)) * np.exp(7j * rng.random()) / size
        place = place.real / length**0.5 + 1j * place.imag * length**0.5
        if is_broken:
            sides = np.exp(1j * (np.arange(6) + rng.uniform(-0.4, 0.4, 6)) * np.pi / 3)
            inside = rng.uniform(0.6, 1.1, (6, 1, 1)) - (place * sides[:, None, None]).real
            top = (inside * rng.uniform(0.8, 4, (6, 1, 1))).min(axis=0).clip(None, 0.8)
        else:
            top = 1 - np.abs(place) ** squareness
            top = np.sign(top) * np.sqrt(np.abs(top))
        level = (
            plump * size * (top + rng.normal(0, 0.2) * place.real) + piled * radius * rng.random()
        )
        wins = (top > 0) & (level > height[box])
        height[box][wins], owner[box][wins] = level[wins], number
    own = rng.standard_normal((count + 1, 4)).astype(np.float32)[owner]
    soil = ground.albedo
    if rng.random() < 0.6:
        soil = (
            soil / soil.mean(axis=(0, 1)) * stone.albedo.mean(axis=(0, 1)) * between(rng, 0.4, 1.4)
        )
    colour = np.where(owner[..., None] > 0, stone.albedo * _tints(rng, own), soil)
    height = gaussian_filter(height, 0.6) + np.where(owner > 0, stone.height, ground.height)
    return _surface(gaussian_filter(colour, (0.45, 0.45, 0)), height)


def studs(rng: Generator, swatch: Swatch) -> Surface:
    """Tread plate, tactile paving and ribs."""
    pitch, (v, u) = between(rng, 7, 44), _places(rng, 0.2)
    kind = rng.choice(["tread", "dome", "bar"], p=[0.45, 0.35, 0.2])
    row = np.floor(v / pitch)
    u = u + (kind == "dome") * rng.choice([0, 0.5]) * pitch * row
    y, x = v % pitch - pitch / 2, u % pitch - pitch / 2
    width = pitch * rng.uniform(0.15, 0.35)
    if kind == "tread":
        x = x * (1 - 2 * ((row + np.floor(u / pitch)) % 2))
        along, across, width = (y + x) / 2**0.5, (y - x) / 2**0.5, width / 2
        edge = width * (1 - (along / (pitch * rng.uniform(0.45, 0.62))) ** 2) - np.abs(across)
    else:
        edge = width - (np.hypot(y, x) if kind == "dome" else np.abs(y))
    bevel = max(1, width * rng.uniform(0.3, 1))
    shape = 1 - np.square(1 - (edge / bevel).clip(0, 1))
    base, is_metal = _material(rng, swatch), kind == "tread" or rng.random() < 0.1
    colour = base.albedo
    if is_metal:
        grey = colour.mean(axis=2, keepdims=True)
        colour = (
            (colour / colour.mean(axis=(0, 1))) ** 0.5
            * grey.mean()
            * np.exp(rng.normal(0, 0.07, 3))
        )
    wear = rng.normal(0.1, 0.15 if is_metal else 0.4)
    height = shape * bevel * between(rng, 0.4, 1.3) + base.height * (0.15 if is_metal else 0.7)
    metallic = 1.0 if kind == "tread" else np.nan if is_metal else 0.0
    made = _surface(colour * np.exp(wear * shape[..., None]), height, 0.42 if is_metal else np.nan)
    return replace(made, metallic=metallic)


def cracked(rng: Generator, swatch: Swatch) -> Surface:
    """Cracks and pits in asphalt, concrete or mud."""
    base, (edge, _, _) = _material(rng, swatch), _voronoi(rng, (25, 110), 4)
    width = between(rng, 0.6, 2.5) * (rng.uniform(0.3, 1.2) + 0.5 * noise(rng, 60)).clip(0.01)
    gap = (1 - edge / width).clip(0, 1) * width.clip(0, 1)
    gap = np.maximum(gap, (noise(rng, between(rng, 4, 14), 2.5) - rng.uniform(1.8, 4)).clip(0, 1))
    speckle = np.exp(between(rng, 0.02, 0.35) * noise(rng, between(rng, 2, 6), 2))
    colour = base.albedo * (speckle * np.exp(-rng.uniform(0, 1.5) * gap))[..., None]
    height = base.height + rng.uniform(0, 1) * speckle - gap * between(rng, 1.5, 5)
    return _surface(colour, height)


def terrain(rng: Generator, swatch: Swatch) -> Surface:
    """Lumps, creases and terraces, as of rock, bark or plaster."""
    size, base = between(rng, 8, 70), _material(rng, swatch)
    height = np.zeros((SIDE, SIDE), np.float32)
    for octave in (1, 0.4):
        field = noise(rng, size * octave, rng.uniform(2.5, 4))
        if rng.random() < 0.3:
            field = gaussian_filter(field, (size / 5, 0), mode="wrap")
        field /= field.std()
        shapes = np.abs(field), np.tanh(4 * field) / 2, field, np.abs(field) ** 0.7
        height += octave * shapes[rng.integers(4)]
    height -= height.mean()
    dirt = height - gaussian_filter(height, size / 6)
    colour = base.albedo * np.exp(rng.normal(0.1, 0.1) * dirt / dirt.std())[..., None]
    height *= between(rng, 0.12, 0.7) / slopes(height, (False, False)).std() / 1.4
    return _surface(colour, height + base.height)


def painted(rng: Generator, swatch: Swatch) -> Surface:
    """Stains, stripes and chequers, which have no height."""
    base, kind = swatch(), rng.random()
    if kind < 0.5:
        field = noise(rng, between(rng, 15, 120), rng.uniform(1.4, 2.5)) - rng.uniform(0, 1.3)
        cover = (field * between(rng, 0.7, 8)).clip(0, 1)
    else:
        pitch, (v, u) = between(rng, 4, 25), _places(rng, 0.3)
        waves = np.sin(v / pitch) * (np.sin(u / pitch) if kind < 0.7 else 1)
        cover = (pitch * (waves - rng.choice([0, 0.6]))).clip(0, 1)
    tint = np.exp(rng.normal(0, 0.7) + rng.normal(0, 0.25, 3))
    colour = (base.albedo * tint ** cover[..., None]).clip(0, 1).astype(np.float32)
    return replace(base, albedo=colour, metallic=np.nan if base.metallic else 0.0)


def polished(rng: Generator, _: Swatch) -> Surface:
    """Stone with clouds, bands and veins, and no grain of its own."""
    size, down = between(rng, 70, 250), _places(rng, 0)[0]
    flow = noise(rng, size, rng.uniform(2, 2.5)) + rng.uniform(0, 4) * down / SIDE
    tone = between(rng, 0.02, 0.25) * noise(rng, between(rng, 30, 120), rng.uniform(1.6, 2.1))
    tone += between(rng, 0.02, 0.3) * np.sin(between(rng, 1, 5) * flow + 2 * np.sin(2.3 * flow))
    contrast = rng.choice([-1, 1]) * between(rng, 0.15, 1.5)
    for _vein in range(rng.integers(1, 6)):
        line = flow + rng.uniform(0, 1.5) * noise(rng, size / 2, 2.1) - np.median(flow)
        fading = (0.5 + 0.5 * noise(rng, 40, 2)).clip(0, 1)
        tone += contrast * fading / (1 + np.square(line / between(rng, 0.02, 0.15)))
    mean = between(rng, 0.3, 0.8) if contrast < 0 else between(rng, 0.02, 0.5)
    hue = rng.uniform(-0.1, 0.4) * np.array([1, 0, -1]) + rng.normal(0, 0.07, 3)
    colour = mean * np.exp(tone[..., None] * (1 - hue) + hue)
    return _surface(colour, 0.002 * noise(rng, 20), 0.12)


MAKERS = {
    paving: 0.4,
    heap: 0.2,
    studs: 0.11,
    cracked: 0.07,
    terrain: 0.09,
    painted: 0.07,
    polished: 0.06,
}


def _places(rng: Generator, wobble: float) -> Pixels:
    """Coordinates that are turned, a little sheared, and bent."""
    angle = rng.uniform(0, np.pi) if rng.random() < 0.3 else rng.normal(0, 0.015)
    place = (_GRID[0] + 1j * _GRID[1]) * np.exp(1j * angle)
    down = place.real * between(rng, 0.85, 1.2) + rng.uniform(0, 99)
    bends = wobble * np.stack([noise(rng, 50, 2.2), noise(rng, 50, 2.2)])
    return np.stack([down, place.imag + rng.uniform(0, 99)]) + bends


def _courses(rng: Generator) -> tuple[Pixels, Pixels, float]:
    """The distance to a cell's edge; its number, plus how far down it a place is; and its size."""
    size = between(rng, 6, 48)
    length = size * rng.choice([1, 1.4, 2, 3, 3.5, 8])
    v, u = _places(rng, size * between(rng, 0.002, 0.05))
    row = np.floor(v / size).astype(int)
    shifts = rng.random(128) if rng.random() < 0.4 else np.arange(128) * rng.choice([0, 0.5, 0.5])
    u = u / length + shifts[row % 128]
    u += rng.choice([0, 0.25]) * np.sin(1.7 * u + 5 * row)
    corner = size * between(rng, 0.03, 0.35)
    y, x = size * (0.5 - np.abs(v / size % 1 - 0.5)), length * (0.5 - np.abs(u % 1 - 0.5))
    rounded = corner - np.hypot((corner - y).clip(0), (corner - x).clip(0))
    edge = np.where(np.minimum(y, x) < corner, rounded, np.minimum(y, x))
    return edge, (row * 37 + np.floor(u)) % 997 + v / size % 1, size


def _voronoi(
    rng: Generator, sizes: tuple[float, float] = (8, 55), wobble: float = 1.5
) -> tuple[Pixels, Pixels, float]:
    size = between(rng, *sizes)
    steps = np.arange(-140 - size, 330 + size, size)
    y, x = np.meshgrid(steps, steps * 1.15, indexing="ij")
    x = x + size * 0.575 * (np.arange(len(steps)) % 2)[:, None]
    centres = np.stack([y.ravel(), x.ravel()], axis=1)
    centres += size * rng.choice([0, 0.2, 0.3, 0.35]) * rng.standard_normal(centres.shape)
    points = _places(rng, wobble * rng.random()).reshape(2, -1).T
    far, near = KDTree(centres).query(points, 3)
    apart = np.linalg.norm(centres[near[:, 1:]] - centres[near[:, :1]], axis=2)
    edges = (far[:, 1:] ** 2 - far[:, :1] ** 2) / (2 * apart + 1e-6)
    corner = size * between(rng, 0.005, 0.08)
    edge = np.abs(-corner * np.logaddexp(*(-edges.T / corner)) + 0.3 * corner)
    return edge.reshape(SIDE, SIDE), near[:, 0].reshape(SIDE, SIDE) + 0.5, size


def _material(rng: Generator, swatch: Swatch) -> Surface:
    """A set's grain, toned down, and mostly in a mineral's colour."""
    piece = swatch()
    mean = piece.albedo.mean(axis=(0, 1)) + 1e-3
    grain = ((piece.albedo + 1e-3) / mean) ** rng.uniform(0.4, 1.1)
    grain *= np.exp(between(rng, 0.02, 0.2) * noise(rng, between(rng, 3, 60), 1.2))[..., None]
    if rng.random() < 0.7:
        blend = rng.dirichlet([0.3, 0.3, 0.5, 0.15])
        mean = np.exp(blend @ _EARTH + rng.normal(0, 0.4) + rng.normal(0, 0.04, 3))
    steepness = min(1, between(rng, 0.03, 0.25) / (strength(piece.slopes) + 1e-6))
    height = (piece.height - gaussian_filter(piece.height, 5)) * steepness
    return replace(piece, albedo=grain * mean, height=height)


def _tints(rng: Generator, own: Pixels) -> Pixels:
    warmth = between(rng, 0.01, 0.2) * own[..., 1:2] * np.array([1, 0, -1])
    return np.exp(between(rng, 0.04, 0.45) * own[..., :1] + warmth)


def _mix(first: Pixels, second: Pixels, share: Pixels) -> Pixels:
    return first + share * (second - first)


def _surface(colour: Pixels, height: Pixels, roughness: float = np.nan) -> Surface:
    height = height.astype(np.float32)
    albedo = colour.clip(0, 0.95).astype(np.float32)
    return Surface(albedo, slopes(height, (False, False)), height, roughness)
