"""Do hunted prey grow harder to see? The measure is not the predator's."""

from random import Random

import numpy as np
import photos
from measures import row
from numpy.lib.stride_tricks import sliding_window_view

from texloom.engines.genetic.game.camouflage import Population
from texloom.engines.genetic.game.predator import SIDE, Predator
from texloom.engines.genetic.rendering import thumbnail
from texloom.engines.maps import Pixels

_PATCH, _ROUNDS = 5, 1000


def _patches(pixels: Pixels, step: int) -> Pixels:
    windows = sliding_window_view(pixels, (_PATCH, _PATCH, 3))[::step, ::step]
    return windows.reshape(-1, 3 * _PATCH**2)


def _nearest(these: Pixels, those: Pixels) -> float:
    squares = -2 * these @ those.T
    squares += (those**2).sum(axis=1)
    least = squares.min(axis=1) + (these**2).sum(axis=1)
    return float(np.sqrt(least.clip(0) / these.shape[1]).mean())


def strangeness(population: Population, ground: Pixels) -> float:
    """How far a prey's patches lie from the nearest in the photo, and the photo's from the prey's.

    It is the median over the population, in 255ths.
    """
    many, few = _patches(ground, 7), _patches(ground, 29)
    looks = (_patches(thumbnail(one.program, SIDE, 4), 3) for one in population.veterans())
    return 255 * float(np.median([(_nearest(own, many) + _nearest(few, own)) / 2 for own in looks]))


def main() -> None:
    row("Photo", "At first", "Eaten by chance", f"After {_ROUNDS} rounds")
    for name in filter(photos.available, ("gravel", "bark", "onyx", "granite")):
        photo = photos.load(name)[..., :3]
        predator = Predator(np.broadcast_to(photo, (*photo.shape[:2], 3)), 0.14)
        hunted, control, rng = Population.founded(0), Population.founded(0), Random(0)
        first = strangeness(hunted, predator.ground)
        for _ in predator.hunt(hunted, _ROUNDS):
            control.end_round(rng.sample(range(10), 5))
        last = [strangeness(one, predator.ground) for one in (control, hunted)]
        row(name, *(f"{one:.1f}" for one in (first, *last)))


if __name__ == "__main__":
    main()
