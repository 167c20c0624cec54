import io

import numpy as np
import odd_files
import pytest
from PIL import ExifTags, Image
from PIL.TiffImagePlugin import IFDRational

from texloom.api.arrays import as_map
from texloom.engines.io.decode import Source, decode

PHONE = {"FocalLengthIn35mmFilm": 26, "FocalLength": 4.2}
WHOLE = {**PHONE, "ExifImageWidth": 128, "ExifImageHeight": 96}
# 22.3 mm across, so 1.55 times smaller than film.
APS = {"FocalLength": 18.0, "ExifImageWidth": 4000, "ExifImageHeight": 3000}
APS |= {"FocalPlaneXResolution": 4556.0, "FocalPlaneYResolution": 4556.0}
TAKEN = "2020:01:01 10:00:00"


def photo(tags, size=(128, 96)):
    exif, file = Image.Exif(), io.BytesIO()
    for name, value in tags.items():
        own = exif if name in ("Make", "DateTime") else exif.get_ifd(ExifTags.IFD.Exif)
        own[ExifTags.Base[name]] = value
    Image.new("RGB", size).save(file, "JPEG", exif=exif)
    return file.getvalue()


def lens(data, folder):
    """From a file, and from a Pillow image."""
    (path := folder / "a.jpg").write_bytes(data)
    found = decode(Source(path, "basecolor", "a"), []).focal_length
    assert found == as_map(Image.open(io.BytesIO(data))).focal_length
    return found


@pytest.mark.parametrize(
    ("tags", "wanted"),
    [
        ({}, 0),
        (PHONE, 26),
        ({"FocalLength": 4.2}, 0),
        (APS, 27.9),
        ({**APS, "FocalLengthIn35mmFilm": 0}, 27.9),
        ({**APS, "FocalPlaneResolutionUnit": 3}, 71),
        ({**APS, "DateTimeOriginal": TAKEN, "DateTime": TAKEN}, 27.9),
        ({**APS, "DateTimeOriginal": TAKEN, "DateTime": "2021:01:01 10:00:00"}, 0),
        ({**APS, "DigitalZoomRatio": 2.0}, 55.9),
        ({**PHONE, "DigitalZoomRatio": 2.0}, 52),
        ({"FocalLengthIn35mmFilm": 52, "DigitalZoomRatio": 2.0}, 52),
        ({**PHONE, "DigitalZoomRatio": 1.8, "Make": "Apple"}, 26),
        ({**PHONE, "DigitalZoomRatio": IFDRational(0, 0)}, 26),
        ({"FocalLengthIn35mmFilm": 65535}, 0),
        ({"FocalLengthIn35mmFilm": (26, 26)}, 0),
        ({**APS, "FocalLength": IFDRational(18, 0)}, 0),
        ({**APS, "FocalPlaneXResolution": 72.0}, 0),
    ],
)
def test_the_equivalent_focal_length(tags, wanted, tmp_path):
    assert lens(photo(tags), tmp_path) == pytest.approx(wanted, abs=0.1)


@pytest.mark.parametrize(
    ("size", "wanted"),
    [((64, 48), 26), ((96, 128), 26), ((96, 96), 30.6), ((128, 72), 28.3)]
    + [(size, 0) for size in ((64, 64), (128, 32), (200, 96))],
)
def test_a_crop_counts_only_if_its_scale_is_known(size, wanted, tmp_path):
    assert lens(photo(WHOLE, size), tmp_path) == pytest.approx(wanted, abs=0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")  # Pillow's, as the test opens the file
def test_damaged_exif_is_no_damaged_photo(tmp_path):
    data, rng = photo({**APS, "DigitalZoomRatio": 1.0, "Make": "A"}), np.random.default_rng(0)
    start, path = data.index(b"Exif\0\0") + 6, tmp_path / "a.jpg"
    for at in range(start, data.index(b"\xff\xdb")):
        path.write_bytes(data[:at] + rng.bytes(1) + data[at + 1 :])
        found = decode(Source(path, "basecolor", "a"), []).focal_length
        assert found == 0 or 8 <= found <= 2000


@pytest.mark.parametrize("ending", ["png", "webp", "tif"])
def test_a_pillow_image_of_any_format_has_it(ending, tmp_path):
    with Image.open(odd_files.write(f"28mm turned 6.{ending}", tmp_path)[0]) as image:
        assert as_map(image).focal_length == 28


def test_a_raw_file_has_it(tmp_path):
    odd_files.write_dng(tmp_path / "a.dng", has_preview=True)
    assert decode(Source(tmp_path / "a.dng", "basecolor", "a"), []).focal_length == 50
