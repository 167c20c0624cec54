"""A look at a texture through 10,000 points: a little square of four in each of 50 by 50 cells."""

from functools import cached_property

import numpy as np

from ..compute.random import uniforms
from ..imaging.colour import luma
from ..imaging.filters import resize
from ..maps import Pixels
from .breeding import DRAFT_TAPS
from .language.vocabulary import Call
from .tape import tape_of

SIDE = 50
_PIXELS = 300  # across the picture, as in the talk. A square spans three of them.

# Each square lies anywhere in its cell, so that no grating can hide between the samples.
_PLACES = (
    np.indices((SIDE, SIDE))[:, None] * (_PIXELS // SIDE)
    + (4 * uniforms(2 * SIDE**2, 0, "survey")).astype(int).reshape(2, 1, SIDE, SIDE)
    + 2 * np.indices((2, 2)).reshape(2, 4, 1, 1)
)
_DOWN, X = ((_PLACES.reshape(2, -1) + 0.5) / _PIXELS - 0.5).astype(np.float32)
Y = -_DOWN


class Survey:
    def __init__(self, colours: Pixels) -> None:
        """`colours` is (3, 10000), from 0 to 1."""
        self.colours = colours

    @classmethod
    def of_program(cls, program: Call) -> "Survey":
        return cls(tape_of(program, DRAFT_TAPS).run(X, Y).clip(0, 1))

    @classmethod
    def of_picture(cls, pixels: Pixels) -> "Survey":
        """Of the square in its middle."""
        side = min(pixels.shape[:2])
        top, left = ((length - side) // 2 for length in pixels.shape[:2])
        square = resize(pixels[top : top + side, left : left + side], (_PIXELS, _PIXELS))
        return cls(square[_PLACES[0].ravel(), _PLACES[1].ravel()].T.clip(0, 1))

    @cached_property
    def brightness(self) -> Pixels:
        """(corner, row, column)."""
        return luma(self.colours.T).reshape(4, SIDE, SIDE)

    @cached_property
    def contrast(self) -> Pixels:
        """The range of brightness in each square."""
        return np.ptp(self.brightness, axis=0)

    @cached_property
    def chroma(self) -> Pixels:
        return np.ptp(self.colours, axis=0)

    @cached_property
    def saturation(self) -> Pixels:
        """HSV's, but lower near black, where the eye sees no colour."""
        return self.chroma / np.maximum(self.colours.max(axis=0), 0.4)

    @cached_property
    def hues(self) -> Pixels:
        """The share of the colour that lies in each of twelve buckets, the first round red."""
        (red, green, blue), high = self.colours, self.colours.max(axis=0)
        spread = self.chroma + np.float32(1e-6)
        sixths = np.where(
            red == high,
            (green - blue) / spread,
            np.where(green == high, 2 + (blue - red) / spread, 4 + (red - green) / spread),
        )
        counts = np.bincount((2 * sixths + 12.5).astype(int) % 12, self.saturation, 12)
        return counts / (counts.sum() + 1e-6)
