"""The paper's finding that hidden channels matter: a chequerboard with 12, and with 3."""

import numpy as np
from measures import row

from texloom.engines.maps import Map, Pixels
from texloom.engines.nca.growing import grow
from texloom.engines.nca.settings import GrowSettings, TrainSettings
from texloom.engines.nca.training.pipeline import prepare

_SQUARE, _ITERATIONS = 7, 2000


def _board(side: int) -> Pixels:
    """A little wavy and grainy, like the photos of boards that the paper used."""
    y, x = np.indices((side, side))
    waves = [np.sin(np.pi * (a + 1.5 * np.sin(b / 17)) / _SQUARE) for a, b in ((y, x), (x, y))]
    grain = np.random.default_rng(0).normal(0, 0.02, (side, side))
    return (0.5 + 0.4 * (3 * waves[0]).clip(-1, 1) * (3 * waves[1]).clip(-1, 1) + grain).astype(
        "f4"
    )


def _likeness(grey: Pixels) -> float:
    """1 if one square across or down always has the other colour, and one of each the same."""
    grey = (grey - grey.mean()) / (grey.std() + 1e-6)
    across, down, both = ((grey * np.roll(grey, _SQUARE, axes)).mean() for axes in (1, 0, (0, 1)))
    return float(both - across - down) / 3


def learnt(channels: int) -> tuple[float, Pixels]:
    """The last loss, and what the rule grows."""
    target = {"basecolor": Map(_board(168)[..., None])}
    training = prepare("Board", target, TrainSettings(channels=channels, grid=6 * _SQUARE))
    losses = [training.iterate(n, n / _ITERATIONS)[0] for n in range(_ITERATIONS)]
    grown = grow([training._network.rule()], {}, GrowSettings(width=168, height=168))
    return float(np.mean(losses[-50:])), grown.maps["basecolor"].pixels


def main() -> None:
    row("Channels", "Loss", "Likeness")
    row("The board", "", f"{_likeness(_board(168)):.2f}")
    for channels in (12, 3):
        loss, grown = learnt(channels)
        row(channels, f"{loss:.1f}", f"{_likeness(grown.mean(axis=2)):.2f}")


if __name__ == "__main__":
    main()
