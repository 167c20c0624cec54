import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import odd_files
import OpenEXR
import pytest
from kernels import lend_kernels
from measures import wrap_step
from PIL import Image
from samples import ground, save, stones

from texloom.engines.granite.pipeline import granite
from texloom.engines.granite.presets import from_preset

ROOT = Path(__file__).parents[2]
BATCH = 'command = "gp render"\ninput = "it.txt"\nsize = 32\noutput = "it.png"'


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    tops = [marker.parent for marker in ROOT.glob("*/__init__.py")]
    found = [m.parent.relative_to(ROOT).parts for top in tops for m in top.rglob("__init__.py")]
    assert set(listed) == {"texloom", *(".".join(("texloom", *parts)) for parts in found)}


def floors():
    """The lowest version that pyproject.toml allows of each dependency."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = [*project["dependencies"], *project["optional-dependencies"]["raw"]]
    return [one.replace(">=", "==") for one in listed if ">=" in one]


@pytest.mark.parametrize("versions", ["newest", pytest.param("lowest", marks=pytest.mark.slow)])
def test_every_command_works_after_pip_install(versions, tmp_path):
    if versions == "lowest" and sys.version_info >= (3, 12):
        pytest.skip("the lowest numpy has no wheels for this Python")
    clone = tmp_path / "my-checkout"
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "wheels", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, clone, ignore=unwanted)
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    pip = (sys.executable, "-m", "pip", "--python", tmp_path / "env")
    pins = floors() * (versions == "lowest")
    run(*pip, "install", "--no-compile", ".[raw]", *pins, cwd=clone)
    assert "bpy" not in run(*pip, "freeze")
    # Another release of numba, such as the lowest, passes these over and compiles its own.
    (package,) = (tmp_path / "env").glob("[Ll]ib/**/site-packages/texloom")
    lend_kernels("engines", lambda folder: package / folder / "__pycache__")
    shutil.rmtree(clone)

    def texloom(line):
        return run(scripts / "texloom", *line.split(), cwd=tmp_path)

    def pixels(name):
        return np.asarray(Image.open(tmp_path / name)) / 255

    for name in "turned 6.heic", "p3.avif", "cmyk turned 3.tif", "no-end turned 6.jpg":
        path, clean, tolerance = odd_files.write(name, tmp_path)
        texloom(f"tile {path.rename(path.with_stem('a')).name} -o out --method mirror")
        assert np.abs(pixels("out/a.png")[:96, :128] - clean).mean() < tolerance + 1e-3, name
    odd_files.write_dng(tmp_path / "raw.dng", has_preview=True)
    texloom("tile raw.dng -o out")
    assert wrap_step(pixels("out/raw.png"), 1) < 1.3
    save(tmp_path, "deep", stones(), "half")
    texloom("maps deep.exr -o out")
    assert pixels("out/deep_normal.png").shape == (96, 128, 3)
    texloom("tile deep.exr -o out --method mirror")
    assert OpenEXR.File(str(tmp_path / "out/deep.exr")).header()["colorInteropID"]

    save(tmp_path, "ground", ground())
    texloom("mark ground.png -o sold.jpg --message AB-1")
    assert texloom("read sold.jpg") == "AB-1\n"
    texloom("wfc make pipes -o pipes.png --cells 16 --message Hi")
    assert texloom("wfc read pipes.png --tileset pipes") == "Hi\n"
    texloom("nca grow lava --size 64x32 -o lava.png")
    texloom("gp evolve colorful -o it.txt --generations 1 --population 4")
    (tmp_path / "jobs.toml").write_text(BATCH)
    texloom("batch jobs.toml")
    assert pixels("lava.png").std() > 0.05 and pixels("it.png").shape[:2] == (32, 32)

    # Every compiler gives the same stone.
    texloom("granite --preset pink --size 128 --metres 0.04 -o out")
    wanted = granite({}, from_preset("pink", width=128, height=128, size=0.04)).maps["basecolor"]
    assert np.abs(pixels("out/pink_basecolor.png") - wanted.pixels).mean() < 0.002


def test_the_root_and_the_settings_import_nothing_heavy():
    script = "import sys, texloom, texloom.engines.recipe; print(*sys.modules)"
    assert not {"bpy", "numba", "numpy"} & set(run(sys.executable, "-c", script).split())
