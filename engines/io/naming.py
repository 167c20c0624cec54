"""What a file's name says of its map, as texture libraries, painters and game engines write it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

IMAGE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".jfif", ".jpe", ".tif", ".tiff", ".exr", ".tga", ".webp", ".bmp"),
    *(".hdr", ".dds", ".heic", ".heif", ".hif", ".avif"),
)

# The maps in a file, and the words for it, best first. "metallic:R" is in the red channel.
_WORDS = {
    "basecolor": "basecolor basecolour color colour col albedo albedotransparency albedoalpha "
    "basemap maintex alb diffuse diff dif diffusecolor diffuseoriginal bc d b c a",
    "ao": "ao mixedao ambientocclusion occlusion occ o",
    "orm": "arm orm aorm occlusionroughnessmetallic occlusionroughnessmetalness",
    "metallic": "metallic metalness metal metalic basemetalness mt m",
    "roughness": "roughness rough rgh specularroughness r",
    "gloss": "gloss glossiness smoothness g",
    "specular": "specular spec refl reflection specularlevel s",
    "alpha": "opacity alpha alphamasked opacitymask op",
    "normal": "normal normals nor nrm norm nml n",
    "emission": "emission emissive emit emissioncolor emissivecolor e",
    "height": "height displacement disp h dp bump",
    # Unreal and Fab
    "roughness:R metallic:G ao:B": "rma rmao rmo roughnessmetallicao",
    "roughness:R metallic:G ao:B height:A": "rmah",
    "metallic:R roughness:G ao:B": "mra mrao mro metallicroughnessao",
    "ao:R roughness:G height:B": "ord ordp orh ard arh",
    "ao:R roughness:G metallic:B height:A": "ormh",
    "height:R roughness:G": "dpr dprf",
    # Unity
    "metallic:R gloss:A": "metallicsmoothness metalsmoothness metallicgloss",
    "specular:RGB gloss:A": "specularsmoothness specularglossiness specgloss",
    "metallic:R ao:G gloss:A": "maskmap",
    # glTF, and Godot's terrains
    "roughness:G metallic:B": "metallicroughness metalroughness metalrough",
    "basecolor:RGB height:A": "albedoheight albht",
    "normal:RGB roughness:A": "normalroughness nrmrgh",
}
_MEANINGS = {
    word: (tuple(keys.split()), rank)
    for keys, words in _WORDS.items()
    for rank, word in enumerate(words.split())
}
# Studios differ on these: a mask or metallic, occlusion or opacity, albedo or alpha.
_DOUBTFUL = ("m", "o", "a", "s", "g")
_SIZE = r"\d+k|\d+x\d+|256|512|1024|2048|4096|8192|hires"
_FORMAT = r"png|jpe?g|exr|tiff?|tga|dds"
_DIRECTX, _OPENGL = r"dx|directx", r"gl|ogl|opengl"
# What else may follow the map's word: a depth, a level of detail, a colour space, a program.
_REMARK = r"\d+bit|lod\d*|map|tex|texture|raw|s?rgb|linear|acescg|utility|unity|unreal|ue\d?"
_NUMBER = r"(?:var|v)?(\d{1,9})|udim|uvtile|u\d+|[a-z]"
_WORKFLOW = re.compile(r"(?i)(?<=[\W_])(\d+k|hires)[\W_]+(metalness|specular)$")  # Poliigon's
_MAX_WORDS = 3  # of a map's own

# The watermark's channel depends on this, so it may never take more names.
_LONE = re.compile(
    r"(?:^|[\W_])(?:(?P<normal>normals?|nor|nrm|norm|normalgl|normaldx)"
    r"|(?P<height>height|displacement|disp|bump)|(?P<roughness>roughness|rough|rgh)"
    r"|(?P<ao>ao|mixedao|ambientocclusion|occlusion|occ))(?:16)?"
    r"(?:[\W_]+(?:\d+k?|\d+x\d+|var\d*|v\d+|\d+bit|raw|map|gl|dx|opengl|directx|hires|srgb|png|jpg"
    r"|exr))*[\W_]*$"
)


@dataclass(frozen=True)
class Named:
    """One way to read a name."""

    keys: tuple[str, ...]  # its maps' roles, with channels if it is packed; empty if it has none
    material: str  # the part of the name before the map's word
    word: str = ""
    number: tuple[str, ...] = ()  # a variant, or a UDIM tile
    directx: bool | None = None  # None if the name does not say
    rank: tuple[int, ...] = ()  # of two files for one role, the lower is the better

    @property
    def role(self) -> str | None:
        """None if the name does not say, or if the file is packed."""
        return self.keys[0] if len(self.keys) == 1 else None

    @property
    def is_letter(self) -> bool:
        """Unreal's, which may also be a mere label, as in wall_a and wall_b."""
        return 0 < len(self.word) <= 2 and self.word != "ao"

    @property
    def has_variant_letter(self) -> bool:
        return any(len(part) == 1 and part.isalpha() for part in self.number)

    @property
    def is_doubtful(self) -> bool:
        return self.word in _DOUBTFUL

    @property
    def family(self) -> str:
        """What the maps of one material have in common, whatever their sizes and formats."""
        plain = re.sub(rf"(?<![^\W_])({_SIZE}|{_FORMAT})(?![^\W_])", "", self.material.casefold())
        return "".join(re.findall(r"[^\W_]+", plain))


