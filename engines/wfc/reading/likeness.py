"""Template matching by normalised cross-correlation, before the picture's colours are known."""

from collections.abc import Callable

import numpy as np

from ...imaging.filters import resize
from ...maps import Pixels
from ..rules import Rules
from ..tileset import as_values

# From (..., side, side, 3) to vectors whose dot products are correlations.
Feature = Callable[[Pixels], Pixels]

_SIDE = 16  # pixels that a cell is compared at
_LUMA = np.array([0.3, 0.59, 0.11], np.float32)


def as_rgba(pixels: Pixels) -> Pixels:
    """Over black, since what is transparent may hold anything."""
    has_alpha = pixels.shape[-1] in (2, 4)
    alpha = pixels[..., -1:] if has_alpha else np.ones_like(pixels[..., :1])
    colour = pixels[..., :-1] * alpha if has_alpha else pixels
    return np.concatenate([np.broadcast_to(colour, (*colour.shape[:-1], 3)), alpha], axis=-1)


def templates_of(rules: Rules) -> Pixels:
    """A small RGBA picture of each look."""
    side = min(rules.tiles.side, _SIDE)
    # Resampling is linear, so one matrix does it for all the tiles.
    identity = np.eye(rules.tiles.side, dtype=np.float32)[..., None]
    shrink = resize(identity, (side, rules.tiles.side))[..., 0]
    small = []
    for tile in rules.tiles.colour[rules.first_of_look]:
        rgba = as_rgba(as_values(tile))
        small.append(shrink @ (shrink @ rgba.reshape(len(rgba), -1)).reshape(side, -1, 4))
    return np.stack(small)


def brightness(cells: Pixels) -> Pixels:
    return _unit(np.einsum("...c,c->...", cells[..., :3], _LUMA))


def edges(cells: Pixels) -> Pixels:
    """These stay where they are when hues change or the picture is inverted."""
    slant = cells[..., 1:, 1:, :3] - cells[..., :-1, :-1, :3]
    other = cells[..., 1:, :-1, :3] - cells[..., :-1, 1:, :3]
    return _unit(
        np.sqrt(np.einsum("...c,...c", slant, slant) + np.einsum("...c,...c", other, other))
    )


def colours(cells: Pixels) -> Pixels:
    """For tiles that are flat, or that differ in nothing else."""
    flat = (cells[..., :3] - np.float32(0.5)).reshape(*cells.shape[:-3], -1)
    return flat / np.sqrt(np.einsum("...n,...n", flat, flat) + 1e-6 * flat.shape[-1])[..., None]


def _unit(planes: Pixels) -> Pixels:
    """A flat cell comes out near 0, and so resembles nothing."""
    flat = planes.reshape(*planes.shape[:-2], -1)
    flat = flat - flat.mean(axis=-1, keepdims=True)
    return flat / np.sqrt(np.einsum("...n,...n", flat, flat) + 3e-5 * flat.shape[-1])[..., None]
