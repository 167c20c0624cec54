"""Holding on to Blender data while the user goes on working."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeGuard, TypeVar

import bpy
from bpy.types import ID, Node

Block = TypeVar("Block", bound=ID)


@dataclass(frozen=True)
class Handle(Generic[Block]):
    """Finds a datablock again. A Python reference would dangle after undo; a name may change."""

    collection: str
    uid: int
    name: str

    @classmethod
    def of(cls, collection: str, block: Block) -> "Handle[Block]":
        return cls(collection, block.session_uid, block.name)

    def get(self) -> Block | None:
        """The datablock, or None if it is gone."""
        blocks = getattr(bpy.data, self.collection)
        if (named := blocks.get(self.name)) is not None and named.session_uid == self.uid:
            return named
        return next((block for block in blocks if block.session_uid == self.uid), None)


def has_property(owner: ID | Node, key: str) -> bool:
    """Whether it has that custom property."""
    return key in owner  # type: ignore[operator]  # the stubs lack __contains__


def stores_of(block: ID) -> list[Any]:
    """Its custom properties, and where Blender 5 keeps those of add-ons.

    A file from an older release has all of its own in both.
    """
    hidden: Any = getattr(block, "bl_system_properties_get", dict)()
    return [block, hidden] if hidden else [block]


def strip(block: ID, start: str) -> None:
    """Remove the properties whose names start so."""
    for store in stores_of(block):
        for key in [key for key in store.keys() if key.startswith(start)]:  # noqa: SIM118
            del store[key]


def is_editable(block: Block | None) -> TypeGuard[Block]:
    return block is not None and block.library is None


def is_own(block: ID | None) -> bool:
    """Neither linked nor an override, whose data takes only some changes."""
    return is_editable(block) and block.override_library is None


def is_unused(block: ID) -> bool:
    """In Blender 4.2 the count of users stays too high after a copied material loses a node."""
    if block.users == 0 or block.use_fake_user:
        return block.users == 0
    return not bpy.data.user_map(subset=[block])[block]


def local_copy(block: Block) -> Block:
    """Also of what is linked or overridden."""
    copy = block.copy()
    copy = copy.make_local() if copy.override_library else copy
    copy.use_fake_user = False
    return copy


@contextmanager
def temporary(block: Block) -> Iterator[Block]:
    """A datablock that is removed afterwards. No undo may come in between."""
    try:
        yield block
    finally:
        bpy.data.batch_remove([block])
