import numpy as np
import pytest

from texloom.engines import limits
from texloom.engines.errors import TexloomError
from texloom.engines.io.files import safe_name, write_files
from texloom.engines.wfc.tileset import MAX_TILE_SIDE, MAX_TILES, check_amount


def test_nothing_is_written_unless_all_is(tmp_path):
    (tmp_path / "a.png").write_bytes(b"old")
    (tmp_path / "file").touch()
    with pytest.raises(TexloomError, match="Cannot write"):
        write_files({tmp_path / "a.png": b"new", tmp_path / "file" / "b.png": b"new"})
    assert (tmp_path / "a.png").read_bytes() == b"old"
    assert {path.name for path in tmp_path.iterdir()} == {"a.png", "file"}


def test_an_input_is_not_replaced_under_another_name(tmp_path):
    (tmp_path / "a.png").write_bytes(b"photo")
    with pytest.raises(TexloomError, match="is an input"):
        write_files({tmp_path / ".." / tmp_path.name / "a.png": b""}, [tmp_path / "a.png"])


@pytest.mark.parametrize(
    ("text", "name"),
    [("../../x", "_.._x"), ("大理石 é", "大理石 é"), ("a:b\n", "a_b_"), ("..", "texture")],
)
def test_a_name_stays_a_name(text, name):
    assert safe_name(text) == name


@pytest.mark.parametrize("integer", [int, np.int32, np.uint16, np.int64])
def test_work_that_cannot_fit_is_refused_in_any_type_of_integer(integer):
    with pytest.raises(TexloomError, match=r"8796\.1 GB"):
        limits.check_memory((integer(16384), integer(16384)), integer(32768))
    with pytest.raises(TexloomError, match="limits are"):
        check_amount("It", integer(MAX_TILES), integer(MAX_TILE_SIDE))
