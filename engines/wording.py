"""Phrases that messages share."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 4) -> str:
    """In quotes, and each once: "A", "B" and 3 more."""
    names = list(dict.fromkeys(names))
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
