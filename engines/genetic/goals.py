"""What evolution can aim at: measures, and the talk's goals as weights on them."""

import math
import re
from difflib import get_close_matches

from ..errors import TexloomError

MEASURES = {
    "saturated": "Vivid colours",
    "full-range": "Every brightness from black to white, equally often",
    "variable": "Contrast in most small neighbourhoods",
    "shaped": "Forms that are larger than a pixel, and no mere hiss",
    "grey-or-vivid": "No half-hearted colours",
    "accent-share": "One pixel in twenty is vivid",
    "accent-variety": "The vivid pixels differ from one another",
    "dark": "Brightness near a fifth",
    "midrange": "Brightness near a half",
    "bright": "Brightness near four fifths",
    "busy-above": "Fine contrast in the top quarter",
    "calm-below": "No fine contrast in the bottom quarter",
    "varied-below": "But some slow change there",
    "three-hues": "The three main hues are as 3 to 1 to 1",
    "no-other-hues": "The other nine of twelve hues are absent",
    "triplet": "The two lesser hues lie evenly to either side of the main one",
    "palette": "The palette's colours, and no others",
    "photo": "The photo's colours, grain and direction",
}

_ACCENT = {
    "grey-or-vivid": 1.0,
    "accent-share": 1.5,
    "accent-variety": 0.7,
    "variable": 0.7,
    "shaped": 1.0,
}
GOALS = {
    "colorful": {"saturated": 1.0, "full-range": 1.0, "variable": 1.0, "shaped": 1.0},
    "gray-accent": {**_ACCENT, "midrange": 1.0},
    "gray-accent-dark": {**_ACCENT, "dark": 1.5},
    "gray-accent-bright": {**_ACCENT, "bright": 1.5},
    "busy-top": {
        "busy-above": 1.0,
        "calm-below": 1.0,
        "varied-below": 0.7,
        "shaped": 0.7,
        "full-range": 0.5,
    },
    "harmonious": {
        **{"saturated": 1.0, "three-hues": 1.5, "no-other-hues": 1.5, "triplet": 1.0},
        **{"shaped": 0.7, "variable": 0.3, "midrange": 0.7},
    },
    "palette": {"palette": 3.0, "shaped": 0.7, "variable": 0.3},
    "photo": {"photo": 3.0},
}


def weights_of(goal: str) -> dict[str, float]:
    """From names with commas or pluses between, each perhaps with `=weight`.

    Goals add up. A measure's weight takes the place of any that it had.
    """
    weights: dict[str, float] = {}
    for term in filter(str.strip, re.split("[,+]", goal)):
        name, is_given, given = (part.strip() for part in term.lower().partition("="))
        name = name.replace("_", "-").replace("colour", "color").replace("grey-acc", "gray-acc")
        weight = _weight(name, given) if is_given else 1.0
        if name in GOALS and not (is_given and name in MEASURES):
            for measure, own in GOALS[name].items():
                weights[measure] = weights.get(measure, 0) + weight * own
        elif name in MEASURES:
            weights[name] = weight
        else:
            nearest = get_close_matches(name[:50], [*GOALS, *MEASURES], 1, 0)[0]
            raise TexloomError(f'There is no goal "{name[:50]}". Did you mean {nearest}?')
    if not any(weights.values()):
        raise TexloomError(f"There is nothing to aim at. Give a goal: {', '.join(GOALS)}")
    return {name: weight for name, weight in weights.items() if weight}


def colours_of(palette: str) -> list[tuple[float, ...]]:
    words = re.findall(r"[^\s,;#]+", palette)
    if len(words) > 64:
        raise TexloomError(f"The palette has {len(words)} colours. Give up to 64")
    for word in words:
        # 255,128,000 is meant as one colour.
        is_level = len(word) == 3 and word.isdecimal() and f"#{word}" not in palette
        if is_level or not re.fullmatch("([0-9a-fA-F]{3}){1,2}", word):
            raise TexloomError(f'The palette has "{word[:20]}". Write colours like 204060,e0c080')
    full = [word if len(word) == 6 else "".join(2 * digit for digit in word) for word in words]
    return [tuple(level / 255 for level in bytes.fromhex(word)) for word in full]


def _weight(name: str, text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 <= weight <= 1000:
        raise TexloomError(f'The weight of {name[:50]} is "{text[:20]}". Give 0 to 1000')
    return weight
