"""One picture, saved in the many ways that people's programs save them."""

import ctypes
import os
import struct

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageOps
from samples import stones

from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.imaging.filters import resize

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


def _zeroed_scan_header(data):
    at = data.index(b"\xff\xda")
    end = at + 2 + int.from_bytes(data[at + 2 : at + 4])
    return data[: end - 3] + bytes(3) + data[end:]


def _exif_after_pixels(data):
    at = data.index(b"eXIf") - 4
    end = at + 12 + int.from_bytes(data[at : at + 4])
    return data[:at] + data[end:-12] + data[at:end] + data[-12:]


# What phones and careless programs do to a JPEG, with no harm to its pixels.
_QUIRKS = {
    "fill-bytes": lambda data: data.replace(b"\xff\xe1", b"\xff\xff\xff\xe1", 1),
    "stray-bytes": lambda data: data.replace(b"\xff\xdb", b"\1\2\xff\xdb", 1),
    "zero-scan": _zeroed_scan_header,
    "no-end": lambda data: data[:-2],
    "trailer": lambda data: data + b"\0\0\0\x18ftypmp42\xff\xda\0\3\xff\xc2" * 9,
}

NAMES = [
    *(f"turned {number}.jpg" for number in _STORED_AS),
    *(f"turned 6.{ending}" for ending in ("png", "webp", "tif")),
    *(f"p3.{ending}" for ending in ("jpg", "png", "webp", "tif")),
    *("progressive.jpg", "cmyk.jpg", "cmyk.tif", "grey.jpg", "plain.tga", "plain.bmp"),
    *(f"{kind} turned {number}.tif" for kind in ("big", "cmyk") for number in (3, 6, 7)),
    *(f"{kind}.{ending}" for kind in ("turned 6", "turned 5", "p3") for ending in ("heic", "avif")),
    *(
        "nclx-p3.heic",
        "nclx-hlg.heic",
        "deep.heic",
        "heic-inside.jpg",
        "cmyk turned 6.jpg",
        "plain.qoi",
        "plain.dds",
    ),
    *(f"{quirk} turned 6.jpg" for quirk in _QUIRKS),
    *("progressive no-end.jpg", "junk-profile.jpg", "premultiplied.tif", "1-bit.tif"),
    *(f"28mm turned 6.{ending}" for ending in ("jpg", "png", "webp", "tif", "heic", "avif")),
    *("28mm cmyk.jpg", "28mm late.png"),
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


def focal_length(name):
    return 28 * ("28mm" in name)


def write(name, folder):
    """The file, the sRGB values that it stands for, and how far its compression may stray."""
    clean = np.rint(255 * (stones() ** np.array([0.5, 1, 3]))).astype(np.float32) / 255
    path, (stem, _, ending) = folder / name, name.lower().rpartition(".")
    words, values = stem.split(), clean
    ending = "heic" if "heic-inside" in words else ending
    options = {
        "jpg": {"quality": 99, "subsampling": 0, "progressive": "progressive" in words},
        "heic": {"quality": -1, "chroma": 444},
        "avif": {"quality": 100, "subsampling": "4:4:4"},
    }.get(ending, {"lossless": True})
    if {"p3", "nclx-p3"} & {*words}:
        values = to_encoded(to_linear(clean) @ (np.linalg.inv(_P3) @ _SRGB).T)
        assert np.abs(values - clean).mean() > 0.02
        options |= {"icc_profile": display_p3()} if "p3" in words else {"color_primaries": 12}
    if "nclx-hlg" in words:  # white is at 75% of the signal, and the curve is a root up to 50%
        clean = to_encoded(0.3 * to_linear(clean))
        values, options["transfer_characteristics"] = np.sqrt(3 * 0.265 * to_linear(clean)), 18
    if "junk-profile" in words:
        options["icc_profile"] = b"no profile"
    picture = Image.fromarray(np.rint(255 * values.clip(0, 1)).astype(np.uint8))
    if {"cmyk", "grey"} & {*words}:
        picture = picture.convert("CMYK" if "cmyk" in words else "L")
        clean = np.asarray(picture.convert("RGB")) / 255
    exif = Image.Exif()
    if "28mm" in words:
        exif[0x8769] = {41989: 28, 40962: 4032, 40963: 3024}
    if "turned" in words:
        exif[274] = int(words[-1])
        picture = picture.transpose(_STORED_AS[int(words[-1])])
    if exif:
        options["exif"] = exif.tobytes()
    if "1-bit" in words:
        picture = picture.convert("1")
        clean = np.asarray(picture)[..., None] * 1.0
    if "premultiplied" in words:
        faded = np.rint(65535 * 0.6 * np.dstack([clean, np.ones(clean.shape[:2])]))
        tifffile.imwrite(path, faded.astype(np.uint16), photometric="rgb", extrasamples=[1])
        return path, clean, 1e-4
    if ending == "heic":
        _save_heic(picture, path, "deep" in words, options)
    else:
        picture.save(path, big_tiff="big" in words, **options)
    for quirk in _QUIRKS.keys() & words:
        path.write_bytes(_QUIRKS[quirk](path.read_bytes()))
    if "late" in words:
        path.write_bytes(_exif_after_pixels(path.read_bytes()))
    return path, clean, 0.007 if ending in ("jpg", "heic", "avif") or "p3" in words else 1e-6


def _save_heic(picture, path, is_deep, options):
    """The encoder turns EXIF's orientation into the container's, as a phone writes both."""
    data = (np.asarray(picture).astype("<u2") * 257 if is_deep else picture).tobytes()
    pillow_heif.encode("RGB;16" if is_deep else "RGB", picture.size, data, path, **options)


develops_raw = pytest.mark.skipif(
    os.name == "nt" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"),
    reason="Wine puts its own OpenMP in place of rawpy's, which spoils the picture",
)


def write_dng(path, has_preview):
    """A camera's mosaic of `stones`, and the sRGB values that it develops to."""
    clean = resize(stones(), (192, 256)).clip(0, 1)
    y, x = np.indices(clean.shape[:2])
    mosaic = np.rint(4095 * to_linear(clean)[y, x, y % 2 + x % 2]).astype(np.uint16)
    to_camera = (32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)  # sRGB's own
    camera = [
        (50706, "B", 4, (1, 4, 0, 0)),
        (50708, "s", 0, "Test"),
        (41989, "H", 1, 50),
        (50721, "2i", 9, [n for value in to_camera for n in (value, 10000)]),
        (50728, "2I", 3, (1,) * 6),
    ]
    sensor = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)), (50717, "I", 1, 4095)]
    with tifffile.TiffWriter(path) as file:
        if has_preview:
            file.write(np.zeros((24, 32, 3), np.uint8), subfiletype=1, subifds=1, extratags=camera)
        file.write(mosaic, photometric="cfa", extratags=sensor + camera * (not has_preview))
    return clean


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
