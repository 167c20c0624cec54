import io
import os
import random
import re
import struct
import zipfile
from contextlib import suppress

import model_files as made
import numpy as np
import pytest
from model_files import document, glb, gltf, picture, write, zipped

from texloom.engines.errors import TexloomError
from texloom.engines.io.containers import archives, image_of, parts_of
from texloom.engines.io.containers.model import Model
from texloom.engines.io.containers.rewriting import changed_files, digest
from texloom.engines.io.containers.walking import Failure, Picture, Walk

OLD, NEW = b"\x89PNG\r\n old image", b"\x89PNG\r\n a new and longer one"


def walked(path):
    """The images by their names below the path's folder, and all that was said."""
    images, notes = {}, []
    for one in Walk.of(path, notes, path.relative_to(path.parent)):
        if isinstance(one, Picture):
            images[one.title.replace(os.sep, "/")] = one.read()
            [use.uvs() for use in one.uses]
        elif isinstance(one, Failure):
            notes.append(str(one.error))
    return images, " ".join(notes)


def replaced(path):
    walk = Walk.of(path, [])
    list(walk)
    return changed_files(walk.tree, walk.names, {digest(OLD): NEW})


def samples(image):
    return {
        "a.glb": glb(*document(image, b"other")),
        "uri.gltf": gltf(*document(made.data_uri(image))),
        "view.gltf": gltf(*document(image)),
        "a.fbx": made.fbx(image),
        "wide.fbx": made.fbx(image, version=7500),
        "text.fbx": made.ascii_fbx(image),
        "a.usdz": zipped({"a.usdc": b"PXR", "0/é.png": image}, zipfile.ZIP_STORED),
        "a.unitypackage": made.unity_package("Assets/a.png", image),
        "a.zip": zipped({"in/b.zip": zipped({"a.glb": glb(*document(image))}), "empty/": b""}),
    }


@pytest.mark.parametrize("name", samples(OLD))
def test_an_image_is_found_and_replaced(tmp_path, name):
    before, notes = walked(write(tmp_path, samples(OLD)) / name)
    after = walked(write(tmp_path, replaced(tmp_path / name)) / name)[0]
    assert OLD in before.values() and not notes
    assert after == {title: NEW if data == OLD else data for title, data in before.items()}
    if name in ("a.glb", "uri.gltf", "view.gltf", "a.fbx", "wide.fbx"):
        assert (tmp_path / name).read_bytes() == samples(NEW)[name]


def test_inner_images_have_telling_names(tmp_path):
    names = walked(write(tmp_path / "game", samples(OLD)))[0]
    wanted = "a.glb/Wood a.fbx/wood.png a.unitypackage/Assets/a.png a.zip/in/b.zip/a.glb/Wood"
    assert {f"game/{name}" for name in wanted.split()} < {*names}


def test_a_buffer_beside_it_and_meshopts_offsets_move_too(tmp_path):
    def files(image):
        tree, buffer = document(image)
        view = tree["bufferViews"][-1]
        view["extensions"] = {"EXT_meshopt_compression": dict(view)}
        return {"a.gltf": gltf(tree, buffer, "my%20data.bin"), "my data.bin": buffer}

    assert replaced(write(tmp_path, files(OLD)) / "a.gltf") == files(NEW)
    with pytest.raises(TexloomError, match="share the images"):
        replaced(write(tmp_path, {"b.gltf": files(OLD)["a.gltf"]}))


def test_a_zip_keeps_its_names_and_dates_and_a_usdz_its_alignment(tmp_path):
    japanese = "木".encode("cp932")
    files = {"a.usdc": b"PXR", "XX.png": OLD, "z.png": b"z"}
    data = zipped(files, zipfile.ZIP_STORED).replace(b"XX", japanese)
    new = replaced(write(tmp_path, {"a.usdz": data}) / "a.usdz")["a.usdz"]
    before, after = (zipfile.ZipFile(io.BytesIO(one)).infolist() for one in (data, new))
    for old, entry in zip(before, after, strict=True):
        assert (entry.filename, entry.date_time) == (old.filename, old.date_time)
        lengths = struct.unpack_from("<HH", new, entry.header_offset + 26)
        assert (entry.header_offset + 30 + sum(lengths)) % 64 == entry.compress_type == 0
    assert new.count(japanese + b".png") == 2


@pytest.mark.parametrize(
    "path",
    [
        "../s.png",
        "..\\s.png",
        "%2e%2e%2Fs.png",
        "a/../../s.png",
        "{}",
        "file://{}",
        "C:s.png",
        "l/s.png",
    ],
)
def test_no_path_leads_outside(tmp_path, path):
    secret = write(tmp_path, {"s.png": OLD}) / "s.png"
    path = path.format(secret)
    files = {"a.gltf": gltf(*document(path)), "a.fbx": made.fbx(b"", path)}
    files |= {"a.obj": "mtllib a.mtl\n", "a.mtl": f"newmtl m\nmap_Kd {path}\n"}
    folder = write(tmp_path / "in", files | {"a.zip": zipped(files | {"../s.png": OLD})})
    with suppress(OSError):  # Windows allows links only to some
        (folder / "l").symlink_to(tmp_path)
        (folder / "link.png").symlink_to(secret)
    for name in ("", "a.gltf", "a.fbx", "a.obj", "a.zip"):
        images, notes = walked(folder / name)
        assert not images and re.search("outside|missing", notes)


