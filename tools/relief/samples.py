"""Training samples: pieces of real and procedural surfaces, turned, lit and photographed."""

import io
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageFilter

from texloom.engines.estimate.bands import BLACK, Bands, bands_of, double
from texloom.engines.imaging.colour import luma, to_encoded, to_linear
from texloom.engines.maps import Pixels

from . import sets
from .lighting import Light, ambient_occlusion, highlights, shading
from .sets import Surface
from .surfaces import MAKERS, SIDE, between

CROP = 96
_SIDES = (176, 256, 256, 360, 512)  # at which a set is seen
_POOL = 600  # procedural surfaces at a time
_USES = 10  # of each, before another takes its place
_PROCEDURAL = 0.45
_LIT = 0.58
_PATTERNED = ("tiles", "roofing", "paving", "fabric", "bricks", "plates")  # no grain for a stone
_LINEAR = to_linear(np.arange(256, dtype=np.float32) / 255)


@dataclass(frozen=True)
class Sample:
    bands: Bands
    lean: Pixels
    shade: Pixels  # what the light adds to the log brightness
    sun: Pixels
    told: Pixels  # that sun, as well as it might be guessed
    facts: Pixels  # lit, roughness, metallic


class Sampler:
    def __init__(self, names: list[str], folder: Path, rng: Generator) -> None:
        self._rng = rng
        self._sets = [
            {side: _with_ao(sets.load(name, side, folder)) for side in set(_SIDES)}
            for name in names
        ]
        families = [sets.family(name) for name in names]
        relief = np.array([sets.strength(one[256].slopes) > sets.RELIEF for one in self._sets])
        # Flat sets teach little, and a large family is mostly recolours.
        odds = (0.3 + relief) / np.array([families.count(one) for one in families]) ** 0.25
        grains = odds * ~np.isin(families, _PATTERNED)
        self._odds, self._grains = odds / odds.sum(), grains / grains.sum()
        self._pool: list[Surface] = []

    def sample(self) -> Sample:
        rng = self._rng
        surface = self._procedural() if rng.random() < _PROCEDURAL else self._swatch(self._odds)
        surface = _recoloured(_turned(_cropped(surface, CROP, rng), rng), rng)
        is_lit, photo = rng.random() < _LIT, surface.albedo
        if is_lit:
            light = _random_light(rng)
            photo = photo * shading(surface, light)
            if surface.metallic == 1 or rng.random() < 0.2:
                shine = between(rng, 0.3, 2.5) * photo.mean() if surface.metallic == 1 else 0.03
                photo = photo + shine * highlights(surface, light, between(rng, 4, 30))
        shade = np.log((luma(photo) + BLACK) / (luma(surface.albedo) + BLACK))
        if is_lit:  # a camera sets its own exposure
            exposure = (between(rng, 0.12, 0.4) / (photo.mean() + 1e-3)) ** rng.random()
            photo = photo * np.float32(exposure)
        photo = _photographed(photo, rng)
        facts = np.array([is_lit, surface.roughness, surface.metallic], np.float32)
        bands, lean = bands_of(photo, (False, False)), sets.lean(surface.slopes)
        sun = sun_of(bands, lean)
        return Sample(bands, lean, shade, sun, _guessed(sun, rng), facts)

    def _swatch(self, odds: Pixels) -> Surface:
        rng = self._rng
        whole = self._sets[rng.choice(len(self._sets), p=odds)][rng.choice(_SIDES)]
        return _cropped(whole, SIDE, rng)

    def _procedural(self) -> Surface:
        rng = self._rng
        if len(self._pool) == _POOL and rng.random() > 1 / _USES:
            return self._pool[rng.integers(_POOL)]
        make = list(MAKERS)[rng.choice(len(MAKERS), p=list(MAKERS.values()))]
        made = _with_ao(make(rng, lambda: self._swatch(self._grains)))
        assert made.ao is not None
        # A scanned colour map keeps a little of its AO, as dirt does.
        made = replace(
            made, albedo=made.albedo * made.ao[..., None] ** max(0, rng.uniform(-0.3, 0.4))
        )
        self._pool = [*self._pool[1 - _POOL :], made]
        return made


