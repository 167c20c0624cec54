"""A photo holds no depth, so these maps rest on one guess: what is darker lies deeper."""

from collections.abc import Callable, Mapping

import numpy as np

from ..alignment import common_shape
from ..errors import FlatColour, TexloomError
from ..imaging import normals
from ..imaging.blur import blur
from ..imaging.colour import lightness
from ..imaging.guide import feature_size, make_guide, steps_at_wrap
from ..limits import check_memory
from ..maps import Map, Pixels, Result
from ..progress import Progress, silent
from .settings import MapSettings

Wraps = tuple[bool, bool]

_SLOPE = 0.45  # the root mean square, at a relief of 1
_CONTRAST = 0.15  # the standard deviation of lightness from which that slope is reached
_SPREAD = 0.14  # the height's standard deviation
# A map that a set already has in another form is not estimated.
_STANDS_FOR = {"orm": ("ao", "roughness"), "gloss": ("roughness",), "normal": ("height",)}


def estimate(maps: Mapping[str, Map], settings: MapSettings, progress: Progress = silent) -> Result:
    """The given maps, and estimates of those they lack. Where the photo tiles, so do they."""
    shape = common_shape(maps)
    check_memory(shape, 48)
    maps = {name: source.finite() for name, source in maps.items()}
    guide = make_guide([_photo(maps)])
    down, across = (steps_at_wrap(guide, axis) < 1.8 for axis in (0, 1))
    notes = [] if down and across else ["The photo does not tile, so neither do its maps"]
    return Result({**maps, **missing_maps(maps, settings, (down, across), progress)}, notes)


def missing_maps(
    maps: Mapping[str, Map], settings: MapSettings, wraps: Wraps, progress: Progress
) -> dict[str, Map]:
    photo = _photo(maps)
    guide = make_guide([photo])
    if not guide.any():
        raise FlatColour(photo.title)
    have = {role for m in maps.values() for role in (m.role, *_STANDS_FOR.get(m.role, ()))}
    progress(0, "Estimating the height")
    feature = float(np.clip(feature_size(guide), min(photo.shape) / 100, min(photo.shape) / 12))
    light = lightness(photo)
    real = [m for m in maps.values() if m.role == "height" and m.shape == photo.shape]
    height = real[0].pixels[..., 0] if real else height_from(light, feature, settings, wraps)
    progress(0.6, "Estimating the other maps")
    # A photo with little contrast has little shadow in it, and so is likely flat.
    relief = settings.relief * min(1, float(light.std()) / _CONTRAST)
    hollow = hollows(height, feature, wraps)
    makers: dict[str, Callable[[], Pixels]] = {
        "normal": lambda: normals.from_height(height, relief * _steepness(height), wraps),
        "height": lambda: height[..., None],
        "roughness": lambda: roughness_from(hollow, settings)[..., None],
        "ao": lambda: occlusion_from(hollow, settings)[..., None],
    }
    return {
        role: Map(make(), role, "16" if role == "height" else "8")
        for role, make in makers.items()
        if role not in have
    }


def height_from(light: Pixels, feature: float, settings: MapSettings, wraps: Wraps) -> Pixels:
    """Differences of Gaussians of the lightness, broad ones counting more, as in real surfaces."""
    height = np.zeros_like(light)
    finer, sigma = light, 0.8
    while sigma < 2.5 * feature:
        coarser = blur(light, sigma, wraps)
        height += np.float32(min(sigma, feature) ** (1 - settings.detail)) * (finer - coarser)
        finer, sigma = coarser, 2 * sigma
    # A soft limit, so that the deepest crack keeps its shape.
    gain = (-1 if settings.invert else 1) * 2 * _SPREAD / (float(height.std()) + 1e-12)
    return 0.5 + 0.5 * np.tanh(np.float32(gain) * height)


def hollows(height: Pixels, feature: float, wraps: Wraps) -> Pixels:
    """A cavity map: how far each place lies below its surroundings, in standard deviations."""
    depth = blur(height, feature / 6, wraps) + blur(height, feature / 1.5, wraps) - 2 * height
    return depth / np.float32(depth.std() + 1e-12)


def roughness_from(hollow: Pixels, settings: MapSettings) -> Pixels:
    """Dust gathers in hollows, and wear polishes the tops."""
    return (settings.roughness + np.float32(0.2 * settings.variation) * hollow).clip(0, 1)


def occlusion_from(hollow: Pixels, settings: MapSettings) -> Pixels:
    """Ambient occlusion, from a softplus of the cavity map."""
    shade = np.logaddexp(np.float32(0), 2 * hollow) / 2
    return np.exp(np.float32(-0.5 * settings.occlusion) * shade)


def _steepness(height: Pixels) -> float:
    step = 1 + len(height) // 256
    slopes = (np.square(h[::step, 2:] - h[::step, :-2]).mean() for h in (height, height.T))
    return 2 * _SLOPE / (float(np.sqrt(sum(slopes))) + 1e-12)


def _photo(maps: Mapping[str, Map]) -> Map:
    photo = next((source for source in maps.values() if source.role == "basecolor"), None)
    if photo is None:
        raise TexloomError("Maps are estimated from a colour photo, and there is none. Add one")
    return photo
