"""What a file's name says of its map, as ambientCG, Poly Haven, Poliigon and Substance write it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_WORDS = {
    "basecolor": "basecolor basecolour color colour col albedo diffuse diff",
    "ao": "ao mixedao ambientocclusion occlusion occ",
    "orm": "arm orm occlusionroughnessmetallic",
    "metallic": "metallic metalness metal",
    "roughness": "roughness rough rgh",
    "gloss": "gloss glossiness smoothness",
    "specular": "specular spec refl reflection specularlevel",
    "alpha": "opacity alpha alphamasked",
    "normal": "normal normals nor nrm norm normalgl normaldx",
    "emission": "emission emissive emit",
    "height": "height displacement disp bump",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()}
# What may follow the map's word: a size, a variant, a depth, a workflow, a convention.
_TRAILING = re.compile(
    r"\d+k?|\d+x\d+|var\d*|v\d+|\d+bit|raw|map|gl|dx|opengl|directx|hires|srgb|png|jpg|exr"
)
IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".exr", ".tga", ".webp", ".bmp", ".hdr")
_WORKFLOWS = ("metalness", "specular")  # Poliigon: Name_COL_2K_METALNESS


@dataclass(frozen=True)
class Named:
    role: str | None  # None if the name does not say
    material: str  # the part of the name before the map's word
    directx: bool | None = None  # None if the name does not say
    rank: int = 0  # of two files for one role, the lower is the better


def stem_of(name: str) -> str:
    """Without folders, the extension, or the number that Blender adds to a name."""
    return re.sub(r"\.[A-Za-z]{3,4}(\.\d{3})?$", "", re.split(r"[/\\]", name)[-1]) or name


def parse(file_name: str) -> Named:
    stem = stem_of(file_name)
    found = list(re.finditer(r"[^\W_]+", stem))
    words = [match[0].lower() for match in found]
    end = len(words)
    if end > 2 and words[-1] in _WORKFLOWS and re.fullmatch(r"\d+k|hires", words[-2]):
        end -= 1
    while end and _TRAILING.fullmatch(words[end - 1]):
        end -= 1
    for start in (end - 2, end - 1):
        word = "".join(words[max(start, 0) : end])
        role = _ROLE_OF.get(word.removesuffix("16"))
        if role and start >= 0:
            tail = " ".join([word, *words[end:]])
            convention = re.search(r"(dx|directx)\b|gl\b", tail) if role == "normal" else None
            directx = bool(convention[1]) if convention else None
            rank = 2 * (word.startswith("bump") or bool(directx)) + (not word.endswith("16"))
            return Named(role, stem[: found[start].start()].rstrip("_-. "), directx, rank)
    return Named(None, stem)


def lone_role(file_name: str) -> str:
    """For an image on its own. "rusty_metal.jpg" is a photo, so only the plainest names count."""
    role = parse(file_name).role
    return role if role in ("normal", "height", "roughness", "ao") else "basecolor"


def roles_of(file_names: Sequence[str]) -> list[str]:
    """A role for each file of a set. If none is named as the colour, the first nameless one is."""
    if len(file_names) == 1:
        return [lone_role(file_names[0])]
    materials = {parse(name).material for name in file_names}
    roles = [None if stem_of(name) in materials else parse(name).role for name in file_names]
    if "basecolor" not in roles and None in roles:
        roles[roles.index(None)] = "basecolor"
    return [role or "other" for role in roles]


def set_around(file_name: str, folder: Sequence[str]) -> dict[str, str]:
    """Of the names in a folder, the best one for each map of the material that a file shows."""
    images = sorted(name for name in folder if name.lower().endswith(IMAGE_SUFFIXES))
    stem = stem_of(file_name)
    is_bare = any(parse(name).material == stem and parse(name).role for name in images)
    material = stem if is_bare else parse(file_name).material
    kin = [
        n for n in images if stem_of(n) == material or parse(n).material.lower() == material.lower()
    ]

    def preference(name: str) -> tuple[object, ...]:
        other_size = _sizes(name) != _sizes(file_name)
        is_lossy = name.lower().endswith((".jpg", ".jpeg", ".webp"))
        return name != file_name, parse(name).role is None, other_size, parse(name).rank, is_lossy

    kin = sorted({file_name, *kin}, key=lambda name: (*preference(name), name))
    chosen: dict[str, str] = {}
    for name, role in zip(kin, roles_of(kin), strict=True):
        if role != "other":
            chosen.setdefault(role, name)
    return chosen


def _sizes(name: str) -> list[str]:
    return re.findall(r"(?<![a-z0-9])\d+k(?![a-z0-9])", name.lower())


def one_line(text: str) -> str:
    """Someone else's text, fit for a name or a message."""
    return "".join(c if c.isprintable() else " " for c in text)
