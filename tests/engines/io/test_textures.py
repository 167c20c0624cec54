import io
import random
import struct
import zlib
from contextlib import suppress

import numpy as np
import photos
import pytest
import zstandard
from model_files import ktx2, picture
from PIL import Image, ImageCms, PngImagePlugin
from samples import ground

from texloom.engines.errors import TexloomError
from texloom.engines.io.encode import encode
from texloom.engines.io.textures import png
from texloom.engines.io.textures.frames import several
from texloom.engines.io.textures.reading import pixels_of
from texloom.engines.io.textures.writing import writers_for
from texloom.engines.maps import Map

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
TURNED = b"Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0"
WAVE = (3 / 255 * np.sin(np.arange(128) / 2)[:, None, None]).astype("f4")


def files():
    return {
        "a.png": picture("PNG", 0, 128, "RGBA", icc_profile=PROFILE),
        "grey.png": picture("PNG", 0, 128, "LA"),
        **{f"16-{n}.png": encode(Map(ground(128, n), depth="16")) for n in (1, 2, 3, 4)},
        "a.exr": encode(Map(ground(128, 4), depth="half")),
        "a.tga": picture("TGA", 0, 128, "RGBA", compression="tga_rle"),
        "a.bmp": picture("BMP", 0, 128),
        "a.tif": picture("TIFF", 0, 128, compression="tiff_lzw"),
        "a.webp": picture("WEBP", 0, 128, "RGBA", lossless=True),
    }


def waved(source):
    pixels = source.pixels.copy()
    source.with_pixels(pixels).values[:] += WAVE
    return source.with_pixels(pixels)


def test_lossless_formats_hold_exactly_the_new_pixels():
    for name, data in files().items():
        old = pixels_of(data, name)
        (writer,) = writers_for(data, name)
        back = pixels_of(new := writer.write(waved(old)), name)
        step = {"8": 1 / 255, "16": 1 / 65535, "half": 1e-3}[old.depth]
        assert (
            back.depth == old.depth and np.abs(back.pixels - waved(old).pixels).max() < 0.6 * step
        )
        assert new[:2] == data[:2] and len(new) < 1.3 * len(data), name
    assert np.abs(pixels_of(files()["16-3.png"], "").pixels - ground(128)).max() < 1e-5


@pytest.mark.parametrize(
    "options",
    [{"quality": 50}, {"quality": 75, "progressive": True}, {"quality": 100, "subsampling": 0}],
)
def test_a_jpeg_keeps_its_metadata_and_a_faint_change(options):
    data = picture("JPEG", 0, 128, icc_profile=PROFILE, exif=TURNED, **options)
    old = pixels_of(data, "")
    new = writers_for(data, "")[0].write(waved(old))
    kept = ((pixels_of(new, "").pixels - old.pixels) * WAVE).mean() / np.square(WAVE).mean()
    assert kept > 0.9 and len(new) <= 1.3 * len(data)
    assert Image.open(io.BytesIO(new)).info == Image.open(io.BytesIO(data)).info


def test_a_png_keeps_its_chunks_its_palette_and_what_is_transparent():
    (info := PngImagePlugin.PngInfo()).add(b"gAMA", struct.pack(">I", 45455))
    photo = Image.open(io.BytesIO(picture(side=128)))
    for image, clear in ((photo.quantize(256), 100), (photo, photo.getpixel((5, 5)))):
        image.save(file := io.BytesIO(), "PNG", pnginfo=info, transparency=clear)
        data = file.getvalue()
        new = writers_for(data, "")[0].write(waved(pixels_of(data, "")))
        before, after = ({**dict(png.chunks(one)), b"IDAT": 0} for one in (data, new))
        a, b = (np.asarray(Image.open(io.BytesIO(one)).convert("RGBA"), int) for one in (data, new))
        assert before == after and not a[..., 3].all() and np.array_equal(a[..., 3], b[..., 3])
        assert ((b - a)[..., :3] / 255 * WAVE).mean() > 0.7 * np.square(WAVE).mean()


@pytest.mark.parametrize("step", [9, pytest.param(1, marks=pytest.mark.slow)])
def test_the_png_suite_reads_as_pillow_has_it_and_comes_back(step):
    paths = sorted(photos.SHARED.glob("formats/pngsuite/*.png"))
    assert len(paths) > 10
    for path in paths[::step]:
        old = pixels_of(data := path.read_bytes(), path.name)
        if (image := Image.open(io.BytesIO(data))).mode != "I;16":
            assert (
                np.abs(old.values - np.asarray(image.convert("RGBA"))[..., :3] / 255).max() < 0.005
            )
        for writer in writers_for(data, "") if data[24] >= 8 else ():
            assert np.array_equal(pixels_of(writer.write(old), "").pixels, old.pixels), path.name


def gpu_files():
    raw = Image.open(io.BytesIO(picture(side=64))).convert("RGBA")
    one, three = (picture("DDS", 0, 64, pixel_format=kind) for kind in ("DXT1", "DXT5"))
    srgb = one[:84] + b"DX10" + one[88:128] + struct.pack("<5I", 72, 3, 0, 1, 0) + one[128:]
    return [
        *(one, three, srgb, ktx2(132, 64, one[128:]), ktx2(137, 64, three[128:])),
        ktx2(44, 64, raw.tobytes("raw", "BGRA")),
        ktx2(37, 64, zlib.compress(raw.tobytes()), 3),
        ktx2(43, 64, zstandard.compress(raw.tobytes()), 2),
    ]


def test_gpu_formats_are_decoded_or_named():
    for data in gpu_files():
        assert np.abs(pixels_of(data, "").values - ground(64)).mean() < 0.02
    white_bc7 = b"\xc0" + b"\xff" * 15  # mode 6, with every bit of both ends set
    assert pixels_of(ktx2(145, 4, white_bc7), "").pixels.min() == 1
    for vulkan, name in ((0, "Basis Universal"), (157, "ASTC")):
        with pytest.raises(TexloomError, match=name):
            pixels_of(ktx2(vulkan, 64, b"x"), "a.ktx2")
    with pytest.raises(TexloomError, match="limit"):
        pixels_of(ktx2(37, 10**6, b"x"), "a.ktx2")


@pytest.mark.parametrize("kind", ["PNG", "GIF", "WEBP", "TIFF"])
def test_several_pictures_are_noticed(kind):
    first, second = (Image.open(io.BytesIO(picture(turns=n, side=64))) for n in (0, 1))
    first.save(file := io.BytesIO(), kind, save_all=True, append_images=[second])
    assert several(io.BytesIO(file.getvalue())) and not several(io.BytesIO(picture(kind, 0, 64)))


@pytest.mark.parametrize("rounds", [8, pytest.param(500, marks=pytest.mark.slow)])
def test_a_damaged_image_gets_a_message(rounds):
    rng, read = random.Random(1), 0
    more = [picture("JPEG", 0, 64), picture("PNG", 0, 64, "P"), picture("WEBP", 0, 64)]
    for name, data in [*files().items(), *(("", one) for one in (*gpu_files(), *more))] * rounds:
        at = rng.randrange(min(len(data), rng.choice([150, 10**6])))
        data = data[:at] + (rng.randbytes(1) + data[at + 1 :]) * (rng.random() < 0.8)
        several(io.BytesIO(data))
        with suppress(TexloomError):
            if max((old := pixels_of(data, name)).shape) < 1000:
                read += all(writer.write(old) for writer in writers_for(data, name))
    assert read > rounds
