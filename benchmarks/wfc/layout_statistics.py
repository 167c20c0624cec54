"""Whether layouts with a message can be told from those without, by how often things come."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from texloom.engines.message.keys import Key
from texloom.engines.wfc.layouts import lay_out
from texloom.engines.wfc.rules import Rules
from texloom.engines.wfc.settings import WfcSettings


def counts(
    rules: Rules, settings: WfcSettings, content: bytes | None, key: Key, seeds: Iterable[int]
) -> NDArray[Any]:
    """A row a layout: each tile, each pair across and each pair down."""
    rows = []
    for seed in seeds:
        grid = lay_out(rules, replace(settings, seed=seed), content, key)
        pairs = [grid * rules.count + np.roll(grid, -1, axis) for axis in (1, 0)]
        rows.append(
            np.concatenate(
                [np.bincount(one.ravel(), minlength=rules.count**2) for one in (grid, *pairs)]
            )
        )
    return np.array(rows, float)


def p_value(first: NDArray[Any], second: NDArray[Any]) -> float:
    """Of the squared differences, by permuting whole layouts, whose cells are not independent."""
    both = np.vstack([first, second])
    both = both[:, both.std(axis=0) > 0]
    both = (both - both.mean(axis=0)) / both.std(axis=0)
    sides = np.repeat([1 / len(first), -1 / len(second)], [len(first), len(second)])
    shuffled = np.random.default_rng(0).permuted(np.tile(sides, (1999, 1)), axis=1)
    chance = np.square(shuffled @ both).sum(axis=1)
    return float(1 + (chance >= np.square(sides @ both).sum()).sum()) / 2000
