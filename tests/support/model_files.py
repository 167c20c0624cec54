"""Small models and archives, written by hand so that no test leans on the code that it tests."""

import base64
import io
import json
import struct
import tarfile
import zipfile
from functools import cache

import numpy as np
from PIL import Image
from samples import ground

POINTS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]], "<f4")
UVS = np.array([[0, 1], [1, 1], [0, 0], [1, 0]], "<f4")  # V down, as in glTF
OBJ = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
OBJ += "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3 4/4\n"


@cache
def picture(kind="PNG", turns=0, side=256, mode="RGB", **options):
    levels = np.rot90(np.rint(255 * ground(side, 4)).astype("u1"), turns)
    Image.fromarray(levels).convert(mode).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def data_uri(data):
    return "data:application/octet-stream;base64," + base64.b64encode(data).decode()


def document(colour, normal=None, stale=None):
    """A square's glTF and its buffer, where images that are bytes come before the geometry."""
    views, buffer = [], b""

    def view(data):
        nonlocal buffer
        views.append({"buffer": 0, "byteOffset": len(buffer), "byteLength": len(data)})
        buffer += data + bytes(-len(data) % 4)
        return len(views) - 1

    images = [
        {"name": name, **({"uri": one} if isinstance(one, str) else {"bufferView": view(one)})}
        for name, one in (("Wood", colour), ("Bumps", normal))
        if one
    ]
    if stale:
        view(stale)
    material = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}
    primitive = {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 5, "material": 0}
    accessors = [
        {"bufferView": view(one.tobytes()), "componentType": 5126, "count": 4, "type": kind}
        for one, kind in ((POINTS, "VEC3"), (UVS, "VEC2"))
    ]
    return {
        "asset": {"version": "2.0", "extras": {"byteLength": 1e-7, "note": 'é"]}'}},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "materials": [material | ({"normalTexture": {"index": 1}} if normal else {})],
        "textures": [{"source": number} for number in range(len(images))],
        "images": images,
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(buffer)}],
    }, buffer


def glb(tree, buffer):
    text = json.dumps(tree, indent=1, ensure_ascii=False).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text
    body += struct.pack("<I4s", len(buffer), b"BIN\0") + buffer
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def gltf(tree, buffer, uri=None):
    tree["buffers"][0]["uri"] = uri or data_uri(buffer)
    return json.dumps(tree, indent="\t").encode()


def fbx(content, path="C:\\art\\wood.png", version=7400, socket="DiffuseColor"):
    header = struct.Struct("<QQQB" if version >= 7500 else "<IIIB")

    def value(one):
        if isinstance(one, int):
            return struct.pack("<cq", b"L", one)
        kind, data = (b"S", one.encode()) if isinstance(one, str) else (b"R", one)
        return struct.pack("<cI", kind, len(data)) + data

    def nodes(at, listed):
        out = b""
        for name, values, children in listed:
            own = b"".join(map(value, values))
            start = at + len(out) + header.size + len(name) + len(own)
            inner = nodes(start, children) if children else b""
            out += header.pack(start + len(inner), len(values), len(own), len(name))
            out += name.encode() + own + inner
        return out + bytes(header.size)

    named = ("RelativeFilename", [path], [])
    video = ("Video", [1, "v", "Clip"], [named, ("Content", [content], [])])
    links = [("C", ["OO", 1, 2], []), ("C", ["OP", 2, 3, socket], [])]
    top = [("Objects", [], [video, ("Texture", [2, "t", ""], [named])]), ("Connections", [], links)]
    data = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version) + nodes(27, top)
    data += b"\xfa" * 16 + bytes(4)
    return data + bytes(16 - len(data) % 16) + struct.pack("<I120x", version) + b"\xf8" * 16


def ascii_fbx(content):
    text = base64.b64encode(content).decode()
    return f"""; FBX 7.4.0 project file
Objects:  {{
\tVideo: 1, "Video::v", "Clip" {{
\t\tRelativeFilename: "wood.png"
\t\tContent: ,
 "{text[:400]}",
 "{text[400:]}"
\t}}
}}
""".encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name, (2020, 2, 3, 4, 5, 6)), data, method)
    return out.getvalue()


def unity_package(path, asset):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz", compresslevel=1) as archive:
        for name, data in {"./0a/asset": asset, "./0a/pathname": f"{path}\n00".encode()}.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def ktx2(vulkan, side, level, scheme=0):
    head = b"\xabKTX 20\xbb\r\n\x1a\n" + struct.pack(
        "<9I", vulkan, 1, side, side, 0, 0, 1, 1, scheme
    )
    return head + struct.pack("<32x3Q", 104, len(level), 0) + level


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