def sun_of(bands: Bands, lean: Pixels) -> Pixels:
    """How the fine brightness follows the slopes. Light that is baked into a colour map counts."""
    fine = (bands.levels[0][..., 0] + double(bands.levels[1][..., 0], (False, False))).ravel()
    slopes = lean.reshape(-1, 2)
    return 1.4 * fine @ slopes / (np.linalg.norm(fine) * np.linalg.norm(slopes) + 1)


def _guessed(sun: Pixels, rng: Generator) -> Pixels:
    """A calibrated guess: the shorter it is, the more often it has the wrong side."""
    sureness = rng.random() ** 0.5 * (rng.random() > 0.15)
    side = 1 if rng.random() < (1 + sureness) / 2 else -1
    return side * sureness * sun + rng.normal(0, 0.07, 2)


def _with_ao(surface: Surface) -> Surface:
    """Half the shadow of the set's own AO, if it has one, and half that of its height."""
    ao = ambient_occlusion(surface.height)
    return replace(surface, ao=ao if surface.ao is None else np.sqrt(ao * surface.ao))


def _cropped(surface: Surface, side: int, rng: Generator) -> Surface:
    y, x = rng.integers(0, len(surface.height) - side + 1, 2)
    names = ("albedo", "slopes", "height", "ao")
    return replace(surface, **{n: getattr(surface, n)[y : y + side, x : x + side] for n in names})


def _turned(surface: Surface, rng: Generator) -> Surface:
    """One of the square's eight symmetries."""
    maps = {name: getattr(surface, name) for name in ("albedo", "slopes", "height", "ao")}
    if rng.random() < 0.5:
        maps = {name: one.swapaxes(0, 1) for name, one in maps.items()}
        maps["slopes"] = maps["slopes"][..., ::-1]
    signs = rng.choice([-1, 1], 2)
    maps = {name: np.ascontiguousarray(one[:: signs[0], :: signs[1]]) for name, one in maps.items()}
    maps["slopes"] = maps["slopes"] * signs.astype(np.float32)
    return replace(surface, **maps)


def _recoloured(surface: Surface, rng: Generator) -> Surface:
    """So that no set is known by its colour."""
    albedo, grey = surface.albedo + 1e-4, luma(surface.albedo)[..., None] + 1e-4
    saturation = 0 if rng.random() < 0.06 else rng.uniform(0.6, 1.25)
    contrast = between(rng, 0.7, 1.4) - 1
    tint = np.exp(rng.normal(0, 0.3) + (saturation > 0) * rng.normal(0, 0.06, 3)).astype(np.float32)
    albedo = (grey + saturation * (albedo - grey)).clip(0) * (grey / grey.mean()) ** contrast * tint
    return replace(surface, albedo=albedo / max(1, float(albedo.mean()) / 0.8))


def _random_light(rng: Generator) -> Light:
    # From any side, but more often from the top, as on a wall.
    azimuth = rng.normal(np.pi, 0.9) if rng.random() < 0.35 else rng.uniform(0, 2 * np.pi)
    is_overcast = rng.random() < 0.25
    return Light(
        azimuth,
        np.radians(rng.uniform(25, 70)),
        rng.uniform(0, 0.3) if is_overcast else rng.uniform(0.35, 0.9),
        0 if rng.random() < 0.25 else between(rng, 0.1, 1),
        rng.uniform(1, 2.5) if is_overcast else rng.uniform(0.3, 2),
        rng.uniform(0, 0.3) * (rng.random() < 0.5),
    )


def _photographed(linear: Pixels, rng: Generator) -> Pixels:
    """With a camera's faults, lit or not, so that they are no sign of light."""
    encoded = to_encoded(linear) * 255 + 0.5
    if rng.random() < 0.2:
        encoded += between(rng, 0.5, 4) * rng.standard_normal((CROP, CROP, 1), np.float32)
    image = Image.fromarray(encoded.clip(0, 255).astype(np.uint8))
    fault = rng.random()
    if fault < 0.15:
        image = image.filter(ImageFilter.GaussianBlur(rng.uniform(0.4, 1.1)))
    elif fault < 0.3:
        image = image.filter(ImageFilter.UnsharpMask(1, int(rng.integers(30, 120)), 0))
    if rng.random() < 0.25:
        file = io.BytesIO()
        image.save(file, "JPEG", quality=int(rng.integers(60, 95)))
        image = Image.open(file)
    return _LINEAR[np.asarray(image)]
