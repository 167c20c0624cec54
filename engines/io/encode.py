"""Maps as PNG and OpenEXR bytes, compressed on all cores."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ..compute.jit import parallel_rows, thread_count
from ..imaging.colorspaces import DATA, REC_709, SPACES
from ..maps import Map
from .png import encode_png


def suffix(source: Map) -> str:
    return ".exr" if source.is_float else ".png"


def encode(source: Map) -> bytes:
    """The whole file, at the map's own depth and channels."""
    return _exr(source) if source.is_float else encode_png(source, parallel_rows)


def write_frames(frames: Iterable[Mapping[str, Map]], scratch: Path) -> dict[str, list[Path]]:
    """One at a time, so that an animation of any length fits in memory. Gives paths by role."""
    written: dict[str, list[Path]] = {}
    for number, maps in enumerate(frames):
        for role, one in maps.items():
            written.setdefault(role, []).append(scratch / f"frame-{number}-{role}")
            written[role][-1].write_bytes(encode(one))
    return written


def _exr(source: Map) -> bytes:
    import OpenEXR

    # A map of unknown use keeps what its file said.
    is_data = source.is_data and not (source.role == "other" and source.colorspace)
    space = DATA if is_data else source.colorspace or REC_709
    header: dict[str, object] = {"compression": OpenEXR.ZIP_COMPRESSION, "colorInteropID": space}
    if space in SPACES:  # for readers that are older than the IDs
        header["chromaticities"] = tuple(map(float, SPACES[space].chromaticities))
    names = ("Y", "YA", "RGB", "RGBA")[source.pixels.shape[2] - 1]
    dtype = np.float16 if source.depth == "half" else np.float32
    planes = {name: source.pixels[..., c].astype(dtype, "C") for c, name in enumerate(names)}
    OpenEXR.set_global_thread_count(thread_count())
    file = io.BytesIO()
    OpenEXR.File(header, planes).write(file)
    return file.getvalue()
