"""What the network makes of a photo of any size: it reads a few scales, and they are merged."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..imaging.blur import blur
from ..imaging.colour import in_unit_range, luma, to_linear
from ..maps import Map, Pixels, Shape
from ..progress import Progress, silent
from .bands import BLACK, Wraps, bands_of, slopes
from .network import FACTS, ROUGHNESS, Network, bundled
from .scales import enlarged, resampled, working_shape, zoom
from .settings import SIDES

_SCALES = (128, 256, 512)  # finer detail than the last has is taken from the brightness
_MIN_STEP = 1.3  # between scales that are both worth reading
_COARSE_SHARE = 0.35  # of an octave that two scales both have
# The least error comes of scaling the relief by its likely correlation with the truth. That looks
# timid, and up to twice as much still beats a flat map.
_BOLDNESS = 1.4
_DECISIVE = 2.5  # a whole picture tells the sun's side more surely than a training crop does
_FROM_ABOVE = 0.8  # where it cannot, the light is taken to come from the top, as the eye takes it
_CLEAR_SUN = 0.45  # the least that a sun counts for if the user has seen it
# On a kind of surface that it has not seen, only a high gloss is told better than by the median.
_HEDGE = (0.05, 0.3, 1.0), (0.1, 0.5, 0.69)
_MIRROR = np.array([1, -1])


@dataclass(frozen=True)
class Reading:
    height: Pixels  # in pixel widths
    shade: Pixels  # what the relief's shading added to the log brightness, if the photo is lit
    brightness: Pixels  # log, at the photo's size. The two above may be smaller
    wraps: Wraps
    roughness: float
    lit: float  # log odds, as is `metallic`
    metallic: float

    @property
    def slope(self) -> float:
        return _slope(self.height, self.wraps)

    def full_height(self, detail: float) -> Pixels:
        """At the photo's size. A `detail` above a half favours fine octaves, at the same slope."""
        height = enlarged(self.height, self.brightness, self.wraps, is_height=True)
        if detail == 0.5:
            return height
        tilted, finer, sigma = np.zeros_like(height), height, 0.8
        while sigma < max(2, min(height.shape) / 8):
            coarser = blur(height, sigma, self.wraps)
            tilted += np.float32(sigma ** (0.5 - detail)) * (finer - coarser)
            finer, sigma = coarser, 2 * sigma
        tilted += np.float32(sigma ** (0.5 - detail)) * finer
        return tilted * np.float32(_slope(height, self.wraps) / _slope(tilted, self.wraps))

    def full_shade(self) -> Pixels:
        return enlarged(self.shade, self.brightness, self.wraps, is_height=False)


def read(photo: Map, wraps: Wraps, side: str = "auto", progress: Progress = silent) -> Reading:
    """`side` is the sun's, if the user knows it."""
    seen = _as_photographed(photo)
    shapes = [working_shape(photo.shape, _SCALES[-1])]
    for scale in _SCALES[-2::-1]:
        if zoom(shape := working_shape(photo.shape, scale), shapes[-1]) > _MIN_STEP:
            shapes.append(shape)
    planes, looks = [*np.moveaxis(seen, 2, 0)], list[_Look]()
    for count, shape in enumerate(shapes):
        progress(0.6 * count / len(shapes), "Reading the photo")
        planes = [resampled(plane, shape, wraps) for plane in planes]
        looks.append(_Look(to_linear(np.dstack(planes).clip(0, 1)), wraps))
    votes = [math.sqrt(shape[0] * shape[1]) for shape in shapes]
    guess = np.average([look.sun for look in looks], axis=0, weights=votes)
    axis = np.average([look.axis for look in looks], axis=0, weights=votes)
    roughness, lit, metallic = (
        float(np.average([look.facts[name] for look in looks], weights=votes))
        for name in ("roughness", "lit", "metallic")
    )
    sun = _guessed_sun(guess, axis, lit) if side == "auto" else _known_sun(side, axis)

    progress(0.6, "Estimating the height")
    height, shade = looks.pop().relief(sun)
    for coarse, fine in pairwise(reversed(shapes)):
        finer, dimmer = looks.pop().relief(sun)
        height = _merged(finer, height * np.float32(zoom(coarse, fine)), wraps)
        shade = _merged(dimmer, shade, wraps)
    brightness = np.log(to_linear(luma(seen)) + np.float32(BLACK))
    roughness = float(np.interp(roughness + ROUGHNESS, *_HEDGE))
    return Reading(height, shade - shade.mean(), brightness, wraps, roughness, lit, metallic)


