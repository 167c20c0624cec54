"""What must be kept out of the result: a painted mask, or holes erased in the photo."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...alignment import Maps
from ...errors import TexloomError
from ...imaging.filters import any_in_blocks, box_sums
from ...imaging.masks import painted
from ...imaging.morphology import Region
from ...maps import Flags, Map, Pixels, Shape
from ..canvas import Slot
from ..layout import Sizes

MASK = "\0mask"  # its name among the maps, which no file can have

_MAX_HOLES = 12  # more are a cut-out's own, as in a fence or a spread of leaves
_MIN_POSITIONS = 40


def with_mask(maps: Maps, transparency: Literal["auto", "fill", "keep"], notes: list[str]) -> Maps:
    """The maps, with all that is unwanted gathered in one more, if there is any."""
    kept = {name: source for name, source in maps.items() if source.role != "mask"}
    unwanted = [
        painted(m.values, m.pixels[..., -1] if m.has_alpha else None)
        for m in maps.values()
        if m.role == "mask"
    ]
    if unwanted and not any(plane.any() for plane in unwanted):
        notes.append("Nothing is painted on the mask")
    if transparency == "auto" and any(source.role == "alpha" for source in kept.values()):
        transparency = "keep"  # a set with an opacity map means its holes
    for name, source in kept.items():
        if source.role != "basecolor" or not source.has_alpha or transparency == "keep":
            continue
        alpha = source.pixels[..., -1]
        if alpha.min() < 0.5 and (transparency == "fill" or _looks_erased(alpha)):
            unwanted.append(alpha < 0.98)
            kept[name] = source.with_pixels(source.pixels.copy())
            kept[name].pixels[..., -1] = 1
            notes.append("The photo's transparent parts were filled")
    mask = np.logical_or.reduce(unwanted) if unwanted else None
    if mask is None or not mask.any():
        return kept
    if mask.all():
        raise TexloomError("The photo is fully masked. Leave some of it to work from")
    # Resampling and analysis then see a plain colour there, and not the clutter.
    for name, source in kept.items():
        plain = source.pixels[~mask][:: 1 + mask.size // 100_000].mean(axis=0)
        kept[name] = source.with_pixels(np.where(mask[..., None], plain, source.pixels))
    return {**kept, MASK: Map(mask[..., None].astype(np.float32), "mask")}


def without_mask(maps: Maps) -> Maps:
    return {name: source for name, source in maps.items() if name != MASK}


def unwanted_pixels(maps: Maps) -> Flags | None:
    """The mask, dilated for a brush's soft edge and a leaf's shadow."""
    if MASK not in maps:
        return None
    flags = maps[MASK].pixels[..., 0] > 0.05
    for _ in range(2 + min(flags.shape) // 1000):
        flags[1:] |= flags[:-1].copy()
        flags[:-1] |= flags[1:].copy()
        flags[:, 1:] |= flags[:, :-1].copy()
        flags[:, :-1] |= flags[:, 1:].copy()
    return flags.view(np.uint8)


def with_more_unwanted(maps: Maps, find: Callable[[Map, Region], Region]) -> Maps:
    """Of one photo. `find` is given it, and where it is not masked yet."""
    photo = next(iter(without_mask(maps).values()))
    masked = maps[MASK].pixels[..., 0] > 0.05 if MASK in maps else np.zeros(photo.shape, bool)
    if not (more := find(photo, ~masked)).any():
        return maps
    return {**maps, MASK: Map((masked | more)[..., None].astype(np.float32), "mask")}


def clear_positions(unwanted: Flags, patch: Shape, scale: int) -> Flags:
    """Where, at a coarse scale, a patch holds nothing unwanted even if it is moved by a cell."""
    cells = (-(-patch[0] // scale) + 3, -(-patch[1] // scale) + 3)
    coarse = np.pad(any_in_blocks(unwanted, scale), ((1, 2), (1, 2)))
    return (box_sums(coarse, cells) == 0).view(np.uint8)


def largest_clear_patch(unwanted: Flags, patch: int) -> int:
    """`patch`, or less until there is a choice of patches between the masked parts."""
    while patch >= 8:
        scale = max(1, patch // 8)
        if clear_positions(unwanted, (patch, patch), scale).sum() >= _MIN_POSITIONS:
            return patch
        patch = int(patch * 0.8)
    raise TexloomError("The mask leaves too little of the photo to work from. Mask less of it")


def hole_slots(holes: Flags, sizes: Sizes, wraps: tuple[bool, bool]) -> list[Slot]:
    """Slots for inpainting, whose middles cover the holes, from the top down."""
    cell = max(1, min(sizes.patch) // 16)
    todo = any_in_blocks(holes, cell)
    reach = [max(1, (sizes.patch[a] - sizes.overlap[a]) // cell - 1) for a in (0, 1)]
    slots = []
    for y in range(len(todo)):
        while todo[y].any():
            first = int(np.argmax(todo[y]))
            start = max(first - reach[1] + 1, 0)
            x = start + int(np.argmax(todo[y : y + reach[0], start:].any(axis=0)))
            part = todo[y : y + reach[0], x : x + reach[1]]
            corner = []
            for axis, (origin, found) in enumerate(zip((y, x), part.nonzero(), strict=True)):
                middle = (2 * origin + found.min() + found.max() + 1) * cell // 2
                place = middle - sizes.patch[axis] // 2
                last = holes.shape[axis] - sizes.patch[axis]
                corner.append(int(place if wraps[axis] else np.clip(place, 0, last)))
            slots.append(Slot(corner[0], corner[1], *sizes.patch))
            part[:] = False
    return slots


def _looks_erased(alpha: Pixels) -> bool:
    """A few clean holes (connected components, by flood fill) in an otherwise opaque photo."""
    sample = alpha[:: 1 + len(alpha) // 400, :: 1 + alpha.shape[1] // 400]
    clear, soft = sample < 0.02, (sample > 0.02) & (sample < 0.98)
    if clear.all():
        return True
    if not clear.any() or soft.sum() > 2 * clear.sum() or np.mean(sample >= 0.98) < 0.4:
        return False
    todo, holes = set(map(tuple, np.argwhere(sample < 0.5).tolist())), 0
    while todo and holes <= _MAX_HOLES:
        front, holes = [todo.pop()], holes + 1
        while front:
            y, x = front.pop()
            touching = todo & {(y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)}
            todo -= touching
            front += touching
    return holes <= _MAX_HOLES and not _is_lacy(sample < 0.5)


def _is_lacy(clear: NDArray[np.bool_]) -> bool:
    """One connected gap may still wind between all the leaves of a cut-out."""
    outline = (clear[1:] != clear[:-1]).sum() + (clear[:, 1:] != clear[:, :-1]).sum()
    return bool(outline > 6 * sum(clear.shape))