@pytest.mark.parametrize(
    "line",
    [
        "map_Kd ../Tex/my wood.png",
        "\tMAP_KD -s 1 1 -o 0 -0.0 0 -bm 0.5 -clamp on -mm 0 1 ..\\\\tex\\My Wood.PNG  ",
        'map_Kd "../Tex/my wood.png" # a comment',
    ],
)
def test_a_map_line_may_climb_within_the_named_folder(tmp_path, line):
    files = {
        "m/a.obj": f"mtllib my a.mtl\n{made.OBJ}",
        "m/my a.mtl": f"\ufeffnewmtl m\r\n{line}\r\n",
    }
    walk = Walk.of(write(tmp_path, files | {"Tex/my wood.png": OLD}), notes := [])
    ((use,),) = (one.uses for one in walk if isinstance(one, Picture))
    assert use.role == "basecolor" and not notes
    assert use.uvs().tolist() == [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]]


def test_bombs_are_refused(tmp_path, monkeypatch):
    deep = OLD
    for level in range(archives.MAX_NESTING + 1):
        deep = zipped({"a.zip" if level else "a.png": deep})
    lying = bytearray(zipped({"a.png": OLD}))
    struct.pack_into("<I", lying, lying.index(b"PK\1\2") + 24, 2**31)
    write(tmp_path, {"deep.zip": deep, "lying.zip": bytes(lying)})
    assert "archives deep" in walked(tmp_path / "deep.zip")[1]
    assert "limit of 256 MB" in walked(tmp_path / "lying.zip")[1]
    monkeypatch.setattr(archives, "MAX_UNPACKED", 2**20)
    monkeypatch.setattr(archives, "MAX_SCANNED", 5)
    half = zipped({"a.png": bytes(2**19)})
    files = {"a.tgz": made.unity_package("a.png", bytes(2**21))}
    files |= {"wide.zip": zipped({"a.zip": half, "b.zip": half})}
    files |= {"many.zip": zipped({f"{n}.png": b"" for n in range(6)})}
    for name in files:
        assert "more than the limit" in walked(write(tmp_path, files) / name)[1]


def test_parts_are_in_the_world_with_their_uvs_transformed(tmp_path):
    tree, buffer = document(picture(side=64))
    half = np.sqrt(0.5)
    tree["nodes"] = [
        {"children": [1], "translation": [0, 0, 5], "rotation": [0, 0, half, half]},
        {"mesh": 0, "matrix": [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1]},
    ]
    slot = tree["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]
    transform = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [0.5, 0.5], "texCoord": 0}
    slot |= {"texCoord": 1, "extensions": {"KHR_texture_transform": transform}}
    (part,) = parts_of(path := write(tmp_path, {"a.glb": glb(tree, buffer)}) / "a.glb")
    assert np.allclose(part.corners[0], [[0, 1, 5], [0, 3, 5], [-1, 1, 5]], atol=1e-6)
    assert np.allclose(part.uvs[0], [[0.5, 0], [0.5, 0.5], [0, 0]], atol=1e-6)
    assert image_of(path, part.image).shape == (64, 64)

    tree["nodes"][1]["children"] = [0]
    with pytest.raises(TexloomError, match="damaged"):
        parts_of(write(tmp_path, {"a.glb": glb(tree, buffer)}) / "a.glb")
    del tree["nodes"][1]["children"], tree["accessors"][0]["bufferView"]
    tree["meshes"][0]["primitives"][0]["extensions"] = {"KHR_draco_mesh_compression": {}}
    with pytest.raises(TexloomError, match="Draco"):
        parts_of(write(tmp_path, {"a.glb": glb(tree, buffer)}) / "a.glb")
    (model,) = (one for one in Walk.of(path, []) if isinstance(one, Model))
    assert model.uses[0].uvs() is None


def damaged(data, rng):
    at = rng.randrange(len(data))
    if (how := rng.randrange(3)) == 0:
        return data[:at]
    values = list(re.finditer(rb"-?\d+", data))
    if how == 1 and values:
        start, end = rng.choice(values).span()
        odd = rng.choice([b"-1", b"9", b"1e999", b"[]", b"{}", b'""', b"null", b"9" * 12, b"0.5"])
        return data[:start] + odd + data[end:]
    return data[:at] + rng.randbytes(2) + data[at + 2 :]


@pytest.mark.parametrize("rounds", [25, pytest.param(3000, marks=pytest.mark.slow)])
def test_a_damaged_file_gets_a_message(tmp_path, rounds):
    rng, files = random.Random(1), samples(OLD)
    files |= {"a.obj": f"mtllib a.mtl\n{made.OBJ}".encode()}
    write(tmp_path, {"a.mtl": "newmtl m\nmap_Kd -s 2 2 a.png", "a.png": OLD})
    refusals = 0
    for name, data in list(files.items()) * rounds:
        path = write(tmp_path, {name: damaged(data, rng)}) / name
        for attempt in (walked, replaced, parts_of):
            try:
                attempt(path)
            except TexloomError:
                refusals += 1
    assert refusals > rounds
