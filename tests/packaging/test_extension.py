"""The built zip, in a Blender that has no numba and no pillow."""

import json
import os
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import build_zip
import pytest
from samples import save, stones

ROOT = Path(__file__).parents[2]
BLENDERS_OWN = (
    "bpy",
    "numpy",
    "requests",
    "urllib3",
    "idna",
    "certifi",
    "charset_normalizer",
    "zstandard",
    "attrs",
    "cattrs",
    "typing_extensions",
)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build_zip.build(build_zip.this_platform(), tmp_path_factory.mktemp("dist"))


def bare_blender(folder):
    """A new environment, with links to bpy and to what Blender ships beside it."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(folder)}))
    for name in BLENDERS_OWN:
        found = distribution(name)
        for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            (packages / top).symlink_to(found.locate_file(top))
    return folder / "bin" / "python"


def test_the_zip_holds_the_add_on_and_wheels_for_both_pythons(archive):
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        manifest = tomllib.loads(opened.read("blender_manifest.toml").decode())
    assert not [name for name in names if name.startswith(("tests", "tools", "cli", "docs"))]
    assert "LICENSE" in names and manifest["license"] == ["SPDX:GPL-3.0-or-later"]
    wheels = {tuple(Path(wheel).name.split("-")[0:3:2]) for wheel in manifest["wheels"]}
    assert wheels == {(n, p) for n in ("numba", "llvmlite", "pillow") for p in ("cp311", "cp313")}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert manifest["version"] == project["version"]


@pytest.mark.skipif(sys.platform != "linux", reason="it uses links and /proc")
def test_it_installs_runs_and_leaves_nothing_when_disabled(archive, tmp_path):
    python, profile = bare_blender(tmp_path / "blender"), tmp_path / "pro file é"
    profile.mkdir()
    (tmp_path / "tmp").mkdir()
    done = subprocess.run(
        [
            python,
            "-P",
            ROOT / "tests/support/as_installed.py",
            archive,
            save(tmp_path, "a", stones()),
        ],
        env={**os.environ, "BLENDER_USER_RESOURCES": str(profile), "TMPDIR": str(tmp_path / "tmp")},
        capture_output=True,
        text=True,
        timeout=300,
    )
    output = done.stdout + done.stderr
    assert done.returncode == 0 and "Traceback" not in output, output
    seen = json.loads(done.stdout.partition("SEEN")[2].splitlines()[0])
    assert seen["had"] == seen["loaded"] == []
    assert seen["sizes"] == [[128, 96]] * 2
    assert all(seen["enabled"][kind] != seen["clean"][kind] for kind in seen["clean"])
    assert seen["disabled"] == [seen["clean"]] * 2
    assert done.stdout.count("The first run compiles") == 1
    assert list(profile.glob("extensions/.user/*/texloom/kernels/**/*.nbc"))
    assert not list(profile.glob("extensions/user_default/**/*.nbc"))
