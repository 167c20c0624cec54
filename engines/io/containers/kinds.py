"""What a file is, by its first bytes and its name."""

import posixpath
import re
from io import BytesIO

from ..headers import RAW_SUFFIXES, header_of
from ..naming import IMAGE_SUFFIXES
from . import fbx

GLTF, OBJ, FBX, ZIP, TAR, IMAGE, TEXT, UNKNOWN = (
    *("glTF", "OBJ", "FBX", "zip", "tar", "image", "text", "unknown"),
)
CONTAINERS = (GLTF, OBJ, FBX, ZIP, TAR)

_ENDINGS = {
    GLTF: ".gltf .glb .vrm",
    OBJ: ".obj",
    FBX: ".fbx",
    ZIP: ".zip .usdz",
    TAR: ".unitypackage .tar .tgz .tar.gz",
    IMAGE: " ".join([*IMAGE_SUFFIXES, ".gif .ktx2 .jp2 .qoi"]),
    # These may hold textures, and we cannot look into them.
    "Blender": ".blend .blend1 .blend2",
    "Unreal": ".pak .uasset .ubulk .uexp .umap .ucas .utoc",
    "Unity": ".assets .ress .unity3d .bundle .assetbundle",
    "Godot": ".pck .ctex .stex .res .scn",
    "Valve": ".vpk .vtf .vtex_c",
    "game archive": ".bsa .ba2 .wad .rpf .xnb .rbxm .rbxl",
    "7-Zip": ".7z",
    "RAR": ".rar",
    "compressed": ".gz .bz2 .xz .zst .lz4 .cab .iso .dmg",
    "Photoshop": ".psd .psb",
    "layered image": ".xcf .kra .pdn .afphoto .clip .svg .pdf",
    "Substance": ".spp .sbs .sbsar .spsm",
    "USD": ".usd .usdc .usda",
    "COLLADA": ".dae",
    "3ds Max": ".max .3ds",
    "Maya": ".ma .mb",
    "Cinema 4D": ".c4d",
    "SketchUp": ".skp",
    "other model": ".abc .x3d .wrl .lwo .3dm .ztl .zpr .hip .mdl .b3dm .pmx .tbscene",
    "KTX 1": ".ktx",
    "Basis Universal": ".basis",
    "GPU texture": ".astc .pvr .pkm .crn .tex .tx",
    "JPEG XL": ".jxl",
    "camera raw": " ".join(RAW_SUFFIXES),
    "video": ".mp4 .mov .avi .webm .mkv",
}
_KINDS = {ending: kind for kind, endings in _ENDINGS.items() for ending in endings.split()}
# Games rename their files. These signatures are long enough to go by alone.
_PLAIN_IMAGE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]|DDS \||\xabKTX 2|RIFF.{4}WEBP|v/1\x01\x02", re.S
)
_SIGNATURES = {GLTF: b"glTF", FBX: fbx.SIGNATURE, ZIP: b"PK\3\4"}
_APPLE_DOUBLE = b"\0\5\x16\7"  # the attributes of the file whose name it shares


def kind_of(name: str, head: bytes) -> str:
    """One of the constants above, or the name of a format that is not read."""
    if head.startswith(_APPLE_DOUBLE):
        return TEXT
    if _PLAIN_IMAGE.match(head):
        return IMAGE
    own = posixpath.basename(name).lower()
    stated = TAR if own.endswith(".tar.gz") else _KINDS.get(posixpath.splitext(own)[1])
    # A Krita file is a zip too, but its layers are in no format of ours.
    for kind, signature in _SIGNATURES.items():
        if head.startswith(signature) and stated in (None, "Unreal", *CONTAINERS):
            return kind
    is_text = not re.search(rb"[\0-\x08\x0e-\x19]", head) or head[:2] in (b"\xff\xfe", b"\xfe\xff")
    if stated == OBJ and not is_text:  # a compiler's
        return UNKNOWN
    if stated or is_text:
        return stated or TEXT
    found = header_of(BytesIO(head)).format
    return found if found in ("Blender", "Photoshop", "Unreal asset", "KTX") else UNKNOWN
