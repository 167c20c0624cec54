"""FBX, binary and ASCII: its images and what they are for. Its geometry is not read."""

import base64
import posixpath
import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...roles import BASE_COLOR
from .model import Model, Use, parsing, unique
from .trees import Tree

SIGNATURE = b"Kaydara FBX Binary"
_FIRST_NODE, _FOOTER_END = 27, 140
_SIZES = {b"Y": 2, b"C": 1, b"B": 1, b"Z": 1, b"I": 4, b"F": 4, b"D": 8, b"L": 8}
_ROLES = {
    "normal": "normal",
    r"diffuse(?!factor|.?rough)|base_?color|albedo|\|(tex_)?color_map": BASE_COLOR,
    "emiss|emit": "emission",
}
_WANTED = b"Video Texture RelativeFilename FileName Filename Content C Connect".split()
_TEXT_NODE = re.compile(
    rb'(?m)^[ \t]*(%s):((?:[ \t]*(?:"[^"]*"|-?\d+|,\s*))*)' % b"|".join(_WANTED)
)


@dataclass
class _Node:
    name: bytes
    start: int  # of its header
    first: int  # where its values start
    last: int  # and end
    end: int
    values: list[int | memoryview] = field(default_factory=list)


class Fbx(Model):
    def __init__(self, tree: Tree, name: str) -> None:
        super().__init__(tree, name)
        self._data, self._contents = tree.read(name), dict[str, _Node]()
        self._is_binary = self._data.startswith(SIGNATURE)
        with parsing(self.title, "FBX"):
            if self._is_binary:
                is_wide = struct.unpack_from("<I", self._data, 23)[0] >= 7500
                self._header = struct.Struct("<QQQB" if is_wide else "<IIIB")
            elif not re.search(rb"(?m)^\s*(FBXHeaderExtension|Objects):", self._data):
                raise ValueError
            self._nodes = list(self._binary_nodes() if self._is_binary else self._text_nodes())
            self._find_images()

    def rewritten(self, changed: Mapping[str, bytes]) -> dict[str, bytes]:
        edits = [(self._contents[name], self._as_value(data)) for name, data in changed.items()]
        out, moves = (
            bytearray(self._data),
            [(n.last, len(new) - n.last + n.first) for n, new in edits],
        )
        lengths = {node.start: len(new) for node, new in edits}
        for node in self._nodes if self._is_binary else ():
            end, count, length, letters = self._header.unpack_from(out, node.start)
            end += sum(move for at, move in moves if at <= end)
            self._header.pack_into(
                out, node.start, end, count, lengths.get(node.start, length), letters
            )
        for node, new in sorted(edits, key=lambda edit: -edit[0].start):
            out[node.first : node.last] = new
        if self._is_binary:
            _align_footer(out, len(out) - len(self._data))
        return {self.name: bytes(out)}

    def _as_value(self, data: bytes) -> bytes:
        if self._is_binary:
            return struct.pack("<cI", b"R", len(data)) + data
        return b' ,\n "%s"' % base64.b64encode(data)

    def _binary_nodes(self) -> Iterator[_Node]:
        """All of them in the file's order, where children follow their parent's values."""
        at, ends = _FIRST_NODE, [len(self._data)]
        while True:
            while len(ends) > 1 and at >= ends[-1]:
                ends.pop()
            end, _, length, letters = self._header.unpack_from(self._data, at)
            first = at + self._header.size + letters
            if not end and len(ends) == 1:
                return
            if end:
                if not first + length <= end <= ends[-1]:
                    raise ValueError
                node = _Node(self._data[first - letters : first], at, first, first + length, end)
                if node.name in _WANTED:
                    node.values = list(self._values(first, node.last))
                ends.append(end)
                yield node
            at = first + length

    def _values(self, at: int, end: int) -> Iterator[int | memoryview]:
        data = memoryview(self._data)[:end]
        while at < end and (kind := bytes(data[at : at + 1])) in (*_SIZES, b"S", b"R"):
            if kind in _SIZES:
                yield int.from_bytes(data[at + 1 : (at := at + 1 + _SIZES[kind])], "little")
            else:
                yield data[at + 5 : (at := at + 5 + struct.unpack_from("<I", data, at + 1)[0])]

    def _text_nodes(self) -> Iterator[_Node]:
        for found in _TEXT_NODE.finditer(self._data):
            node = _Node(found[1], found.start(), *found.span(2), len(self._data))
            parts = re.findall(rb'"([^"]*)"|(-?\d+)', found[2])
            if node.name == b"Content":  # in pieces, each of which may be padded
                pieces = re.findall(rb"[^=]+", b"".join(text for text, _ in parts))
                node.values = [memoryview(b"".join(base64.b64decode(p + b"==") for p in pieces))]
            else:
                node.values = [
                    int(number) if number else memoryview(text) for text, number in parts
                ]
            yield node

    def _find_images(self) -> None:
        """A video holds or names the image, and is linked to a texture, and that to a material."""
        paths: dict[int | str, list[str]] = {}
        contents, links, owner = dict[int | str, _Node](), [], None
        for node in self._nodes:
            if node.name in (b"Video", b"Texture") and len(node.values) > 1:
                owner = node
            elif node.name in (b"C", b"Connect"):
                links.append([*map(_plain, node.values[1:])])
            elif owner and node.start < owner.end and node.values:
                key, value = _plain(owner.values[0]), node.values[0]
                own = paths.setdefault(key, [])
                if node.name == b"Content" and isinstance(value, memoryview) and len(value) > 8:
                    contents[key] = node
                elif node.name.lower().endswith(b"filename") and (path := str(_plain(value))):
                    own.insert(0 if node.name.startswith(b"Relative") else len(own), path)
        images = self._images(paths, contents)
        for child, parent, *_ in links:
            if child in contents and parent in images:
                images[parent] = images[child]
        for child, _, *socket in links:
            if socket and images.get(child):
                fitting = (
                    r for words, r in _ROLES.items() if re.search(words, str(socket[0]), re.I)
                )
                self.uses.append(Use(images[child], next(fitting, "other")))

    def _images(
        self, paths: Mapping[int | str, list[str]], contents: Mapping[int | str, _Node]
    ) -> dict[int | str, str]:
        """Of videos that share a file, only one holds it."""
        images, by_path, taken = {}, dict[str, str](), dict[str, int]()
        for key, node in contents.items():
            stated = (paths[key] or ["image"])[0]
            name = unique(posixpath.basename(stated.replace("\\", "/"))[:200] or "image", taken)
            assert isinstance(node.values[0], memoryview)
            self.embedded[name], self._contents[name], images[key] = node.values[0], node, name
            by_path |= dict.fromkeys(paths[key], name)
        for key, own in paths.items():
            if own and key not in images:
                if not by_path.keys() & own:
                    by_path[own[0]] = self.follow(own, guesses=True)
                    self.linked |= dict.fromkeys(filter(None, [by_path[own[0]]]))
                images[key] = next(by_path[path] for path in own if path in by_path)
        return images


def _plain(value: int | memoryview) -> int | str:
    return value if isinstance(value, int) else bytes(value[:4096]).decode(errors="replace")


def _align_footer(data: bytearray, growth: int) -> None:
    """From 5 to 20 zeros put the footer's end on a multiple of 16, which Autodesk's SDK wants."""
    end = len(data) - _FOOTER_END
    zeros = 20 - len(data[end - 20 : end].rstrip(b"\0"))
    if zeros >= 4 and (end - growth) % 16 == 0:
        data[end - zeros : end] = bytes(5 + (zeros - growth - 5) % 16)
