import numpy as np
from command import read_files, texloom
from samples import hills, save, slope_agreement, stones


def names(done):
    assert done.returncode == 0, done.stderr
    return {line.replace("\\", "/").rpartition("/")[2] for line in done.stdout.splitlines()}


def test_a_tiled_set_for_unreal(tmp_path):
    paths = [save(tmp_path, f"Hills_{role}", one) for role, one in hills(96, 96).items()]
    done = texloom("tile", *paths, "-o", tmp_path, "--target", "unreal")
    assert names(done) == {f"T_Hills_{ending}.png" for ending in ("BC", "ORM", "N", "H")}
    height, normal = (
        one / 255 for one in read_files(*(tmp_path / f"T_Hills_{e}.png" for e in "HN"))
    )
    normal[..., 1] = 1 - normal[..., 1]
    assert np.min(slope_agreement(height, normal)) > 0.8


def test_estimated_maps_for_unity(tmp_path):
    photo = save(tmp_path, "stones", stones())
    plain = names(texloom("maps", photo, "-o", tmp_path / "a"))
    packed = names(texloom("maps", photo, "-o", tmp_path / "b", "--target", "Unity"))
    assert plain == {f"stones_{role}.png" for role in ("height", "normal", "roughness", "ao")}
    assert packed == {f"stones_{e}.png" for e in ("BaseMap", "MaskMap", "Normal", "Height")}
    files = ("a/stones_roughness.png", "a/stones_ao.png", "b/stones_MaskMap.png")
    roughness, ao, mask = (one.astype(int) for one in read_files(*(tmp_path / f for f in files)))
    assert np.abs(mask[..., 3:] + roughness - 255).max() <= 1 and (mask[..., 1:2] == ao).all()


def test_polished_granite_for_godot(tmp_path):
    done = texloom("granite", "-o", tmp_path, "--size", 64, "--target", "godot")
    assert names(done) == {f"granite_{e}.png" for e in ("albedo", "orm", "normal", "height")}
    assert "The polish has no coat" in done.stderr
