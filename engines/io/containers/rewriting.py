"""Putting new images in the places of old ones, however deep they lie."""

import hashlib
from collections.abc import Mapping, Sequence

from ...errors import TexloomError
from . import kinds
from .trees import Tree
from .walking import ARCHIVES, MODELS, Nesting


def digest(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()


def changed_files(
    tree: Tree, names: Sequence[str], new: Mapping[str, bytes], nesting: Nesting | None = None
) -> dict[str, bytes]:
    """`new` has images by the digests of those that they replace."""
    changed, owners, nesting = dict[str, bytes](), dict[str, list[str]](), nesting or Nesting()
    plain = list[str]()
    for name in names:
        kind = kinds.kind_of(name, tree.head(name))
        if kind in ARCHIVES:
            with nesting.opened(tree, name, kind) as (archive, inner):
                if members := changed_files(archive, archive.names([]), new, inner):
                    changed[name] = archive.rewritten(members)
        elif kind in MODELS:
            model = MODELS[kind](tree, name)
            digests = {image: digest(data) for image, data in model.embedded.items()}
            if images := {image: new[old] for image, old in digests.items() if old in new}:
                changed |= model.rewritten(images)
            for companion in model.companions:
                owners.setdefault(companion, []).append(model.title)
            plain += model.linked
        elif kind == kinds.IMAGE:
            plain.append(name)
    for name in changed.keys() & owners.keys():
        if len(owners[name]) > 1:  # its data has moved, and only one of them knows
            raise TexloomError(
                f"{' and '.join(owners[name][:2])} share the images in {name}. Export each with "
                "a buffer of its own"
            )
    digests = {name: digest(tree.read(name)) for name in set(plain) - owners.keys()}
    return changed | {name: new[old] for name, old in digests.items() if old in new}
