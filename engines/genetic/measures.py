"""How well a texture meets a goal. Each measure runs from 0 to 1."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..errors import TexloomError
from ..maps import Pixels
from .survey import SIDE, Survey

Measure = Callable[[Survey], float]

_CONTRAST = 0.1  # from which a neighbourhood counts as variable
_GIVEN_AS = {"palette": "palette", "photo": "like"}
_GREY, _VIVID, _ACCENT = 0.12, 0.5, 0.05
_FLOOR = 0.02  # of a measure, so that one at nought does not hide the others
# Brightness, red against green, and blue against yellow, in about their weight to the eye.
_OPPONENTS = np.array([[0.3, 0.6, 0.1], [0.8, -0.8, 0], [0.3, 0.3, -0.6]], np.float32)
_AXES = np.array(
    [*np.eye(3), *((0.6, *way) for way in 0.8 * np.vstack([np.eye(2), -np.eye(2)]))], "f4"
)


def saturated(seen: Survey) -> float:
    return min(float(seen.saturation.mean()) / 0.65, 1)


def full_range(seen: Survey) -> float:
    counts = np.bincount((9.999 * seen.brightness.ravel()).astype(int), minlength=10)
    return float(np.minimum(counts / counts.sum(), 0.1).sum() - 0.1) / 0.9


def variable(seen: Survey) -> float:
    return float((seen.contrast > _CONTRAST).mean())


def shaped(seen: Survey) -> float:
    """Ours. Without it, the best way to be variable is hiss."""
    corners, means = seen.brightness, seen.brightness.mean(axis=0)
    near = float(np.abs(corners[0] - corners[1]).mean() + np.abs(corners[0] - corners[2]).mean())
    far = sum(float(np.abs(np.diff(corners[0, ::3, ::3], axis=axis)).mean()) for axis in (0, 1))
    by_row = (np.abs(np.diff(means[:, ::3])).mean(axis=1) / 0.05).clip(0, 1)
    return min(2.2 * max(1 - near / (far + 1e-3), 0), 1) * math.sqrt(float(by_row.mean()))


def grey_or_vivid(seen: Survey) -> float:
    return float(((seen.saturation < _GREY) | (seen.saturation > _VIVID)).mean()) ** 2


def accent_share(seen: Survey) -> float:
    vivid = np.count_nonzero(seen.saturation > _VIVID)
    share = vivid / (vivid + np.count_nonzero(seen.saturation < _GREY) + 1)
    return min(share / _ACCENT, _ACCENT / (share + 1e-9))


def accent_variety(seen: Survey) -> float:
    vivid = seen.colours[:, seen.saturation > _VIVID]
    return float(np.ptp(vivid, axis=1).mean()) if vivid.size else 0


def _brightness_near(target: float) -> Measure:
    return lambda seen: float((1 - 2 * np.abs(seen.brightness - target)).clip(0).mean())


def busy_above(seen: Survey) -> float:
    return float((seen.contrast[: SIDE // 4] / (2 * _CONTRAST)).clip(0, 1).mean())


def calm_below(seen: Survey) -> float:
    return 1 - float((seen.contrast[-(SIDE // 4) :] / _CONTRAST).clip(0, 1).mean())


def varied_below(seen: Survey) -> float:
    below = seen.colours.reshape(3, 4, SIDE, SIDE)[:, 0, -(SIDE // 4) :]
    return min(float(below.std(axis=(1, 2)).mean()) / 0.2, 1)


def three_hues(seen: Survey) -> float:
    main = np.sort(seen.hues)[:-4:-1]
    return float(np.min(main / (main.sum() + 1e-9) / (0.6, 0.2, 0.2)))


def no_other_hues(seen: Survey) -> float:
    return float(np.sort(seen.hues)[-3:].sum()) ** 2


def triplet(seen: Survey) -> float:
    """A triad, a split complement, or neighbours that are far enough off to be told apart."""
    last, second, first = np.argsort(seen.hues)[-3:]
    left, right = (second - first) % 12, (first - last) % 12
    return 0.5 ** abs(left - right) * (0.5 if min(left, 12 - left) == 1 else 1)


def _like_palette(colours: Sequence[Sequence[float]]) -> Measure:
    wanted = np.array(colours, np.float32) @ _OPPONENTS.T

    def measure(seen: Survey) -> float:
        found = _OPPONENTS @ seen.colours[:, : SIDE**2 : 2]
        gaps = np.sqrt(np.square(found - wanted[..., None]).sum(axis=1))
        share = found.shape[1] // (2 * len(wanted))  # that each colour should have, at the least
        missing = np.partition(gaps, share, axis=1)[:, : share + 1].mean()
        return math.exp(-4 * float(gaps.min(axis=0).mean() + missing))

    return measure


def _like_photo(photo: Survey) -> Measure:
    colours, grain = _statistics(photo)
    spread = 0.1 + float(colours[0].std())

    def measure(seen: Survey) -> float:
        own_colours, own_grain = _statistics(seen)
        apart = np.abs(own_colours - colours).mean() / spread + np.abs(own_grain - grain).mean()
        return math.exp(-2 * float(apart))

    return measure


def _statistics(seen: Survey) -> tuple[Pixels, Pixels]:
    """Sorted colours along a few axes; and contrast by distance and direction."""
    colours = np.sort(_AXES @ _OPPONENTS @ seen.colours[:, : SIDE**2 : 3], axis=1)
    corners, plane = seen.brightness, seen.brightness[0]
    pairs = [(corners[a], corners[b]) for a, b in ((0, 1), (0, 2), (0, 3), (1, 2))]
    for n in (1, 3, 9):
        pairs += [(plane[n:], plane[:-n]), (plane[:, n:], plane[:, :-n])]
        pairs += [(plane[n:, n:], plane[:-n, :-n]), (plane[n:, :-n], plane[:-n, n:])]
    return colours, np.log([0.005 + np.abs(a - b).mean() for a, b in pairs])


_PLAIN: dict[str, Measure] = {
    **{
        one.__name__.replace("_", "-"): one
        for one in (
            *(saturated, full_range, variable, shaped, grey_or_vivid, accent_share, accent_variety),
            *(busy_above, calm_below, varied_below, three_hues, no_other_hues, triplet),
        )
    },
    "dark": _brightness_near(0.2),
    "midrange": _brightness_near(0.5),
    "bright": _brightness_near(0.8),
}


class Fitness:
    """The measures' weighted geometric mean: none can be given up for the others."""

    def __init__(
        self,
        weights: Mapping[str, float],
        palette: Sequence[Sequence[float]] = (),
        photo: Pixels | None = None,
    ) -> None:
        known, self._weights = dict(_PLAIN), dict(weights)
        self.colours = [*palette]  # that are likely to score well
        if palette:
            known["palette"] = _like_palette(palette)
        if photo is not None:
            seen = Survey.of_picture(photo)
            known["photo"] = _like_photo(seen)
            self.colours = [*palette] or seen.colours.T[::37].tolist()
        for name in sorted(known.keys() - _PLAIN.keys()):
            self._weights.setdefault(name, 3.0)
        for name in weights.keys() - known.keys():
            raise TexloomError(f"The goal needs a {name}. Give one as `{_GIVEN_AS[name]}`")
        self._measures = {name: known[name] for name in self._weights}

    def scores(self, seen: Survey) -> dict[str, float]:
        return {name: float(measure(seen)) for name, measure in self._measures.items()}

    def __call__(self, seen: Survey) -> float:
        logs = (
            self._weights[name] * math.log(_FLOOR + (1 - _FLOOR) * max(score, 0))
            for name, score in self.scores(seen).items()
        )
        return math.exp(sum(logs) / sum(self._weights.values()))
