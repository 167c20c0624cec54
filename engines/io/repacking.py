"""From a material's maps to the textures of a preset. This needs numpy alone.

A texture is first described, so that one which an image already is can go out byte for byte.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..imaging.colour import luma, to_encoded, to_linear
from ..imaging.packing import channels_of, flip_green
from ..maps import Map, Pixels, Shape
from ..roles import BASE_COLOR, NORMAL_ROLES, ROLES
from .presets import PACKS, Preset

Constant = float | tuple[float, ...]
Reader = Callable[[Hashable, str], Map]  # an image's key and a role, to its pixels

SLOPES = "slopes"  # as a channel: the normals of a height map
POLISH = 0.025  # the roughness of a coat that does not state its own

_UNPACKED = ("normal", "coat", "emission", "specular", "height", "other")
_NEUTRAL: dict[str, Constant] = {BASE_COLOR: (0.8,) * 3, "ao": 1.0, "roughness": 0.7}
_FLAT_SIZE = (4, 4)  # the least that block compression takes


@dataclass(frozen=True)
class Source:
    """Where a role's values come from: `gain` × an image's channel + `offset`."""

    key: Hashable
    channel: str = ""  # the whole image, or "RGB", "R", "G", "B", "A" or SLOPES
    gain: Constant = 1.0  # of a normal map, its strength; of SLOPES, the depth in texture widths
    offset: float = 0.0
    cutoff: float | None = None  # the channel counts as 0 below this, and else as 1
    shade: "Source | None" = None  # multiplies a colour

    @property
    def is_direct(self) -> bool:
        return self == Source(self.key, self.channel)


Sources = Mapping[str, Source]  # by role
Values = Mapping[str, Constant]  # by role, for those that have no map; colours are linear


@dataclass(frozen=True)
class Texture:
    """A file to be written."""

    kind: str  # a role, "coat" or a pack
    parts: tuple[tuple[str, Source | Constant], ...]  # roles, in the order of its channels
    directx: bool = False

    @property
    def sources(self) -> list[Source]:
        return [part for _, part in self.parts if isinstance(part, Source)]

    @property
    def whole(self) -> Hashable | None:
        """The key of the image that holds just this, if there is one."""
        keys = {one.key for one in self.sources}
        if self.directx or len(keys) != 1 or len(self.sources) < len(self.parts):
            return None
        channels = [one.channel if one.is_direct else None for one in self.sources]
        in_place = ([""], ["", "A"], ["RGB", "A"], ["R", "G", "B"], ["R", "G", "B", "A"])
        return keys.pop() if channels in in_place else None


def sources_of(keys: Mapping[str, Hashable]) -> dict[str, Source]:
    """A set's maps, and what its ORM and gloss maps stand for."""
    found = {}
    if "orm" in keys:
        found = {role: Source(keys["orm"], c) for role, c in zip(PACKS["orm"], "RGB", strict=True)}
    if "gloss" in keys and "roughness" not in found:
        found["roughness"] = inverted(Source(keys["gloss"]))
    return found | {role: Source(key) for role, key in keys.items()}


def inverted(source: Source) -> Source:
    assert isinstance(source.gain, float)
    return replace(source, gain=-source.gain, offset=1 - source.offset)


def polished(sources: Sources, values: Values, has_coat: bool) -> tuple[Sources, Values]:
    """Polished stone is a coat over its crystals. Where there is no coat, the polish counts."""
    if "cleavage" not in sources:
        return sources, values
    rest = dict(sources)
    crystals = rest.pop("cleavage")
    if has_coat:
        return rest | {"normal": crystals} | (
            {"coat": rest["normal"]} if "normal" in rest else {}
        ), values
    rest.pop("roughness", None)
    return rest, {**values, "roughness": values.get("coat", POLISH)}


def texture(kind: str, sources: Sources, values: Values, directx: bool = False) -> Texture:
    """The base colour takes the alpha along."""
    roles = PACKS.get(
        kind, (kind, "alpha") if kind == BASE_COLOR and "alpha" in sources else (kind,)
    )
    known: dict[str, Source | Constant] = {**_NEUTRAL, **values, **sources}
    if "gloss" not in sources and not isinstance(rough := known["roughness"], tuple):
        known["gloss"] = inverted(rough) if isinstance(rough, Source) else 1 - rough
    parts = tuple((role, known.get(role, 0.0)) for role in roles)
    return Texture(kind, parts, directx and kind in ("normal", "coat"))


