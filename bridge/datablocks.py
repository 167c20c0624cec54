"""Holding on to Blender data while the user goes on working."""

from dataclasses import dataclass
from typing import Any

import bpy


@dataclass(frozen=True)
class Handle:
    """Finds a datablock again. A Python reference would dangle after undo; a name may change."""

    collection: str
    uid: int
    name: str

    @classmethod
    def of(cls, collection: str, block: Any) -> "Handle":
        return cls(collection, block.session_uid, block.name)

    def get(self) -> Any:
        """The datablock, or None if it is gone."""
        blocks = getattr(bpy.data, self.collection)
        return next((block for block in blocks if block.session_uid == self.uid), None)


def is_editable(block: Any) -> bool:
    return block is not None and block.library is None


def is_own(block: Any) -> bool:
    """Neither linked nor an override, whose data takes only some changes."""
    return is_editable(block) and block.override_library is None
