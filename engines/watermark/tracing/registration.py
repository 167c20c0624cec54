"""Laying a found texture on its original: however scaled, turned, mirrored, shifted or cropped."""

from itertools import product

import numpy as np

from ...imaging.blur import blur
from ...imaging.filters import resize
from ...imaging.homography import UNIT_SQUARE, from_unit_square, transformed
from ...imaging.warp import sample
from ...maps import Pixels, Reals, Shape
from .. import periods
from ..folding import Homography
from .keypoints import affine_between, keypoints_of
from .regression import gauss_newton
from .views import Texture, View

_EDGES = (False, False)
_COARSE = 256  # samples a side of the original, for the search
_SURE = 0.7  # a correlation that leaves no need for another search
TILE_PIXELS = 160  # a copy is reduced until its tiles are no larger


def register(found: Pixels, original: Texture, corners: Reals | None = None) -> Homography:
    """From the found picture's unit square to the original's, which repeats."""
    if corners is not None:
        picked = np.linalg.inv(from_unit_square(corners / found.shape[::-1]))
        guesses = [turn @ picked for turn in _turns()]
    else:
        guesses = _turns()
    small = _Small(original, found)
    likeness, best = max((small.shifted(guess) for guess in guesses), key=lambda one: one[0])
    if likeness < _SURE and corners is None:
        matched = affine_between(keypoints_of(found, 1100), keypoints_of(original.plane, 800))
        if matched is not None:
            guess = np.linalg.inv(_scaling(original.shape)) @ matched @ _scaling(found.shape)
            guess = _refined(found, original, guess, (0.25, 0.5), False)
            likeness, best = max((likeness, best), small.shifted(guess), key=lambda one: one[0])
    if corners is not None:
        best = small.shifted(_refined(found, original, best, (0.15, 0.3), True))[1]
    return _refined(found, original, best, (0.3, 0.6, 1), corners is not None)


def flat_view(
    found: Pixels, original: Texture, homography: Homography, share: float = 1, samples: int = 2
) -> tuple[Pixels, View]:
    """The part of `found` that shows the original, at `share` of the size for tracing."""
    low, high = _window(homography)
    spans = (high - low) * found.shape[1::-1]
    tiles = np.array(periods.counts_for(original.shape))[::-1]
    middle = transformed(homography, (low + high) / 2 + np.array([(0, 0), (1e-3, 0), (0, 1e-3)]))
    seen = np.linalg.norm((middle[1:] - middle[0]) * tiles, axis=1) * 1e3 * (high - low)
    wanted = np.maximum(np.minimum(seen * TILE_PIXELS * share, 2048), 64)
    width, height = np.maximum(np.minimum(spans, wanted), 1).round().astype(int).tolist()
    (left, top), (right, bottom) = (one * found.shape[1::-1] for one in (low, high))
    box = slice(round(top), max(round(bottom), 1)), slice(round(left), max(round(right), 1))
    picture = resize(np.atleast_3d(found[box]), (height, width))
    y, x = (
        (part.start + (np.arange(count) + 0.5) / count * (part.stop - part.start)) / whole
        for part, count, whole in zip(
            box, (height * samples, width * samples), found.shape, strict=False
        )
    )
    points = np.stack(np.meshgrid(x, y), axis=2).astype(np.float32)
    uvs = np.nan_to_num(transformed(homography.astype(np.float32), points)).clip(-1e3, 1e3)
    return picture, View(np.zeros(uvs.shape[:2], np.int32), uvs, samples)


def _window(homography: Homography) -> tuple[Reals, Reals]:
    """All of the found picture, unless it is an atlas or a photo with much else in it."""
    corners = transformed(np.linalg.inv(homography), UNIT_SQUARE)
    low, high = corners.min(axis=0).clip(0, 1), corners.max(axis=0).clip(0, 1)
    is_part = np.prod(high - low) > 0.002 and np.prod(np.ptp(corners, axis=0)) < 0.6
    return (low, high) if is_part else (np.zeros(2), np.ones(2))


def _scaling(shape: tuple[int, ...]) -> Reals:
    return np.diag([shape[1], shape[0], 1.0])


def _turns() -> list[Homography]:
    """The unit square's quarter turns and mirrorings."""
    orders = [
        np.roll(UNIT_SQUARE[::way], count, axis=0) for way, count in product((1, -1), range(4))
    ]
    return [from_unit_square(order) for order in orders]


