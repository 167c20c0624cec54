"""Reading the JSON in which a .blend keeps a population."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import Newer, TexloomError


@contextmanager
def read_stored(text: str | bytes, title: str, newest: int) -> Iterator[Any]:
    """Whatever goes wrong in the block counts as damage too."""
    try:
        stored = json.loads(text)
        if stored["format"] > newest:
            raise Newer(title)
        yield stored
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
        raise TexloomError(f"{title} is damaged. Start anew") from None
