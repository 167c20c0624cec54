"""Changing values in JSON text, with every other character left as it is."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

Place = tuple[str | int, ...]  # the keys and indices that lead to a value

_GAP = re.compile(r"[\ufeff \t\r\n,:]*")
_DECODER = json.JSONDecoder(strict=False)


def parsed(text: str) -> Any:
    return _DECODER.raw_decode(text, _after_gap(text, 0))[0]


def edited(text: str, values: Mapping[Place, str | int]) -> str:
    """Each place must be there."""
    pieces, done = [], 0
    for start, end, value in _spans(text, _after_gap(text, 0), values):
        pieces += [text[done:start], json.dumps(value)]
        done = end
    return "".join([*pieces, text[done:]])


def _spans(
    text: str, at: int, values: Mapping[Place, str | int]
) -> Iterator[tuple[int, int, str | int]]:
    """Of the wanted values in the object or array that starts `at`, in their order."""
    below: dict[str | int, dict[Place, str | int]] = {}
    for place, value in values.items():
        below.setdefault(place[0], {})[place[1:]] = value
    is_object, index, at = text[at] == "{", 0, _after_gap(text, at + 1)
    while text[at] not in "]}":
        key, at = _DECODER.raw_decode(text, at) if is_object else (index, at)
        start = _after_gap(text, at)
        end = _DECODER.raw_decode(text, start)[1]
        if () in (wanted := below.get(key, {})):
            yield start, end, wanted[()]
        elif wanted:
            yield from _spans(text, start, wanted)
        index, at = index + 1, _after_gap(text, end)


def _after_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at
