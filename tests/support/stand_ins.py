"""Samples for a clone that has no reference folder, under the names of those that they stand for.

They come from scikit-image's CC0 photos, with the sizes and the patterns of the real ones.
"""

import numpy as np
import photos
from PIL import Image
from samples import save, stones
from scipy.ndimage import gaussian_filter

SIDE = 1024


def write_all(folder):
    for name, pixels in _photos().items():
        path = folder / "photos" / photos.REFERENCE.get(name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        photos.picture(pixels).save(path, quality=97, compress_level=1)
    _write_pngs(folder / "formats" / "pngsuite")
    udim = folder / "formats" / "materialx" / "grid_udim"
    udim.mkdir(parents=True)
    for number in 1001, 1002:
        save(udim, f"grid.{number}", stones())


def _photos():
    gravel, grass = (photos.load(name) for name in ("gravel", "grass"))
    fine = np.tile(gravel, (2, 2, 1))
    tiles, plates = (
        _joints([SIDE / 33], [SIDE / 10]),
        _joints([SIDE / 6], [245.3, 288, 245.3, 245.4]),
    )
    rng = np.random.default_rng(0)
    grain = gaussian_filter(rng.normal(0, 0.06, (SIDE, SIDE, 1)), (0.8, 0.8, 0))
    return {
        "bark": gravel ** np.float32([1, 1.3, 1.7]),
        "onyx": grass.swapaxes(0, 1) ** np.float32([0.6, 0.7, 1]),
        "granite": gravel[::-1] ** np.float32([0.8, 1, 1.2]),
        "travertine": 0.4 + 0.6 * grass[:, ::-1] ** np.float32([0.9, 1, 1.3]),
        "tiles": 0.85 - 0.5 * tiles + grain,
        "metal": 0.45 - 0.2 * plates + grain,
        photos.SETS["metal"]["normal"]: _normals(-6 * plates + 0.2 * fine),
        photos.SETS["bark"]["normal"]: _normals(8 * gaussian_filter(gravel, (1.5, 1.5, 0))),
    }


def _joints(widths, heights):
    """1 on the lines between cells of these sizes, which repeat."""
    lines = []
    for sizes in heights, widths:
        places = np.cumsum(np.resize(sizes, 40)) - sizes[0] / 2
        lines.append(np.exp(-np.square(np.arange(SIDE)[:, None] - places).min(axis=1) / 6))
    return np.maximum.outer(*lines)[..., None]


def _normals(height):
    down, across = np.gradient(height[..., 0])
    vectors = np.dstack([-across, down, np.ones_like(down)])
    return 0.5 + 0.5 * vectors / np.linalg.norm(vectors, axis=2, keepdims=True)


def _write_pngs(folder):
    """Each colour type at each depth that Pillow or we can write."""
    folder.mkdir(parents=True)
    rgba = Image.fromarray(np.uint8(255 * stones(4, 32, 32)))
    for mode in "1", "L", "LA", "RGB", "RGBA":
        rgba.convert(mode).save(folder / f"{mode}.png")
    for bits in 1, 2, 4, 8:
        palette = rgba.convert("RGB").quantize(2**bits)
        palette.save(folder / f"palette {bits}.png", bits=bits)
        palette.save(folder / f"clear palette {bits}.png", bits=bits, transparency=b"\0\x80")
    for channels in 1, 3, 4:
        save(folder, f"deep {channels}", stones(channels, 32, 32), "16")
