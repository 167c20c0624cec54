import io
from contextlib import suppress

import numpy as np
import odd_files
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from samples import stones

from texloom.engines.errors import TexloomError
from texloom.engines.imaging import profiles
from texloom.engines.imaging.colour import to_linear
from texloom.engines.io import decode, jpeg
from texloom.engines.io.decode import Source
from texloom.engines.io.headers import header_of
from texloom.engines.maps import Map

JPEGS = [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"subsampling": 0, "quality": 30}]


def saved(kind, **options):
    file = io.BytesIO()
    Image.fromarray((255 * stones()).astype(np.uint8)).save(file, kind, **options)
    return file.getvalue()


def read(path, notes=None):
    return decode.decode(Source(path, "basecolor", path.name), [] if notes is None else notes)


@pytest.mark.parametrize("options", JPEGS, ids=str)
def test_a_jpeg_is_read_if_and_only_if_its_pixels_are_there(options):
    data = saved("JPEG", **options)
    for whole in data, data[:-2], data + b"a trailer":
        assert np.array_equal(jpeg.open_whole(whole), Image.open(io.BytesIO(data)))
    scans = [at for at in range(len(data)) if data.startswith(b"\xff\xda", at)]
    for length in (*range(3, len(data) - 12, 37), *scans):
        with pytest.raises(OSError):
            jpeg.open_whole(data[:length])


def test_an_end_marker_does_not_hide_a_cut():
    with pytest.raises(OSError):
        jpeg.open_whole(saved("JPEG")[:1500] + b"\xff\xd9")


@pytest.mark.parametrize("has_preview", [False, True])
@pytest.mark.parametrize("name", ["a.dng", "renamed.tif"])
@odd_files.develops_raw
def test_raw_is_developed_or_refused_by_name(has_preview, name, tmp_path, monkeypatch):
    clean, notes = odd_files.write_dng(tmp_path / name, has_preview), []
    assert np.abs(read(tmp_path / name, notes).values - clean).mean() < 0.02
    assert "was developed" in notes[0]
    monkeypatch.setattr(decode, "find_spec", lambda name: None)
    with pytest.raises(TexloomError, match="is a camera raw file"):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\xff\x0a", "JPEG XL"),
        (b"\xabKTX 20\xbb", "KTX"),
        (b"gimp xcf v011", "GIMP"),
        (b'<?xml version="1.0"?>\n<svg', "SVG"),
        (b"\0\0\0\x14ftypqt  ", "video"),
        (b"%!PS-Adobe-3.0 EPSF-3.0", "PostScript"),
        (b"\xff\xd8\xff\xc1\0\x0b\x0c\0\x20\0\x20\1", "12-bit JPEG"),
    ],
)
def test_a_format_that_is_not_read_is_named(start, name, tmp_path):
    (tmp_path / "a.jpg").write_bytes(start + bytes(100))
    with pytest.raises(TexloomError, match=f"the {name} file") as refusal:
        read(tmp_path / "a.jpg")
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    "name", ["fill-bytes turned 6.jpg", "stray-bytes turned 6.jpg", "big turned 6.tif"]
)
def test_the_size_is_known_before_decoding(name, tmp_path):
    header = header_of(io.BytesIO(odd_files.write(name, tmp_path)[0].read_bytes()))
    assert (header.width, header.height) == (96, 128)


@pytest.mark.parametrize("name", ["p3.heic", "p3.avif", "progressive.jpg", "big turned 6.tif"])
def test_any_damage_gives_pixels_or_a_message(name, tmp_path):
    path = odd_files.write(name, tmp_path)[0]
    whole = path.read_bytes()

    @settings(max_examples=40)
    @given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 255)), max_size=6), st.booleans())
    def check(changes, is_cut):
        data = bytearray(whole[: len(whole) // (1 + is_cut)])
        for at, value in changes:
            data[at] = value
        path.write_bytes(data)
        with suppress(TexloomError):
            assert np.isfinite(read(path).pixels).all()

    check()


@pytest.mark.parametrize(("transfer", "light"), [(16, 26 / 203), (18, 0.18)], ids=["PQ", "HLG"])
def test_an_hdr_photos_grey_card_keeps_its_brightness(transfer, light):
    """ITU-R BT.2408 puts the card at 38% of the signal: 26 nits, where white has 203."""
    card = profiles.from_code_points(Map(np.full((1, 1, 3), 0.38, np.float32)), 9, transfer)
    assert to_linear(card.pixels) == pytest.approx(light, abs=0.005)


def test_an_avifs_code_points_are_honoured(tmp_path):
    path, clean, _ = odd_files.write("nclx-p3.avif", tmp_path)
    data = path.read_bytes()
    at = data.index(b"colrnclx") + 8
    path.write_bytes(data[:at] + b"\0\x0c" + data[at + 2 :])
    assert np.abs(read(path).values - clean).mean() < 0.007
