import os
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from texloom.engines.errors import TexloomError
from texloom.worker import environment

THIS = "cp{}{}".format(*sys.version_info)


@pytest.fixture
def wheels(tmp_path, monkeypatch):
    """The folder of an installed zip's wheels."""
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    (tmp_path / "wheels").mkdir()
    return tmp_path / "wheels"


def in_child(variables, script, python=sys.executable):
    done = subprocess.run([python, "-c", script], env=variables, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().strip()


def test_a_python_with_no_wheels_in_the_zip_is_named(wheels, tmp_path):
    (wheels / "numba-1-cp39-cp39-any.whl").touch()
    with pytest.raises(TexloomError, match=r"has Python 3\.1\d, and this Texloom zip is for 3\.9"):
        environment.child_environment(tmp_path)


def test_the_worker_does_not_see_the_users_packages(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA" if os.name == "nt" else "HOME", str(tmp_path))
    python = sys._base_executable  # a virtual environment hides them anyway
    users = Path(in_child(None, "import site; print(site.getusersitepackages())", python))
    if not users.is_relative_to(tmp_path):
        pytest.skip("the user's folder cannot be moved here")
    users.mkdir(parents=True)
    (users / "stray.py").touch()
    script = "import importlib.util; print(bool(importlib.util.find_spec('stray')))"
    assert in_child(None, script, python) == "True"
    assert in_child(environment.child_environment(None), script, python) == "False"


def test_our_wheel_is_unpacked_where_blender_has_only_the_users(wheels, tmp_path, monkeypatch):
    with zipfile.ZipFile(wheels / f"pillow_heif-1-{THIS}-{THIS}-any.whl", "w") as wheel:
        wheel.writestr("_pillow_heif.py", "")
    users = environment._origin("_pillow_heif").parent
    monkeypatch.setattr(site, "getusersitepackages", lambda: str(users))
    variables = environment.child_environment(tmp_path / "user")
    folders = variables["PYTHONPATH"].split(os.pathsep)
    assert str(users) not in folders
    monkeypatch.setenv(environment.UNPACK, variables[environment.UNPACK])
    environment.settle_in()
    assert Path(folders[0], "_pillow_heif.py").exists()


def test_the_libraries_that_windows_would_miss_are_found(tmp_path, monkeypatch):
    runtime, moved = tmp_path / "blender.crt", tmp_path / "site" / "pi_heif-1.data" / "platlib"
    runtime.mkdir()
    moved.mkdir(parents=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "4.5" / "python" / "bin" / "python.exe"))
    monkeypatch.setattr(environment, "_CPP_RUNTIME", ("absent140.dll",))
    assert environment.dll_folders() == [moved, runtime]
    monkeypatch.setattr(environment, "_CPP_RUNTIME", ())
    assert environment.dll_folders() == [moved]
