"""Bringing the maps of a set to one size and one convention, and each back to its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from .errors import TexloomError
from .imaging import normals
from .imaging.packing import flip_green
from .imaging.warp import rescale
from .io.naming import parse
from .limits import MIN_SIDE
from .maps import Map, Shape

Convention = Literal["auto", "opengl", "directx"]  # of normal maps
Maps = dict[str, Map]


def common_shape(maps: Mapping[str, Map]) -> Shape:
    """That of the largest map. A mask has no say."""
    pictures = [source for source in maps.values() if source.role != "mask"]
    if not pictures:
        raise TexloomError("There is only a mask. Give a photo too")
    largest = max(pictures, key=lambda source: source.shape[0] * source.shape[1])
    height, width = largest.shape
    if min(height, width) < MIN_SIDE:
        raise TexloomError(
            f"{largest.title} is too small at {width}×{height}. "
            f"Pick one of at least {MIN_SIDE}×{MIN_SIDE}"
        )
    for source in maps.values():
        rows, columns = source.shape
        if abs(columns - rows * width / height) > 1 + 0.02 * columns:
            raise TexloomError(
                f"{source.title} is {columns}×{rows} and {largest.title} is {width}×{height}. "
                "Give images of one surface, with the same proportions"
            )
    return height, width


def aligned(
    maps: Mapping[str, Map], shape: Shape, convention: Convention, notes: list[str]
) -> Maps:
    """All at `shape`, with OpenGL normals."""
    ready = {}
    for name, source in maps.items():
        source = source.finite()
        if source.role == "normal" or (len(maps) == 1 and _may_be_normals(source)):
            source = _as_normals(source, notes)
        if source.role == "normal" and _is_directx(source, convention):
            notes.append(f"{source.title} is a DirectX normal map")
            source = replace(source, pixels=flip_green(source.pixels), was_directx=True)
        ready[name] = rescale(source, shape)
    return ready


def at_own_resolution(made: Map, own: Shape, common: Shape, wraps: tuple[bool, bool]) -> Map:
    """A map that was enlarged to match the others is as much smaller than them as it was."""
    height, width = (max(1, round(made.shape[a] * own[a] / common[a])) for a in (0, 1))
    return rescale(made, (height, width), wraps)


def _may_be_normals(source: Map) -> bool:
    """A lone "T_Bark_N" is one if it looks like one."""
    if source.role != "basecolor" or parse(source.title).role != "normal":
        return False
    rebuilt = normals.with_z(source.pixels) if source.values.shape[2] == 3 else None
    return normals.looks_like_normals(source.values if rebuilt is None else rebuilt)


def _as_normals(source: Map, notes: list[str]) -> Map:
    if (rebuilt := normals.with_z(source.pixels)) is not None:
        notes.append(f"{source.title} has only X and Y, so Z was rebuilt")
        return replace(source, pixels=rebuilt, role="normal")
    if source.values.shape[2] < 3:
        notes.append(f"{source.title} is grey, so it was not used as a normal map")
        return replace(source, role="other")
    return replace(source, role="normal")


def _is_directx(source: Map, convention: Convention) -> bool:
    if convention != "auto":
        return convention == "directx"
    named = parse(source.title).directx
    return normals.is_directx(source.pixels) if named is None else named
