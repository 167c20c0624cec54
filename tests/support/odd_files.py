"""One picture, saved in the many ways that people's programs save them."""

import struct

import numpy as np
from PIL import Image, ImageOps
from samples import stones

from texloom.engines.colour import to_encoded, to_linear

_STORED_AS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_270,
}
# Columns of XYZ under D50.
_P3 = np.array([[0.5151, 0.2920, 0.1571], [0.2412, 0.6922, 0.0666], [-0.0011, 0.0419, 0.7841]])
_SRGB = np.array([[0.4361, 0.3851, 0.1431], [0.2225, 0.7169, 0.0606], [0.0139, 0.0971, 0.7141]])

NAMES = [
    *(f"turned {number}.jpg" for number in _STORED_AS),
    *(f"turned 6.{ending}" for ending in ("png", "webp", "tif")),
    *(f"p3.{ending}" for ending in ("jpg", "png", "webp", "tif")),
    *("progressive.jpg", "cmyk.jpg", "cmyk.tif", "grey.jpg", "plain.tga", "plain.bmp"),
    *("UPPER.JPG", "mür 石 قديم [1].PNG"),
]


def display_p3():
    """An ICC profile, from the primaries and sRGB's curve."""

    def fixed(*numbers):
        return struct.pack(f">{len(numbers)}i", *(round(65536 * n) for n in numbers))

    white = fixed(0.9642, 1, 0.8249)
    curve = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    tags = {b"wtpt": b"XYZ \0\0\0\0" + white}
    for letter, column in zip((b"r", b"g", b"b"), _P3.T, strict=True):
        tags |= {letter + b"XYZ": b"XYZ \0\0\0\0" + fixed(*column), letter + b"TRC": curve}
    table, body, start = b"", b"", 132 + 12 * len(tags)
    for name, data in tags.items():
        table, body = table + struct.pack(">4sII", name, start + len(body), len(data)), body + data
    head = struct.pack(">I4xI12s12x4s28x", start + len(body), 4 << 24, b"mntrRGB XYZ ", b"acsp")
    return (head + white).ljust(128, b"\0") + struct.pack(">I", len(tags)) + table + body


def write(name, folder):
    """The file, the sRGB values that it stands for, and how far its compression may stray."""
    clean = np.rint(255 * (stones() ** np.array([0.5, 1, 3]))).astype(np.float32) / 255
    kind, is_lossy = name.partition(".")[0], name.lower().endswith(".jpg")
    values, wishes = clean, {"quality": 99, "subsampling": 0} if is_lossy else {"lossless": True}
    if kind == "p3":
        values = to_encoded(to_linear(clean) @ (np.linalg.inv(_P3) @ _SRGB).T)
        assert np.abs(values - clean).mean() > 0.02
        wishes["icc_profile"] = display_p3()
    picture = Image.fromarray(np.rint(255 * values.clip(0, 1)).astype(np.uint8))
    if kind.startswith("turned"):
        wishes["exif"] = Image.Exif()
        wishes["exif"][274] = int(kind[-1])
        picture = picture.transpose(_STORED_AS[int(kind[-1])])
    if kind in ("cmyk", "grey"):
        picture = picture.convert("CMYK" if kind == "cmyk" else "L")
        clean = np.asarray(picture.convert("RGB")) / 255
    picture.save(folder / name, progressive=kind == "progressive", **wishes)
    return folder / name, clean, 0.007 if is_lossy or kind == "p3" else 1e-6


def apart_from_pillow(source, path):
    """The largest difference in colour or alpha."""
    with Image.open(path) as opened:
        image = ImageOps.exif_transpose(opened)
        if image.mode.startswith("I"):
            return np.abs(source.values[..., 0] - np.asarray(image) / 65535).max()
        is_keyed = "transparency" in image.info and image.mode != "P"
        wanted = np.asarray(image.convert("RGBA")) / 255
    alpha = source.pixels[..., -1] if source.has_alpha else 1
    # Pillow compares a transparent colour with too few of its bits.
    in_alpha = 0 if is_keyed else np.abs(alpha - wanted[..., 3]).max()
    return max(np.abs(source.values - wanted[..., :3]).max(), in_alpha)
