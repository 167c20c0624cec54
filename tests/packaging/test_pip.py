import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from PIL import Image
from samples import save, stones

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    tops = [marker.parent for marker in ROOT.glob("*/__init__.py")]
    found = [m.parent.relative_to(ROOT).parts for top in tops for m in top.rglob("__init__.py")]
    assert set(listed) == {"texloom", *(".".join(("texloom", *parts)) for parts in found)}


def test_pip_installs_the_command_from_a_git_url_without_bpy(tmp_path):
    clone = tmp_path / "my-checkout"
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "wheels", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, clone, ignore=unwanted)
    git = ["git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]:
        run(*git, *step)
    run(sys.executable, "-m", "venv", tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    pins = ["-c", ROOT / "tools" / "requirements.txt"]
    run(scripts / "pip", "install", "--no-compile", *pins, f"git+{clone.as_uri()}")
    assert "bpy" not in run(scripts / "pip", "freeze")
    photo = save(tmp_path, "a", stones())
    grow = ["nca", "grow", "lava", "--flow", photo, "--size", "64x32", "-o", "a.jpg"]
    run(scripts / "texloom", *grow, cwd=tmp_path)
    assert Image.open(tmp_path / "a.jpg").size == (64, 32)


def test_the_root_and_the_settings_import_nothing_heavy():
    script = "import sys, texloom, texloom.engines.recipe; print(*sys.modules)"
    assert not {"bpy", "numba", "numpy"} & set(run(sys.executable, "-c", script).split())
