import pytest

from texloom.engines import limits
from texloom.engines.errors import TexloomError
from texloom.engines.files import safe_name, write_files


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


def test_work_that_cannot_fit_is_refused():
    with pytest.raises(TexloomError, match="GB is free"):
        limits.check_memory((16384, 16384), 10**6)
