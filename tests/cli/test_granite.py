import numpy as np
from command import assert_refused, read_files, texloom
from samples import save, stones


def test_a_preset_is_written_under_its_name(tmp_path):
    texloom(
        "granite",
        "-o",
        tmp_path,
        "--preset",
        "gold",
        "--size",
        "96x64",
        "--metres",
        "0.05",
        "--orm",
    )
    roles = ("basecolor", "roughness", "normal", "height", "ao", "metallic", "cleavage", "orm")
    read = dict(
        zip(roles, read_files(*(tmp_path / f"gold_{role}.png" for role in roles)), strict=True)
    )
    assert {pixels.shape[:2] for pixels in read.values()} == {(64, 96)}
    assert read["height"].dtype == np.uint16
    assert np.array_equal(read["orm"][..., 1], read["roughness"][..., 0])


def test_a_photo_is_matched(tmp_path):
    texloom("granite", "-o", tmp_path, "--like", save(tmp_path, "a", stones()), "--size", "128")
    (made,) = read_files(tmp_path / "granite_basecolor.png")
    np.testing.assert_allclose(made.mean(axis=(0, 1)) / 255, stones().mean(axis=(0, 1)), atol=0.03)


def test_bad_input_gets_one_line(tmp_path):
    assert_refused(texloom("granite", "-o", tmp_path, "--preset", "marble"), "blue_pearl")
    assert_refused(texloom("granite", "-o", tmp_path, "--dark-color", "1,2,3"), "from 0 to 1")
    assert not list(tmp_path.iterdir())