def stem_of(name: str) -> str:
    """Without folders, the extension, or the number that Blender adds to a name."""
    return re.sub(r"\.[A-Za-z]{3,4}(\.\d{3})?$", "", re.split(r"[/\\]", name)[-1]) or name


def parse(file_name: str) -> Named:
    """The likeliest reading of a name on its own."""
    return readings(file_name)[0]


def readings(file_name: str) -> list[Named]:
    """The likeliest first. "Rock_Base_Color" is of "Rock", or of "Rock_Base". The last is bare."""
    stem = stem_of(file_name)
    words = list(_words(_WORKFLOW.sub(r"\1", stem)))
    found, tail = list[Named](), Named((), stem)
    for end in range(len(words), 0, -1):
        for start in range(max(0, end - _MAX_WORDS), end):
            at, word = words[start][0], "".join(word for _, word in words[start:end])
            is_spelt = all(len(part) > 1 for _, part in words[start:end]) or word in ("ordp", "dpr")
            # "WallB" is a wall, and "wall_b" may be a map.
            stands_apart = len(word) > 1 or (at > 0 and not stem[at - 1].isalnum())
            if (is_spelt or end - start == 1 or len(word) > 3) and stands_apart:
                found += _as_map(word, replace(tail, material=stem[:at].rstrip("_-. ")))
        last = words[end - 1][1]
        if re.fullmatch(f"{_DIRECTX}|{_OPENGL}", last):
            tail = replace(tail, directx=bool(re.fullmatch(_DIRECTX, last)))
        elif re.fullmatch(f"{_SIZE}|{_FORMAT}|{_REMARK}", last):
            continue
        elif number := re.fullmatch(_NUMBER, last):
            tail = replace(tail, number=(str(int(number[1])) if number[1] else last, *tail.number))
        else:
            break
    return [*found, Named((), stem)]


def _as_map(word: str, tail: Named) -> Iterator[Named]:
    """A convention, a depth or a number may be joined to the map's word."""
    parts = re.fullmatch(rf"(.+?)(?:map)??({_DIRECTX}|{_OPENGL})?(16|\d+k|(\d{{1,9}}))?", word)
    assert parts
    plain = word if word in _MEANINGS else parts[1]
    if plain not in _MEANINGS or (len(plain) == 1 and plain != word):
        return
    keys, rank = _MEANINGS[plain]
    directx = bool(re.fullmatch(_DIRECTX, parts[2])) if parts[2] else tail.directx
    directx = directx if keys[0].startswith("normal") else None
    is_second_best = plain == "bump" or bool(directx)
    yield replace(
        tail,
        keys=keys,
        word=plain,
        number=(str(int(parts[4])), *tail.number) if parts[4] else tail.number,
        directx=directx,
        rank=(is_second_best, parts[3] != "16", rank),
    )


def _words(stem: str) -> Iterator[tuple[int, str]]:
    """Each with its place. A capital after a small letter or a digit starts one."""
    for chunk in re.finditer(r"[^\W_]+", stem):
        cuts = r"(?<=[a-z\d])(?=[A-Z][A-Za-z])|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})"
        is_known = re.fullmatch(f"{_REMARK}|{_DIRECTX}|{_OPENGL}", chunk[0].lower())
        at = chunk.start()
        for word in [chunk[0]] if is_known else re.split(cuts, chunk[0]):
            yield at, word.lower()
            at += len(word)


def sizes_in(name: str) -> list[str]:
    return re.findall(rf"(?<![^\W_])(?:{_SIZE})(?![^\W_])", name.lower())


def lone_role(file_name: str) -> str:
    """For an image on its own. "rusty_metal.jpg" is a photo, so only the plainest names count."""
    stem = stem_of(file_name)
    found = _LONE.search(_WORKFLOW.sub(r"\1", stem).lower())
    return (found and found.lastgroup) or "basecolor"


def one_line(text: str) -> str:
    """Someone else's text, fit for a name or a message."""
    return "".join(c if c.isprintable() else " " for c in text)
