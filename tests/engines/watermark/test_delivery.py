import hashlib
import io
import os
import zipfile

import model_files as made
import numpy as np
import pytest
from model_files import contents, document, glb, gltf, picture, write, zipped
from PIL import Image

from texloom.engines.catalog import runner
from texloom.engines.errors import TexloomError
from texloom.engines.maps import File
from texloom.engines.watermark import pipeline
from texloom.engines.watermark.sales import delivery
from texloom.engines.watermark.settings import MarkSettings, ReadSettings


def deliver(source, target, message="A-1", **more):
    paths = {"source": File(os.fsencode(source)), "target": File(os.fsencode(target))}
    return runner("mark_files")(paths | more, MarkSettings(message=message))


def scan(path):
    return runner("scan")({"path": File(os.fsencode(path))}, ReadSettings())


def finds(path):
    return {name.replace(os.sep, "/"): message for name, message in scan(path).facts["finds"]}


def test_a_model_gets_its_colour_marked_where_its_uvs_are(tmp_path, monkeypatch):
    given, mark = [], pipeline.mark
    monkeypatch.setattr(pipeline, "mark", lambda *a, **k: given.append(a[0]) or mark(*a, **k))
    colour, normal = picture("JPEG", quality=85), picture(turns=1)
    files = {"a.gltf": gltf(*document("t/a%20b.jpg", "t/b.png")), "t/a b.jpg": colour}
    source = write(tmp_path / "in", files := files | {"t/b.png": normal})
    result = deliver(write(source, {"private.png": colour}) / "a.gltf", tmp_path / "out" / "b.gltf")
    out = contents(tmp_path / "out")
    assert result.facts["files"] == {n: hashlib.sha256(d).hexdigest() for n, d in out.items()}
    assert result.facts["marked"] == 1 and result.facts["psnr"] > 37.9
    assert (marked := out.pop("t/a b.jpg"))[:4] == colour[:4] and len(marked) <= 1.3 * len(colour)
    assert out == {"b.gltf": files["a.gltf"], "t/b.png": normal} and "b.png" in result.notes[-1]
    assert np.frombuffer(given[0]["uvs"].data, "f4")[:6].tolist() == [0, 0, 1, 0, 0, 1]
    assert finds(tmp_path / "out" / "t" / "a b.jpg") == {"a b.jpg": "A-1"}

    for target, word in [("in/b.gltf", "is an input"), ("out/c.gltf", "another buyer's")]:
        before = contents(tmp_path)
        with pytest.raises(TexloomError, match=word):
            deliver(source / "a.gltf", tmp_path / target, "B-2")
        assert contents(tmp_path) == before