def textures(
    preset: Preset, sources: Sources, values: Values, directx: bool = False, orm: bool = False
) -> list[Texture]:
    """All that a preset writes. `directx` and `orm` ask for more than it would."""
    directx |= preset.directx
    if preset.pack:
        sources, values = polished(sources, values, preset.has_coat)
        kinds = [BASE_COLOR] * (BASE_COLOR in sources or "alpha" in sources)
        kinds += [preset.pack, *(kind for kind in _UNPACKED if kind in sources)]
        made = [texture(kind, sources, values, directx) for kind in kinds]
    else:
        given = {role: one for role, one in sources.items() if one == Source(one.key)}
        made = [texture(role, {role: one}, values, directx) for role, one in given.items()]
    if orm and all(one.kind != "orm" for one in made):
        made.append(texture("orm", sources, values))
    return made


def notes_on(preset: Preset, sources: Sources, made: Iterable[Texture]) -> list[str]:
    """What the packed textures hold that no map said."""
    is_flattened = "cleavage" in sources and preset.pack and not preset.has_coat
    why = "The polish has no coat here, so" if is_flattened else "There is no roughness map, so"
    plain = [
        1 - part if role == "gloss" else part
        for one in made
        for role, part in one.parts
        if role in ("roughness", "gloss") and isinstance(part, float)
    ]
    return [f"{why} the roughness is {value:.2g} throughout" for value in plain[:1]]


def assemble(wanted: Texture, read: Reader) -> Map:
    """Packs have 8 bits. Any other texture has the depth of its first image."""
    kind = wanted.kind if wanted.kind in ROLES else "normal" if wanted.kind == "coat" else "other"
    if wanted.whole is not None:
        return read(wanted.whole, kind)
    maps = {
        role: _plane(part, "normal" if role == "coat" else role, read)
        for role, part in wanted.parts
        if isinstance(part, Source)
    }
    first = next(iter(maps.values()), None)
    shape = max((one.shape for one in maps.values()), key=np.prod, default=_FLAT_SIZE)
    depth = "8" if first is None or wanted.kind in PACKS else first.depth
    planes = [
        _fitted(maps[role].pixels, shape)
        if isinstance(part, Source)
        else np.broadcast_to(
            np.array(part, np.float32, ndmin=1)[:3], (*shape, min(3, np.size(part)))
        )
        for role, part in wanted.parts
    ]
    made = Map(np.dstack(planes), kind, depth, colorspace=first.colorspace if first else "")
    if not made.is_data and not made.is_float:
        made.values[:] = to_encoded(made.values)
    elif not made.is_data and made.has_alpha:
        made.values[:] *= made.pixels[..., -1:]
    return made.with_pixels(flip_green(made.pixels)) if wanted.directx else made


def _plane(source: Source, role: str, read: Reader) -> Map:
    """Linear, with straight alpha left out: three channels for colours and normals, else one."""
    whole = read(source.key, "height" if source.channel == SLOPES else role)
    picked = channels_of(whole, "RGB" if source.channel in ("", SLOPES) else source.channel)
    pixels, gain = picked.pixels, np.array(source.gain, np.float32, ndmin=1)[:3]
    if source.channel == SLOPES:
        return replace(picked, pixels=_normals(pixels[..., 0] * gain), depth="8")
    if role in NORMAL_ROLES:
        return picked if source.is_direct else picked.with_pixels(_leaning(pixels, float(gain[0])))
    if ROLES[role].is_data:
        pixels = luma(pixels)[..., None] if pixels.shape[2] == 3 else pixels
    else:
        if whole.is_float and whole.has_alpha:
            pixels = pixels / np.maximum(whole.pixels[..., -1:], 1e-6)
        pixels = np.broadcast_to(pixels if whole.is_float else to_linear(pixels), (*whole.shape, 3))
    if source.cutoff is not None:
        pixels = (pixels >= source.cutoff).astype(np.float32)
    if source.shade:
        pixels = pixels * _fitted(_plane(source.shade, "ao", read).pixels, whole.shape)
    return picked.with_pixels(pixels * gain + np.float32(source.offset))


def _fitted(pixels: Pixels, shape: Shape) -> Pixels:
    if pixels.shape[:2] == shape:
        return pixels
    picks = (np.arange(n) * have // n for have, n in zip(pixels.shape, shape, strict=False))
    return pixels[np.ix_(*picks)]


def _normals(height: Pixels) -> Pixels:
    """Of a height in texture widths, on a torus."""
    left, up = ((np.roll(height, 1, axis) - np.roll(height, -1, axis)) for axis in (1, 0))
    scale = np.float32(height.shape[1] / 2)
    return _as_colours(np.dstack([left * scale, -up * scale, np.ones_like(height)]))


def _leaning(pixels: Pixels, strength: float) -> Pixels:
    """As the Normal Map node's Strength does."""
    vectors = 2 * pixels - 1
    vectors[..., :2] *= strength
    vectors[..., 2] = 1 + (vectors[..., 2] - 1) * min(1, max(0, strength))
    return _as_colours(vectors)


def _as_colours(vectors: Pixels) -> Pixels:
    return vectors / (2 * np.linalg.norm(vectors, axis=2, keepdims=True) + 1e-12) + 0.5