class _Look:
    """The mean of the network on a picture and on its mirror image."""

    def __init__(self, linear: Pixels, wraps: Wraps) -> None:
        linear, self._wraps = np.broadcast_to(linear, (*linear.shape[:2], 3)), wraps
        self._plain, self._mirrored = plain, mirrored = [
            Network(bands_of(one, wraps), wraps, bundled()) for one in (linear, linear[:, ::-1])
        ]
        self.sun = (plain.sun + _MIRROR * mirrored.sun) / 2
        self.axis = (plain.axis + np.outer(_MIRROR, _MIRROR) * mirrored.axis) / 2
        self.facts = {name: (plain.facts[name] + mirrored.facts[name]) / 2 for name in FACTS}

    def relief(self, sun: Pixels) -> tuple[Pixels, Pixels]:
        """The height in pixel widths, and the shading."""
        plain, mirrored = self._plain.relief(sun), self._mirrored.relief(_MIRROR * sun)
        height = plain.height + mirrored.height[:, ::-1]
        strength = min(max(math.exp(min(self.facts["strength"], 2) - 2) - 0.02, 0.005), 0.7)
        trust = min(max(_BOLDNESS * (plain.confidence + mirrored.confidence) / 2, 0.3), 1.1)
        lean = strength * trust
        gain = lean / math.sqrt(1 - lean**2) / _slope(height, self._wraps)
        return (height - height.mean()) * gain, (plain.shade + mirrored.shade[:, ::-1]) / 2


def _guessed_sun(guess: Pixels, axis: Pixels, lit: float) -> Pixels:
    """Along the axis, on the side of the guess, and short if that side is in doubt."""
    values, vectors = np.linalg.eigh(axis)
    length, along = math.sqrt(max(values[1], 1e-4)), vectors[:, 1]
    lead = float(guess @ along)
    odds = _DECISIVE * lead / length + _FROM_ABOVE * along[0] * (1 + math.tanh(lit / 2))
    return guess + along * (length * math.tanh(odds) - lead)


def _known_sun(side: str, axis: Pixels) -> Pixels:
    angle = SIDES.index(side) * math.pi / 4
    length = max(math.sqrt(max(np.trace(axis), 0)), _CLEAR_SUN)
    return length * np.array([math.cos(angle), -math.sin(angle)])


def _as_photographed(photo: Map) -> Pixels:
    """Encoded grey or RGB, well exposed, with the mean colour where it is transparent."""
    if photo.is_float:
        pixels = photo.pixels.copy()
        values = photo.with_pixels(pixels).values
        white = float(np.percentile(values[:: 1 + len(values) // 128], 99))
        if white > 0:
            values *= np.float32(min(max(white, 0.1), 1) / white)
        photo = photo.with_pixels(pixels)
    seen = in_unit_range(photo).values.clip(0, 1)
    if photo.is_transparent:
        alpha = photo.pixels[..., -1:].clip(0, 1)
        mean = (seen * alpha).mean(axis=(0, 1), dtype=float) / (alpha.mean(dtype=float) + 1e-9)
        seen = seen * alpha + mean.astype(np.float32) * (1 - alpha)
    return seen


def _merged(fine: Pixels, coarse: Pixels, wraps: Wraps) -> Pixels:
    small: Shape = (coarse.shape[0], coarse.shape[1])
    change = coarse - resampled(fine, small, wraps)
    return fine + _COARSE_SHARE * resampled(change, (fine.shape[0], fine.shape[1]), wraps)


def _slope(height: Pixels, wraps: Wraps) -> float:
    """The root mean square."""
    return float(np.sqrt(2 * np.square(slopes(height, wraps)).mean())) + 1e-9
