"""Opening what is about to be handed out, as a thief would."""

import base64
from collections.abc import Mapping

from ...errors import TexloomError
from ...io.containers.model import Model
from ...io.containers.rewriting import digest
from ...io.containers.trees import MAX_FILE
from ...io.containers.walking import Failure, Other, Picture, Walk
from ...io.textures.writing import Codec
from ...message.keys import Key
from .images import messages_in
from .inventory import Texture


def inspect(
    walk: Walk,
    textures: Mapping[str, Texture],
    new: Mapping[str, bytes],
    message: str,
    key: Key,
    codec: Codec,
) -> None:
    """Each marked texture must be there and read back, and its original be nowhere.

    `textures` and `new` are by the originals' digests.
    """
    marked = {digest(data): textures[old] for old, data in new.items()}
    originals = {textures[old].look: textures[old] for old in new if old not in marked}
    unread = dict(marked)
    # As they are, and as a web page or a data URI would hold them.
    forms = [
        (form, textures[old])
        for old in new.keys() - marked.keys()
        for form in (textures[old].data, base64.b64encode(textures[old].data)[:-4])
    ]

    def search(data: bytes, title: str) -> None:
        for form, original in forms:
            if form in data:
                raise _leak(title, original)

    for one in walk:
        if isinstance(one, Failure):
            raise one.error
        if isinstance(one, Picture):
            one.progress(0, "Reading back")
            own = digest(data := one.read())
            if own in textures and (twin := originals.get(textures[own].look)):
                raise _leak(one.title, twin)
            search(data, one.title)
            texture = unread.pop(own, None)
            if texture and message not in messages_in(
                codec.pixels(data, one.title, texture.role), key
            ):
                raise TexloomError(
                    f"The mark in {one.title} does not read back. Raise the strength"
                )
        elif isinstance(one, Model):
            for data in (one.tree.read(one.name), *one.stores()):
                search(data, one.title)
        elif isinstance(one, Other) and one.size <= MAX_FILE:
            search(one.read(), one.title)
    for texture in unread.values():
        raise TexloomError(
            f"The marked copy would not find {texture.titles[0]}. Give it the model's own name"
        )


def _leak(title: str, original: Texture) -> TexloomError:
    return TexloomError(
        f"{title} would hold the unmarked original of {original.titles[0]}, and cannot be marked "
        "itself. Remove it, or export again without it"
    )
