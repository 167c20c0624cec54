"""What is to be delivered: each image once, with what it is for, and all else by name."""

import hashlib
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ...errors import TexloomError
from ...imaging.normals import looks_like_normals
from ...io import naming
from ...io.containers import kinds
from ...io.containers.archives import STRAY, Archive
from ...io.containers.model import NO_TRIANGLES, Model
from ...io.containers.rewriting import digest
from ...io.containers.walking import Failure, Other, Picture, Walk
from ...io.textures.writing import Codec
from ...maps import Map, Reals
from ...roles import BASE_COLOR, ROLES
from .ledger import is_ledger


@dataclass
class Texture:
    """All the images that have the same bytes."""

    titles: list[str]
    data: bytes
    look: str = ""  # the same for the same pixels; empty if it cannot be decoded
    is_normal: bool = False
    roles: list[str] = field(default_factory=list)  # in materials
    uvs: list[Reals | None] = field(default_factory=list)

    @property
    def role(self) -> str:
        """Colour, if it is that anywhere. Where no material says, its name and its pixels do."""
        roles = self.roles or ["normal" if self.is_normal else role_in(t) for t in self.titles]
        return min(roles, key=lambda role: ROLES[role].is_data)


@dataclass
class Inventory:
    textures: dict[str, Texture] = field(default_factory=dict)  # by digest
    closed: list[str] = field(default_factory=list)  # the files that cannot be looked into


def inventory_of(walk: Walk, codec: Codec, is_lone: bool) -> Inventory:
    """Raises if anything would be delivered broken, or must not be delivered."""
    found = Inventory()
    for one in walk:
        if isinstance(one, Picture):
            one.progress(0, "Looking through the files")
            _add(found.textures, one, codec)
        elif isinstance(one, Other) and one.kind != kinds.TEXT:
            if one.kind == kinds.UNKNOWN and is_ledger(one.head):
                raise TexloomError(f"{one.title} is a ledger, and the buyer would get it. Move it")
            found.closed.append(one.title)
        elif isinstance(one, Failure):
            raise one.error
        elif isinstance(one, Archive) and one.strays:
            raise TexloomError(f"{one.title(one.strays[0])} cannot be sent: {STRAY}. Remove it")
        elif isinstance(one, Model) and is_lone and one.tree is walk.tree:
            _check_whole(one)
    return found


def uvs_of(twins: Iterable[Texture]) -> Reals | None:
    """The triangles that show any of them. None unless all are known."""
    parts = [uvs for one in twins for uvs in one.uvs]
    known = [uvs for uvs in parts if uvs is not None]
    whole = np.concatenate([NO_TRIANGLES, *known])
    return whole if len(known) == len(parts) and len(whole) else None


def look_of(source: Map) -> str:
    """A hash of its colours at 8 bits, whatever its alpha, and either way up as GPUs have it."""
    levels = np.rint(255 * source.finite().values.clip(0, 1)).astype(np.uint8)
    levels = np.broadcast_to(levels, (*source.shape, 3))
    hashes = (hashlib.sha256(one.tobytes()).hexdigest() for one in (levels, levels[::-1]))
    return f"{source.shape} {min(hashes)}"


def role_in(title: str) -> str:
    """By a file's name. In doubt it is colour, so that it gets a mark."""
    name = re.split(r"[/\\]", title)[-1]
    named = naming.parse(name)
    if named.is_letter or named.word == "metal" or not named.keys:
        return naming.lone_role(name)
    roles = [key.partition(":")[0] for key in named.keys]
    return BASE_COLOR if BASE_COLOR in roles else named.role or "other"


def _add(textures: dict[str, Texture], picture: Picture, codec: Codec) -> None:
    data = picture.read()
    texture = textures.setdefault(digest(data), Texture([], data))
    if not texture.titles:
        with suppress(TexloomError):  # marking will say why
            source = codec.pixels(data, picture.title, BASE_COLOR)
            texture.look, texture.is_normal = look_of(source), looks_like_normals(source.values)
    texture.titles.append(picture.title)
    texture.roles += [use.role for use in picture.uses]
    texture.uvs += [use.uvs() for use in picture.uses]


def _check_whole(model: Model) -> None:
    if model.climbs:
        raise TexloomError(
            f'{model.title} names "{model.climbs[0]}", which is outside its folder. Mark the '
            "folder that holds both"
        )
    if model.lacks_geometry:
        raise TexloomError(f"{model.notes[0]}. Put it beside the model")
