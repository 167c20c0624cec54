"""Evolution beside random search with as many evaluations, and how far its results differ."""

from itertools import combinations

import numpy as np
from measures import row

from texloom.engines.genetic.evolution import generations
from texloom.engines.genetic.goals import GOALS
from texloom.engines.genetic.measures import Fitness
from texloom.engines.genetic.settings import EvolveSettings
from texloom.engines.genetic.survey import Survey

_SEEDS, _POPULATION, _GENERATIONS = 10, 40, 25


def main() -> None:
    row("Goal", "Evolution", "Random search", "Seeds won", "The two most alike")
    for goal in [name for name in GOALS if name not in ("palette", "photo")]:
        evolved, searched = (
            [
                list(
                    generations(
                        Fitness(GOALS[goal]),
                        EvolveSettings(seed=seed, population=size, generations=count),
                    )
                )[-1]
                for seed in range(_SEEDS)
            ]
            for size, count in ((_POPULATION, _GENERATIONS), (_POPULATION * _GENERATIONS, 1))
        )
        ours, theirs = ([one.fitness for one in found] for found in (evolved, searched))
        looks = [Survey.of_program(one.program).colours for one in evolved]
        nearest = min(255 * np.abs(a - b).mean() for a, b in combinations(looks, 2))
        wins = np.greater(ours, theirs).sum()
        row(goal, f"{np.mean(ours):.2f}", f"{np.mean(theirs):.2f}", wins, f"{nearest:.0f}")


if __name__ == "__main__":
    main()
