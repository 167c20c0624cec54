"""Interactive evolution, by eye: the next grid, from the favourites in the last."""

from collections.abc import Sequence
from random import Random

import numpy as np

from ..compute.jit import parallel_map
from .breeding import Breeder
from .history import GRID
from .language.operators import size_of
from .language.vocabulary import Call
from .measures import shaped
from .settings import BreedSettings
from .survey import Survey

_LIMIT = 30
_TRIES = 4  # for each place in the grid
_ALIKE = 0.02  # the mean difference of two that the eye would take for the same


def next_grid(favourites: Sequence[Call], settings: BreedSettings) -> list[Call]:
    """The favourites stay. Nobody is asked to judge a blank, a hiss or a twin."""
    rng = Random(settings.seed)
    breeder = Breeder(rng, max([_LIMIT, *(size_of(one) + 5 for one in favourites)]))
    grid, spare = list(favourites[: GRID // 2]), list[Call]()
    seen = parallel_map(Survey.of_program, grid)

    def candidate() -> Call:
        if not favourites:
            return breeder.founder()
        return breeder.child(rng.choice(favourites), rng.choice(favourites), settings.change)

    least = min([0.6, *(0.7 * shaped(one) for one in seen)])
    for _ in range(_TRIES):
        batch = [candidate() for _ in range(GRID if len(grid) < GRID else 0)]
        for program, own in zip(batch, parallel_map(Survey.of_program, batch), strict=True):
            is_new = all(np.abs(own.colours - one.colours).mean() > _ALIKE for one in seen)
            if is_new and shaped(own) >= least:
                grid.append(program)
                seen.append(own)
            else:
                spare.append(program)
    return [*grid, *spare][:GRID]
