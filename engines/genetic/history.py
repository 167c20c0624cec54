"""The grids of evolution by eye, as a .blend keeps them."""

import json
from dataclasses import asdict, dataclass, field

from .stored import read_stored

FORMAT = 1
GRID = 12

_KEPT = 100  # grids that one can step back through


@dataclass
class Grid:
    programs: list[str]
    picked: list[int] = field(default_factory=list)


def to_text(grids: list[Grid]) -> str:
    return json.dumps({"format": FORMAT, "grids": [asdict(one) for one in grids[-_KEPT:]]})


def from_text(text: str) -> list[Grid]:
    with read_stored(text or to_text([]), "The grid", FORMAT) as stored:
        return [
            Grid([str(one) for one in grid["programs"][:GRID]], [int(n) for n in grid["picked"]])
            for grid in stored["grids"]
        ]