class _Small:
    """Both pictures, small and with even contrast, for phase correlation."""

    def __init__(self, original: Texture, found: Pixels) -> None:
        self._found, self._side = found, int(min(_COARSE, max(found.shape), max(original.shape)))
        ours = _even(resize(original.plane[..., None], (self._side,) * 2)[..., 0])
        spectrum, self._levels = np.fft.rfft2(ours), dict[Shape, Pixels]()
        # A regular pattern is a few loud waves, which would fit at each of its repeats.
        power = np.square(np.abs(spectrum))
        self._weights = 1 / np.sqrt(power + 2 * power.mean() + 1e-20)
        self._spectrum = spectrum * self._weights

    def shifted(self, guess: Homography) -> tuple[float, Homography]:
        """Moved to where it is most like the original, or its negative; and how like it is."""
        side, back = self._side, np.linalg.inv(guess)
        low, high = _window(guess)
        middle = transformed(guess, (low + high) / 2)
        axis = (np.arange(side) + 0.5) / side
        grid = np.stack(np.meshgrid(axis, axis), axis=2)
        places = transformed(back, grid + np.round(middle - grid))
        inside = ((places > 0) & (places < 1)).all(axis=2)
        spans = np.linalg.norm(
            transformed(back, UNIT_SQUARE[1::2]) - transformed(back, UNIT_SQUARE[:1]), axis=0
        )
        width, height = np.clip(side / (spans + 1e-9), 1, self._found.shape[::-1]).astype(int)
        if (height, width) not in self._levels:
            self._levels[height, width] = resize(self._found[..., None], (height, width))
        x, y = (places.clip(0, 1) * (width, height) - 0.5).reshape(-1, 2).T
        theirs = sample(self._levels[height, width], y.clip(0, height - 1), x.clip(0, width - 1))
        theirs = _even(theirs.reshape(side, side)) * inside
        spectrum = np.fft.rfft2(theirs) * self._weights
        scores = np.abs(np.fft.irfft2(self._spectrum * spectrum.conj(), theirs.shape))
        scores[0, 0] *= 1.01  # for a texture that repeats exactly
        down, across = np.unravel_index(scores.argmax(), scores.shape)
        move = np.eye(3)
        move[:2, 2] = ((np.array([across, down]) / side + 0.5) % 1) - 0.5
        ours, theirs = (np.fft.irfft2(one, theirs.shape) for one in (self._spectrum, spectrum))
        norms = np.linalg.norm(ours) * np.linalg.norm(theirs)
        return float(scores.max() / (norms + 1e-20)), move @ guess


def _even(plane: Pixels) -> Pixels:
    detail = plane - blur(plane, 3, _EDGES)
    return detail / np.sqrt(blur(np.square(detail), 6, _EDGES).clip(0) + np.float32(1e-4))


def _refined(
    found: Pixels, original: Texture, guess: Homography, shares: tuple[float, ...], slanted: bool
) -> Homography:
    """By Gauss-Newton steps on the pixels, from coarse to fine."""
    for share in shares:
        for _ in range(6 if share < 1 else 3):
            picture, view = flat_view(found, original, guess, min(share, 0.8), 1)
            if min(view.shape) < 8:
                return guess
            seen = view.sampled([original])[..., :3]
            low, high = _window(guess)
            size = np.array(view.shape[::-1])
            x, y = np.meshgrid(*((np.arange(n, dtype=np.float32) + 0.5) / n - 0.5 for n in size))
            one, zero = np.ones_like(x), np.zeros_like(x)
            columns = [(x, zero), (y, zero), (one, zero), (zero, x), (zero, y), (zero, one)]
            columns += [(-x * x, -x * y), (-x * y, -y * y)] * slanted
            flows = np.array(columns).transpose(2, 3, 1, 0) * size[:, None].astype(np.float32)
            normal, pull, _ = gauss_newton(picture, seen, flows, one, 16)
            # It stays put along what the picture does not fix.
            step = np.linalg.solve(normal + np.eye(len(pull)) * float(size.max()) ** 2, pull)
            centred = np.linalg.inv(from_unit_square(low + UNIT_SQUARE * (high - low)))
            centred[:2, 2] -= 0.5
            motion = np.eye(3) + np.append(step, np.zeros(9 - len(step))).reshape(3, 3)
            guess = guess @ np.linalg.inv(centred) @ np.linalg.inv(motion) @ centred
            if np.abs(step).max() * size.max() < 0.04:
                break
    return guess
