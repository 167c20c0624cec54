"""A change of light that was worked out on a thumbnail, and its use on the whole photo."""

from dataclasses import dataclass

import numpy as np

from ...compute.jit import parallel_rows
from ...imaging.colour import luma, to_encoded, to_linear
from ...imaging.filters import resize
from ...maps import Map, Pixels, Shape
from ..correction.thumbnail import BLACK, Thumbnail


@dataclass(frozen=True)
class Relighting:
    """The logarithm of a pixel gains `gain`, and `stretch` times that of its own brightness."""

    gain: Pixels  # (height, width, 3)
    stretch: Pixels | None = None  # (height, width, 1): more contrast where it is positive

    def then(self, other: "Relighting") -> "Relighting":
        """Both in one, at the finer one's size."""
        shape = max((len(one.gain), one.gain.shape[1]) for one in (self, other))
        first, second = self.resized(shape), other.resized(shape)
        if second.stretch is None:
            return Relighting(first.gain + second.gain, first.stretch)
        gain = first.gain + second.gain + second.stretch * luma(first.gain)[..., None]
        earlier = np.zeros_like(second.stretch) if first.stretch is None else first.stretch
        return Relighting(gain, earlier + second.stretch + earlier * second.stretch)

    def resized(self, shape: Shape) -> "Relighting":
        if self.gain.shape[:2] == shape:
            return self
        stretch = None if self.stretch is None else resize(self.stretch, shape, "BILINEAR")
        return Relighting(resize(self.gain, shape, "BILINEAR"), stretch)

    def preview(self, small: Thumbnail) -> Thumbnail:
        change = self.resized(small.shape)
        logs = small.logs + change.gain
        if change.stretch is not None:
            logs += change.stretch * luma(small.logs)[..., None]
        return Thumbnail(logs, small.seen)


def relit(photo: Map, change: Relighting, strength: float) -> Map:
    out = photo.with_pixels(photo.pixels.copy())
    channels = photo.values.shape[2]
    fields = change.gain if channels == 3 else luma(change.gain)[..., None]
    if change.stretch is not None:
        fields = np.concatenate([fields, change.stretch], -1)
    # Widened once, and then read between its rows, so that no second large image is held.
    wide = resize(fields * np.float32(strength), (len(fields), photo.shape[1]), "BILINEAR")
    last = len(wide) - 1
    places = ((np.arange(photo.shape[0]) + 0.5) * len(wide) / photo.shape[0] - 0.5).clip(0, last)

    def relight(rows: slice) -> None:
        above = places[rows].astype(int)
        share = (places[rows] - above).astype(np.float32)[:, None, None]
        field = wide[above] * (1 - share) + wide[np.minimum(above + 1, last)] * share
        values = out.values[rows]
        linear = values if photo.is_float else to_linear(values)
        gain = field[..., :channels]
        if change.stretch is not None:
            gain = gain + field[..., -1:] * np.log(luma(linear).clip(0) + BLACK)[..., None]
        black = BLACK * out.pixels[rows, :, -1:] if photo.is_float and photo.has_alpha else BLACK
        linear = np.maximum((linear + black) * np.exp(gain) - black, np.minimum(linear, 0))
        values[:] = linear if photo.is_float else to_encoded(linear).clip(0, 1)

    parallel_rows(relight, *photo.shape)
    return out
