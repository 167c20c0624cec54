"""Holding on to Blender data while the user goes on working."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeGuard, TypeVar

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
