"""The paper's finding that hidden channels matter: a chequerboard with 12, and with 3."""

import numpy as np
from measures import row

from texloom.engines.maps import Map, Pixels
from texloom.engines.nca.growing import grow
from texloom.engines.nca.settings import GrowSettings, TrainSettings
from texloom.engines.nca.training.pipeline import prepare

_SQUARE, _ITERATIONS, _WINDOW = 8, 700, 32


def _board(side: int) -> Pixels:
    return (np.indices((side, side)) // _SQUARE).sum(axis=0).astype(np.float32) % 2


def _likeness(grey: Pixels) -> float:
    """The correlation of each window with the board, at the best shift: 1 is perfect."""
    windows = grey.reshape(-1, _WINDOW, len(grey) // _WINDOW, _WINDOW).swapaxes(1, 2)
    windows = windows - windows.mean(axis=(2, 3), keepdims=True)
    wanted = np.fft.rfft2(2 * _board(_WINDOW) - 1)
    best = np.fft.irfft2(np.fft.rfft2(windows) * wanted.conj()).max(axis=(2, 3))
    return float((best / _WINDOW**2 / (windows.std(axis=(2, 3)) + 1e-6)).mean())


def main() -> None:
    target = {"basecolor": Map(0.1 + 0.8 * _board(128)[..., None])}
    row("Channels", "Loss, and likeness to the board, for each seed")
    for channels in (12, 3):
        cells = []
        for seed in range(2):
            training = prepare(
                "Board", target, TrainSettings(channels=channels, grid=32, seed=seed)
            )
            losses = [training.iterate(n, n / _ITERATIONS)[0] for n in range(_ITERATIONS)]
            grown = grow([training._network.rule()], {}, GrowSettings(width=128, height=128))
            likeness = _likeness(grown.maps["basecolor"].pixels.mean(axis=2))
            cells.append(f"{np.mean(losses[-50:]):.1f}, {likeness:.2f}")
        row(channels, *cells)


if __name__ == "__main__":
    main()
