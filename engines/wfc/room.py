"""How many bytes fit in how many cells. The panel uses this too, so it needs no numpy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

TAG_BYTES, NONCE_BYTES, LENGTH_BYTES = 6, 2, 3
MAX_BYTES = 32768
_USUAL_CELLS = 16
# With error correction, a message is padded to the next of these, and a reader tries each.
SIZES = (2, 4, 6, *(step << shift for shift in range(1, 13) for step in (4, 5, 6, 7)), MAX_BYTES)


@dataclass(frozen=True)
class Rates:
    """Measured on a tile set."""

    entropy: float  # bits a tile in the solver's choices
    robust: float  # bits a tile that a message with error correction may use
    band: int  # rows that it took to close a torus of 64

    def room(self, columns: int, rows: int, correction: bool) -> int:
        """Bytes; -1 if not even an empty message fits."""
        band = self.band_at(columns)
        if not correction:
            return exact_room(columns * (rows - band) * self.entropy)
        cells = (columns - 1) * (rows - 1 - band)
        fitting = cells * self.robust / 8 - TAG_BYTES - NONCE_BYTES
        return max((size for size in SIZES if size <= fitting), default=-1)

    def band_at(self, columns: int) -> int:
        """A set that is hard to close needs a taller band across a wider torus."""
        return (
            math.ceil(self.band * math.sqrt(max(columns / 64, 1))) if self.band > 6 else self.band
        )


def exact_room(bits: float) -> int:
    """Less what another seed may offer, and less the frame."""
    sure = bits - 2 * math.sqrt(max(bits, 0))
    return max(min(int(sure / 8) - TAG_BYTES - NONCE_BYTES - LENGTH_BYTES - 1, MAX_BYTES), -1)


def sides_up_to(most: int) -> Iterator[int]:
    """The numbers of cells a side that are tried in turn, until a message fits."""
    side = _USUAL_CELLS
    while side < most:
        yield side
        side += 2 * max(1, round(side / 40))
    yield max(most, 1)
