"""What the readers of all model formats give: images, their uses, and geometry."""

import posixpath
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...errors import TexloomError
from ...maps import Reals
from .trees import Tree, inside

MAX_TRIANGLES = 20_000_000
NO_TRIANGLES = np.empty((0, 3, 2), np.float32)

_MALFORMED = (
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError, EOFError),
    *(RecursionError, struct.error, zlib.error),
)


@dataclass(frozen=True)
class Part:
    """Triangles that share a material."""

    corners: Reals  # (n, 3, 3), in the file's world space
    uvs: Reals  # (n, 3, 2) with V up, as the base colour is read; zeros if there are none
    image: str  # the base colour's name, or ""


@dataclass(frozen=True)
class Use:
    """A material's use of an image."""

    image: str  # a name in the model's `embedded`, or else in its tree
    role: str
    uvs: Callable[[], Reals | None] = lambda: None  # its triangles; None if they are not known


class Model:
    def __init__(self, tree: Tree, name: str) -> None:
        self.tree, self.name, self.title = tree, name, tree.title(name)
        self.embedded: dict[str, memoryview] = {}
        self.uses: list[Use] = []
        self.linked: dict[str, None] = {}  # images in the tree, used or not
        self.companions: dict[str, None] = {}  # its other files there
        self.notes: list[str] = []
        self.climbs: list[str] = []  # paths that lead above the tree
        self.lacks_geometry = False

    def rewritten(self, changed: Mapping[str, bytes]) -> dict[str, bytes]:
        """The files that change, given new bytes for some of `embedded`."""
        return {}

    def stores(self) -> list[bytes]:
        """Bytes in which an image might linger, besides those of its files."""
        return []

    def parts(self) -> list[Part]:
        raise TexloomError(
            f"Texloom reads no geometry from {self.title}. Export it as .glb, .gltf or .obj"
        )

    def follow(self, spellings: Sequence[str], start: str = "", guesses: bool = False) -> str:
        """The file that a path means, from the folder of `start`. Else "", and a note says why.

        With `guesses`, a file of that name beside it will do, as it does for importers.
        """
        folder, stated = posixpath.dirname(start or self.name), spellings[0][:200]
        names = [inside(folder, spelling) for spelling in spellings]
        if found := next(filter(None, (self.tree.find(name) for name in names if name)), None):
            return found
        own = inside(folder, posixpath.basename(spellings[0].replace("\\", "/")))
        if guesses and own and (found := self.tree.find(own)):
            self.notes.append(f'{self.title} names "{stated}", which was taken to be {found}')
            return found
        why = "is missing, or a link to elsewhere" if names[0] else "is outside its folder"
        self.notes.append(f'{self.title} names "{stated}", which {why}')
        self.climbs += [stated] * (not names[0] and stated.startswith("."))
        return ""


def unique(name: str, taken: dict[str, int]) -> str:
    """`taken` is kept up to date."""
    stem, ending = posixpath.splitext(name)
    own = name
    while own in taken:
        taken[name] += 1
        own = f"{stem} ({taken[name]}){ending}"
    taken[own] = 1
    return own


def check_triangles(title: str, count: int) -> None:
    if count > MAX_TRIANGLES:
        raise TexloomError(f"{title} has over {MAX_TRIANGLES} triangles. Use a lighter model")


@contextmanager
def parsing(title: str, kind: str, *more: type[Exception]) -> Iterator[None]:
    """Whatever a malformed file trips, as one message."""
    errors: tuple[type[Exception], ...] = (*_MALFORMED, *more)
    try:
        with np.errstate(all="ignore"):
            yield
    except errors:
        raise TexloomError(
            f"{title} is damaged, cut short, or no {kind} file. Export or copy it again"
        ) from None
