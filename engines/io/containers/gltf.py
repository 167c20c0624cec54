"""glTF 2.0, as .gltf and .glb: where its images lie, and putting others in their places."""

import base64
import json
import re
import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import unquote

from ...errors import TexloomError
from ...maps import Reals
from ...roles import BASE_COLOR
from . import json_edits
from .gltf_geometry import Geometry, item
from .json_edits import Place
from .model import Model, Part, Use, parsing, unique
from .trees import Tree

_ROLES = {
    "baseColorTexture": BASE_COLOR,
    "diffuseTexture": BASE_COLOR,
    "emissiveTexture": "emission",
    "normalTexture": "normal",
    "clearcoatNormalTexture": "normal",
}
_IMAGE = re.compile(rb"\x89PNG\r\n|\xff\xd8\xff[\xc0-\xfe].{6}|RIFF.{4}WEBP|\xabKTX 2|DDS \|", re.S)
_JSON, _BIN = b"JSON", b"BIN\0"

_Range = tuple[int, int, int]  # a buffer, and a start and an end in it


class Gltf(Model):
    def __init__(self, tree: Tree, name: str) -> None:
        super().__init__(tree, name)
        self._buffers: dict[int, bytes] = {}
        self._homes: dict[str, _Range | int] = {}  # a range, or an image with a data URI
        self._taken: dict[str, int] = {}
        with parsing(self.title, "glTF 2.0"):
            text = self._unpacked(tree.read(name))
            self._encoding = json.detect_encoding(text).removesuffix("-sig")
            self._text = text.decode(self._encoding, "surrogateescape")
            self._json = json_edits.parsed(self._text)
            if not str(self._json["asset"].get("version", "2")).startswith("2"):
                raise ValueError
            self._files = [self._buffer_file(one) for one in self._list("buffers")]
            self._geometry = Geometry(self._json, self._buffer, self.title)
            self._find_images()
            self._find_uses()

    def stores(self) -> list[bytes]:
        buffers = enumerate(self._list("buffers"))
        return [self._buffer(number) for number, one in buffers if _is_data(one.get("uri", ""))]

    def parts(self) -> list[Part]:
        parts = []
        with parsing(self.title, "glTF 2.0"):
            for primitive, corners in self._geometry.placed():
                material = primitive.get("material")
                slots = () if material is None else _slots(item(self._json, "materials", material))
                slot: Any = next((slot for key, slot in slots if _ROLES.get(key) == BASE_COLOR), {})
                uvs = self._geometry.uvs(primitive, slot)
                image = next(self._images_in(slot), "") if slot and uvs is not None else ""
                parts.append(Part(corners, 0 * corners[..., :2] if uvs is None else uvs, image))
        return parts

    def rewritten(self, changed: Mapping[str, bytes]) -> dict[str, bytes]:
        edits: dict[Place, str | int] = {}
        ranges: dict[int, dict[tuple[int, int], bytes]] = {}
        files, chunks = {}, list(self._chunks)
        with parsing(self.title, "glTF 2.0"):
            for name, data in changed.items():
                if isinstance(home := self._homes[name], int):
                    edits["images", home, "uri"] = _as_uri(self._json["images"][home]["uri"], data)
                else:
                    ranges.setdefault(home[0], {})[home[1:]] = data
            for number, new in ranges.items():
                data = self._spliced(number, new, edits)
                if self._files[number]:
                    files[self._files[number]] = data
                elif uri := self._json["buffers"][number].get("uri"):
                    edits["buffers", number, "uri"] = _as_uri(uri, data)
                else:
                    chunks[1] = _BIN, data + bytes(-len(data) % 4)
            text = json_edits.edited(self._text, edits).encode(self._encoding, "surrogateescape")
        if chunks:
            text = text.rstrip(b" \0")
            chunks[0] = _JSON, text + b" " * (-len(text) % 4)
            body = b"".join(struct.pack("<I4s", len(data), kind) + data for kind, data in chunks)
            text = struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
        return {**files, self.name: text}

    def _spliced(
        self, number: int, new: Mapping[tuple[int, int], bytes], edits: dict[Place, str | int]
    ) -> bytes:
        """The buffer with its new images. What follows each moves by a multiple of four bytes."""
        old, pieces, done, moves = self._buffer(number), [], 0, []
        for (start, end), data in sorted(new.items()):
            padding = (end - start - len(data)) % 4
            pieces += [old[done:start], data, bytes(padding)]
            moves.append((start, end, len(data) + padding - (end - start)))
            done = end
        for place, view in self._views():
            own, start, end = _range(view)
            if own != number:
                continue
            if (start, end) in new:
                edits[*place, "byteLength"] = len(new[start, end])
            elif any(first < end and start < last for first, last, _ in moves):
                raise TexloomError(f"An image in {self.title} overlaps other data. Export it again")
            if shift := sum(move for _, last, move in moves if last <= start):
                edits[*place, "byteOffset"] = start + shift
        length = self._json["buffers"][number]["byteLength"]
        edits["buffers", number, "byteLength"] = length + sum(move for *_, move in moves)
        return b"".join([*pieces, old[done:]])

    def _views(self) -> Iterator[tuple[Place, Any]]:
        """Also those within meshopt's extension, which has offsets of its own."""
        for number, view in enumerate(self._list("bufferViews")):
            yield ("bufferViews", number), view
            for name, inner in view.get("extensions", {}).items():
                if "buffer" in inner and "byteLength" in inner:
                    yield ("bufferViews", number, "extensions", name), inner

    def _unpacked(self, data: bytes) -> bytes:
        """The JSON."""
        self._chunks: list[tuple[bytes, bytes]] = []
        if not data.startswith(b"glTF"):
            return data
        at, (version, length) = 12, struct.unpack_from("<II", data, 4)
        while at < length:
            size, kind = struct.unpack_from("<I4s", data, at)
            self._chunks.append((kind, data[at + 8 : (at := at + 8 + size)]))
        if version != 2 or at > len(data) or self._chunks[0][0] != _JSON:
            raise ValueError
        return self._chunks[0][1]

    def _list(self, key: str) -> list[Any]:
        return list(self._json.get(key, ()))

    def _buffer_file(self, buffer: Any) -> str:
        if not (uri := buffer.get("uri")) or _is_data(uri):
            return ""
        if name := self.follow([unquote(uri), uri]):
            self.companions[name] = None
        self.lacks_geometry |= not name
        return name

    def _buffer(self, number: int) -> bytes:
        if number not in self._buffers:
            uri = item(self._json, "buffers", number).get("uri")
            if self._files[number]:
                self._buffers[number] = self.tree.read(self._files[number])
            elif not uri:
                self._buffers[number] = dict(self._chunks[1:2] * (number == 0))[_BIN]
            elif _is_data(uri):
                self._buffers[number] = _from_uri(uri)
            else:
                raise TexloomError(f'{self.title} needs "{uri[:200]}". Put it in its folder')
        return self._buffers[number]

    def _find_images(self) -> None:
        images, names = self._list("images"), dict[_Range | int, str]()
        # Those in files come first, so that no embedded one takes a file's name.
        self._images = [self._image_file(image.get("uri", "")) for image in images]
        for number, image in enumerate(images):
            title = str(image.get("name") or f"image {number}")
            if _is_data(uri := image.get("uri", "")):
                self._images[number] = self._embed(title, number, memoryview(_from_uri(uri)))
            elif "bufferView" in image:
                home = _range(item(self._json, "bufferViews", image["bufferView"]))
                names[home] = names.get(home) or self._embed(title, home, self._bytes_in(home))
                self._images[number] = names[home]
        used = {one.get("bufferView") for one in self._list("accessors")}
        for number, view in enumerate(self._list("bufferViews")):
            if number not in used and (home := _range(view)) not in names:
                with suppress(TexloomError, KeyError):  # its buffer is missing, or a stand-in
                    if _IMAGE.match(data := self._bytes_in(home)):
                        names[home] = self._embed(f"buffer view {number}", home, data)

    def _image_file(self, uri: str) -> str:
        name = self.follow([unquote(uri), uri]) if uri and not _is_data(uri) else ""
        if name:
            self.linked[name], self._taken[name] = None, 1
        return name

    def _embed(self, title: str, home: _Range | int, data: memoryview) -> str:
        name = unique(title[:200], self._taken)
        self.embedded[name], self._homes[name] = data, home
        return name

    def _bytes_in(self, home: _Range) -> memoryview:
        buffer = memoryview(self._buffer(home[0]))
        if not 0 <= home[1] <= home[2] <= len(buffer):
            raise ValueError
        return buffer[home[1] : home[2]]

    def _find_uses(self) -> None:
        users: dict[int, list[Any]] = {}
        for primitive in (one for mesh in self._list("meshes") for one in mesh["primitives"]):
            variants = primitive.get("extensions", {}).get("KHR_materials_variants", {})
            for material in {
                one.get("material") for one in (primitive, *variants.get("mappings", ()))
            }:
                users.setdefault(material, []).append(primitive)
        for number, material in enumerate(self._list("materials")):
            for key, slot in _slots(material):
                uvs = partial(self._uvs, users.get(number, []), slot)
                self.uses += [
                    Use(one, _ROLES.get(key, "other"), uvs) for one in self._images_in(slot)
                ]

    def _uvs(self, primitives: list[Any], slot: Any) -> Reals | None:
        with suppress(TexloomError), parsing(self.title, "glTF 2.0"):
            return self._geometry.coverage(primitives, slot)
        return None

    def _images_in(self, slot: Any) -> Iterator[str]:
        """A texture may have its image in several formats."""
        texture = item(self._json, "textures", slot["index"])
        for one in (texture, *texture.get("extensions", {}).values()):
            if "source" in one and (name := self._images[one["source"]]):
                yield name


def _slots(material: Any) -> Iterator[tuple[str, Any]]:
    """Its references to textures, those of any extension included."""
    for key, value in material.items():
        if isinstance(value, dict) and key != "extras":
            is_slot = key.endswith("Texture") and "index" in value
            yield from [(key, value)] if is_slot else _slots(value)


def _range(view: Any) -> _Range:
    start = int(view.get("byteOffset", 0))
    return int(view["buffer"]), start, start + int(view["byteLength"])


def _is_data(uri: str) -> bool:
    return uri[:5].lower() == "data:"


def _from_uri(uri: str) -> bytes:
    kind, _, content = uri.partition(",")
    if not kind.lower().endswith(";base64"):
        raise ValueError
    return base64.b64decode(unquote(content) + "==")


def _as_uri(old: str, data: bytes) -> str:
    return f"{old[: old.index(',')]},{base64.b64encode(data).decode()}"