def test_twins_are_marked_wherever_they_hide(tmp_path):
    files = {
        "a.glb": glb(*document(picture(), stale=picture())),
        "old/copy.zip": zipped(
            {"wood_roughness.tga": picture("TGA"), "a.fbx": made.fbx(picture())}
        ),
        "scene.blend": b"BLENDER\0",
        "tiny.png": picture(side=16),
    }
    result = deliver(write(tmp_path / "in", files), tmp_path / "out.zip")
    inner = "a.glb/Wood", "a.glb/buffer view 1", "old/copy.zip/wood_roughness.tga"
    names = [f"out.zip/{name}" for name in (*inner, "old/copy.zip/a.fbx/wood.png")]
    assert finds(tmp_path / "out.zip") == dict.fromkeys(names, "A-1")
    assert result.facts["marked"] == 2
    assert all(name in " ".join(result.notes) for name in ("scene.blend", "tiny.png"))
    with zipfile.ZipFile(tmp_path / "out.zip") as out:
        assert out.namelist() == list(files) and len({e.date_time for e in out.infolist()}) == 1


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.dds", lambda: picture("DDS")),
        ("a.blend", lambda: b"BLENDER" + picture() + b"ENDB"),
        pytest.param("a.html", lambda: made.data_uri(picture()), marks=pytest.mark.slow),
        pytest.param(
            "a.glb",
            lambda: glb((one := document("a.png"))[0], one[1] + picture()),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_an_original_that_cannot_be_marked_stops_the_delivery(tmp_path, name, data):
    source = write(tmp_path / "in", {"a.png": picture(), name: data()})
    with pytest.raises(TexloomError, match=rf"{name} would hold the unmarked original"):
        deliver(source, tmp_path / "out")
    assert list(tmp_path.iterdir()) == [source]


def test_a_mark_that_does_not_read_back_stops_it(tmp_path, monkeypatch):
    flat = picture(turns=2, side=64)
    monkeypatch.setattr(
        delivery, "mark_file", lambda *_: delivery.Result({}, files={"image": flat})
    )
    with pytest.raises(TexloomError, match="does not read back"):
        deliver(write(tmp_path / "in", {"a.png": picture()}), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_another_buyers_texture_stops_it_and_ones_own_stays(tmp_path):
    deliver(write(tmp_path / "in", {"a.png": picture()}), tmp_path / "ann")
    deliver(tmp_path / "ann", tmp_path / "again")
    assert contents(tmp_path / "again") == contents(tmp_path / "ann")
    with pytest.raises(TexloomError, match=r'^\S+a.png is already marked with "A-1"'):
        deliver(write(tmp_path / "ann", {"b.png": picture(turns=1)}), tmp_path / "bob", "B-2")


@pytest.mark.parametrize(
    ("source", "target", "word"),
    [
        ("in/m/up.gltf", "out/a.gltf", "Mark the folder that holds both"),
        ("in/m/lost.gltf", "out/a.gltf", "lost.bin"),
        ("in/m/bare.obj", "out/a.obj", r"no \.mtl"),
        ("in/m/a.glb", "out/a.gltf", r"End it in \.glb"),
        ("in/m/a.glb", "out/a.glb", "Nothing .* too small"),
        ("in", "in/out", "within"),
        ("in", "used", "old.png"),
        ("slip.zip", "out.zip", "outside the archive"),
        ("cut.zip", "out.zip", "damaged"),
    ],
)
def test_refusals(tmp_path, source, target, word):
    tiny = picture(side=16)
    files = {"up.gltf": gltf(*document("../a.png")), "bare.obj": made.OBJ}
    files |= {"lost.gltf": gltf(*document("a.png"), "lost.bin"), "a.glb": glb(*document(tiny))}
    write(tmp_path / "in" / "m", files)
    write(tmp_path, {"used/old.png": tiny, "slip.zip": zipped({"../a": b""}), "cut.zip": b"PK\3\4"})
    before = contents(tmp_path)
    with pytest.raises(TexloomError, match=word):
        deliver(tmp_path / source, tmp_path / target)
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_data_maps_are_marked_on_request_and_a_palette_stays_one(tmp_path):
    Image.open(io.BytesIO(picture())).quantize(256).save(file := io.BytesIO(), "PNG")
    source = write(tmp_path / "in", {"wood_rough.png": file.getvalue()})
    with pytest.raises(TexloomError, match="--data-maps"):
        deliver(source, tmp_path / "out")
    deliver(source, tmp_path / "out", data_maps=File(b""))
    assert finds(tmp_path / "out") == {"out/wood_rough.png": "A-1"}
    with Image.open(tmp_path / "out" / "wood_rough.png") as image:
        assert image.mode == "P"


def test_a_scan_says_what_it_could_not_open(tmp_path):
    files = {"a.png": picture(side=16), "b.pak": b"\0", "c.7z": b"\0", "d.dll": b"\0"}
    files |= {"e.ktx2": made.ktx2(0, 64, b"x"), "f.glb": b"glTF", "readme.txt": "Hello"}
    result = scan(write(tmp_path, files))
    said = " ".join(result.notes)
    assert result.facts == {"finds": [], "images": 1} and "txt" not in said
    assert all(word in said for word in ("Unreal", "7-Zip", ".dll", "Basis Universal", "f.glb"))
    with pytest.raises(TexloomError, match="Unreal"):
        scan(tmp_path / "b.pak")
