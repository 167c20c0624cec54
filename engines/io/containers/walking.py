"""Going through all the files below a path, into models and archives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import TexloomError
from ...progress import Progress, part, silent
from ..files import is_folder
from . import kinds
from .archives import MAX_NESTING, Allowance, Archive, Tar, Zip
from .fbx import Fbx
from .gltf import Gltf
from .model import Model, Use
from .obj import Obj
from .trees import Folder, Tree

MODELS: Mapping[str, Callable[[Tree, str], Model]] = {
    kinds.GLTF: Gltf,
    kinds.OBJ: Obj,
    kinds.FBX: Fbx,
}
ARCHIVES: Mapping[str, type[Zip | Tar]] = {kinds.ZIP: Zip, kinds.TAR: Tar}


@dataclass(frozen=True)
class Picture:
    """An image file. It can be read until the walk goes on."""

    title: str
    read: Callable[[], bytes]
    uses: Sequence[Use] = ()
    path: Path | None = None  # if it lies on the disk
    progress: Progress = silent  # its own share of the walk's


@dataclass(frozen=True)
class Other:
    """A file that is neither an image nor opened."""

    title: str
    read: Callable[[], bytes]
    kind: str  # from `kind_of`; text for a model's own files too
    size: int
    head: bytes


@dataclass(frozen=True)
class Failure:
    error: TexloomError


Found = Picture | Other | Failure | Model | Archive[Any]


@dataclass(frozen=True)
class Nesting:
    """How deep in archives a tree lies, and what they may still unpack to."""

    depth: int = 0
    allowance: Allowance | None = None

    @contextmanager
    def opened(self, tree: Tree, name: str, kind: str) -> Iterator[tuple[Archive[Any], "Nesting"]]:
        if self.depth >= MAX_NESTING:
            raise TexloomError(
                f"{tree.title(name)} lies more than {MAX_NESTING} archives deep. If you trust it, "
                "unpack it, and name the folder"
            )
        allowance = self.allowance or Allowance.for_size(tree.size(name))
        with tree.open(name) as file:
            archive = ARCHIVES[kind](file, tree.title(name), allowance)
            yield archive, Nesting(self.depth + 1, allowance)


@dataclass
class Walk:
    """From a folder, or from one file and those that it names."""

    tree: Tree
    names: list[str]  # it grows by the files that models name
    notes: list[str] = field(default_factory=list)
    progress: Progress = silent
    nesting: Nesting = field(default_factory=Nesting)
    images: Sequence[str] = ()  # those of `names` that are to be taken for images

    @classmethod
    def of(cls, path: Path, notes: list[str], shown: Path | None = None) -> "Walk":
        shown = path if shown is None else shown
        if is_folder(path):
            folder = Folder(path, shown)
            return cls(folder, folder.names(notes), notes)
        return cls(Folder(path.parent, shown.parent), [path.name], notes)

    def __iter__(self) -> Iterator[Found]:
        """Models and archives come before what is in them, and loose images last."""
        uses, named = dict[str, list[Use]](), set(self.names)
        rest, companions, done = dict[str, tuple[str, int, bytes]](), set[str](), 0
        for name in list(self.names):
            try:
                head = self.tree.head(name)
                kind = kinds.IMAGE if name in self.images else kinds.kind_of(name, head)
                if kind not in kinds.CONTAINERS:
                    rest[name] = kind, self.tree.size(name), head[:100]
                    continue
                if kind in ARCHIVES:
                    yield from self._archive(name, kind, self._share(done, 1))
                    done += 1
                    continue
                model = MODELS[kind](self.tree, name)
            except TexloomError as error:
                yield Failure(error)
                continue
            self.notes += dict.fromkeys(model.notes)
            self.names += [one for one in model.companions | model.linked if one not in named]
            named |= {*model.companions, *model.linked}
            companions |= model.companions.keys()
            rest |= {own: (kinds.TEXT, self.tree.size(own), b"") for own in model.companions}
            own: dict[str, list[Use]] = {image: [] for image in model.embedded}
            uses |= {image: uses.get(image, []) for image in model.linked}
            for use in model.uses:
                (own if use.image in own else uses)[use.image].append(use)
            yield model
            for number, (image, data) in enumerate(model.embedded.items()):
                share = self._share(done + number / len(own), 1 / len(own))
                yield Picture(f"{model.title}/{image}", data.tobytes, own[image], None, share)
            done += 1
        rest |= dict.fromkeys(uses, (kinds.IMAGE, 0, b""))
        for number, (name, (kind, size, head)) in enumerate(rest.items()):
            title, read = self.tree.title(name), partial(self.tree.read, name)
            if kind == kinds.IMAGE:
                share = self._share(done + number, 1)
                yield Picture(title, read, uses.get(name, ()), self.tree.path(name), share)
            else:
                is_own = name in companions or (kind == "USD" and ".usdz/" in title.lower())
                yield Other(title, read, kinds.TEXT if is_own else kind, size, head)

    def _archive(self, name: str, kind: str, progress: Progress) -> Iterator[Found]:
        with self.nesting.opened(self.tree, name, kind) as (archive, nesting):
            yield archive
            names = archive.names(self.notes)
            yield from Walk(archive, names, self.notes, progress, nesting)

    def _share(self, start: float, length: float) -> Progress:
        count = len(self.names)
        return part(self.progress, min(start / count, 1), min((start + length) / count, 1))


def kind_at(path: Path) -> str:
    return kinds.kind_of(path.name, Folder(path.parent).head(path.name))
