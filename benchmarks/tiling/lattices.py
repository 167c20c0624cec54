"""Drawn lattices at any angle: how well the result keeps in step with its own pattern."""

import numpy as np
from measures import row
from scipy.ndimage import gaussian_filter

from texloom.engines.maps import Map, Pixels, Reals
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

BASES = {
    "running bond": ((2, 0), (1, 0.8)),
    "herringbone": ((0.7, 0.7), (1.4, -1.4)),
    "hexagons": ((1.4, 0), (0.7, 0.7 * 3**0.5)),
    "tread plate": ((1, 1), (1, -1)),
    "oblique studs": ((1.3, 0), (0.37, 1.05)),
}


def drawn(name: str, turn: float, unit: float = 40, seed: int = 0) -> tuple[Pixels, Pixels]:
    """A grey photo, and the phases of its two basis vectors as cosines and sines."""
    rng = np.random.default_rng(seed)
    down, across = np.mgrid[:520, :640] + 100 * rng.random(2)[:, None, None]
    place = (across + 1j * down) * np.exp(-1j * np.radians(turn)) / unit
    steps = np.stack([place.real, place.imag], axis=-1) @ np.linalg.inv(BASES[name])
    joints, stones = _stones(name, place.real, place.imag, steps)
    tone = np.where(joints, 0.2, rng.normal(0.55, 0.06, 997)[stones.astype(int) % 997])
    grey = gaussian_filter(tone + rng.normal(0, 0.06, tone.shape), 0.8)[..., None]
    phases = np.concatenate([np.cos(2 * np.pi * steps), np.sin(2 * np.pi * steps)], axis=-1)
    return grey.astype(np.float32), phases.astype(np.float32)


def _stones(name: str, x: Reals, y: Reals, steps: Reals) -> tuple[Reals, Reals]:
    """Where the joints are, and a number for each stone."""
    if name == "running bond":
        along = x / 2 + np.floor(y / 0.8) / 2
        return (y % 0.8 < 0.09) | (along % 1 < 0.045), np.floor(along) + 41 * np.floor(y / 0.8)
    if name == "herringbone":
        (i, u), (j, v) = np.divmod(x / 0.7, 1), np.divmod(y / 0.7, 1)
        kind = (i - j) % 4
        joints = (u < 0.12) & (kind != 1) | (v < 0.12) & (kind != 2)
        return joints, i - (kind == 1) + 41 * (j - (kind == 2))
    if name == "tread plate":
        u, v = x % 1 - 0.5, y % 1 - 0.5
        lean = 1 - 2 * ((np.floor(x) + np.floor(y)) % 2)
        return (u + lean * v) ** 2 + 12 * (u - lean * v) ** 2 < 0.5, 0 * x
    nodes = np.floor(steps) + np.array(list(np.ndindex(2, 2)))[:, None, None]
    gaps = np.linalg.norm((steps - nodes) @ BASES[name], axis=-1)
    first, second, *_ = np.sort(gaps, axis=0)
    if name == "oblique studs":
        return first < 0.25, 0 * x
    return second - first < 0.1, np.choose(gaps.argmin(axis=0), nodes @ (1, 41))


def coherence(grey: Pixels, phases: Pixels, **options: int) -> float:
    """1 if the phases, carried along unseen, run evenly over the whole torus; 0 if at random."""
    carried = {f"phase {n}": Map(phases[..., n, None], "other", "float") for n in range(4)}
    made = tile({"photo": Map(grey), **carried}, TileSettings(**options)).maps  # type: ignore[arg-type]
    cosine_a, cosine_b, sine_a, sine_b = (made[name].pixels[..., 0] for name in carried)
    waves = cosine_a + 1j * sine_a, cosine_b + 1j * sine_b
    return min(float(np.abs(np.fft.fft2(wave)).max() / np.abs(wave).sum()) for wave in waves)


def main() -> None:
    row("Lattice", "Make Tileable", "Grow to 1024²", "Without Any Lattice")
    for name in BASES:
        turns = (0, 4, 13, 22, 30, 37, 45, 71)
        photos = [drawn(name, turn, 28 + 4 * n, n) for n, turn in enumerate(turns)]
        ways: tuple[dict[str, int], ...] = ({}, {"width": 1024, "height": 1024}, {"lattice": False})
        counts = (
            sum(coherence(grey, phases, **way) > 0.95 for grey, phases in photos) for way in ways
        )
        row(name, *(f"{count} of {len(turns)}" for count in counts))


if __name__ == "__main__":
    main()
