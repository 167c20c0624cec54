import numpy as np
from command import assert_refused, read_files, texloom
from samples import hills, save, slope_agreement, stones


def test_a_set_keeps_its_names_depths_and_convention(tmp_path):
    maps = hills()
    maps["normal"][..., 1] = 1 - maps["normal"][..., 1]
    paths = [
        save(tmp_path, "a_nor_dx", maps["normal"]),
        save(tmp_path, "a_disp", maps["height"], "16"),
        save(tmp_path, "a_diff", maps["basecolor"]),
    ]
    done = texloom("tile", *paths, "-o", tmp_path / "out", "--size", "300", "--estimate")
    names = ["a_nor_dx", "a_disp", "a_diff", "a_diff_roughness", "a_diff_ao"]
    assert done.stdout.splitlines() == [str(tmp_path / "out" / f"{name}.png") for name in names]
    assert "DirectX" in done.stderr
    normal, height = read_files(*done.stdout.splitlines()[:2])
    across, down = slope_agreement(height.astype(float), normal - 127.5)
    assert height.dtype == np.uint16 and across > 0.85 and down < -0.85


def test_maps_writes_four_files(tmp_path):
    done = texloom("maps", save(tmp_path, "a", stones()), "-o", tmp_path, "--relief", "2")
    paths = [tmp_path / f"a_{role}.png" for role in ("normal", "height", "roughness", "ao")]
    assert done.stdout.splitlines() == list(map(str, paths))
    assert [(m.dtype.itemsize, m.shape[2]) for m in read_files(*paths)] == [
        (1, 3),
        (2, 1),
        (1, 1),
        (1, 1),
    ]
    flat = save(tmp_path, "flat", np.ones((32, 32, 3), np.float32))
    assert_refused(texloom("maps", flat, "-o", tmp_path), "flat colour")


def test_mask_and_corners_are_flags(tmp_path):
    photo, mask = (
        save(tmp_path, "a", stones()),
        save(tmp_path, "m", np.ones((48, 64, 1), np.float32)),
    )
    assert_refused(texloom("tile", photo, "-o", tmp_path / "out", "--mask", mask), "fully masked")
    done = texloom("tile", photo, "-o", tmp_path / "out", "--corners", "10,10 90,10 90,50 10,50")
    assert read_files(done.stdout.strip())[0].shape == (40, 80, 3)


def test_a_game_engines_set_is_found_and_keeps_its_packing(tmp_path):
    maps, out = hills(), tmp_path / "out"
    mask = np.dstack([maps["height"], maps["height"] ** 2, maps["roughness"], 1 - maps["height"]])
    save(tmp_path, "T_Hill_MaskMap", mask)
    save(tmp_path, "T_Hill_N", maps["normal"] * (1, -1, 1) + (0, 1, 0))
    save(tmp_path, "T_Hill_Curvature", maps["height"])
    photo = save(tmp_path, "T_Hill_D", maps["basecolor"])
    done = texloom("tile", photo, "--set", "-o", out, "--method", "mirror", "--estimate")
    assert 'Left out of the set: "T_Hill_Curvature.png"' in done.stderr
    names = ["T_Hill_D.png", "T_Hill_MaskMap.png", "T_Hill_N.png"]
    assert sorted(path.name for path in out.iterdir()) == names
    _, packed, normal = (one / 255 for one in read_files(*(out / name for name in names)))
    np.testing.assert_allclose(packed[:192, :192], mask, atol=0.003)
    np.testing.assert_allclose(normal[:192, :192, 1], 1 - maps["normal"][..., 1], atol=0.01)
    np.testing.assert_allclose(normal[:, ::-1, 0], 1 - normal[..., 0], atol=0.01)
