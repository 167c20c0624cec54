"""The virtual environment that the tasks run in."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

THIS = "{}.{}".format(*sys.version_info)
# Each Blender's Python, and its release if it is not the one in requirements.txt.
BLENDERS = {
    "4.2": ("3.11", ""),
    "4.5": ("3.11", "4.5.18"),
    "5.2": ("3.13", "5.2.4"),
    "5.3": ("3.13", ""),
}

NEWEST = "TEXLOOM_NEWEST"  # set, the environments have the newest libraries, and not the pinned

_PYTHONS = ("3.11", "3.13")
# What users get unpinned. numpy stays, since each Blender has its own.
_UPGRADED = ("numba", "OpenEXR", "OpenImageIO", "pi-heif", "pillow", "rawpy", "tqdm")
# What the bpy module links to, and a server without a desktop may lack.
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libgomp1 libsm6 libx11-6 libxfixes3 libxi6 libxkbcommon0 "
    "libxrender1 libxxf86vm1"
)


class SetUpError(Exception):
    pass


def prepare(benchmarks: bool = False, base: tuple[str, str] | None = None) -> Path:
    """Make or update an environment, and return its interpreter.

    `base` is a Python's version and program. Without it, this one is used.
    """
    version, program = base or (THIS, sys.executable)
    if version not in _PYTHONS:
        raise SetUpError(
            f"Blender's bpy module does not exist for Python {version}. "
            "Run this with Python 3.11 or 3.13."
        )
    folder = ROOT / ".venv" / f"py{version.replace('.', '')}{'-newest' * (NEWEST in os.environ)}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pins = ROOT / "tools" / "requirements.txt"
    wanted = pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted += str(date.today()).encode() * (NEWEST in os.environ)
    stamp, digest = folder / "installed", hashlib.sha256(wanted).hexdigest()
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]

    if not (python.exists() and stamp.exists() and stamp.read_text() == digest):
        print(f"Setting up {folder}. The first time takes a few minutes.", flush=True)
        _run("create the environment", program, "-m", "venv", folder)
        _run("install the pinned packages", *pip, "--no-compile", "-r", pins)
        if NEWEST in os.environ:
            blender = ["bpy"] * (version == _PYTHONS[-1])
            _run("install the newest packages", *pip, "--upgrade", *_UPGRADED, *blender)
        _run("install Texloom", *pip, "--no-deps", "--no-build-isolation", "-e", ROOT)
        _check_bpy(python)
        stamp.write_text(digest)
    if benchmarks:
        _run("install the peers", *pip, "-c", pins, "-r", ROOT / "benchmarks" / "requirements.txt")
    return python


def find_python(version: str) -> str | None:
    """This one, or one on the PATH, in Windows' launcher, or in pyenv."""
    if version == THIS:
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    others = sorted(pyenv.glob(f"versions/{version}.*/bin/python"))
    probe = ["-c", "import ensurepip, sys; print(sys.executable)"]
    for command in ([f"python{version}"], ["py", f"-{version}"], *([str(one)] for one in others)):
        if shutil.which(command[0]):
            done = subprocess.run([*command, *probe], capture_output=True, text=True)
            if done.returncode == 0:
                return done.stdout.strip()
    return None


def prepare_blender(name: str) -> tuple[Path, dict[str, str]]:
    """An interpreter, and the variables with which it imports that Blender."""
    version, release = BLENDERS[name]
    program = find_python(version)
    if program is None:
        raise SetUpError(f"Blender {name} needs Python {version}, which was not found. Install it.")
    python = prepare(base=(version, program))
    if not release:
        return python, {}
    # Beside its Python's environment, so that the two share their compiled kernels.
    folder = ROOT / ".venv" / f"bpy-{release}"
    if not (folder / "bpy").exists():
        pip = ["-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        _run(f"install Blender {name}", python, *pip, folder, f"bpy=={release}")
    return python, {"PYTHONPATH": str(folder)}


def _check_bpy(python: Path) -> None:
    probe = subprocess.run([python, "-c", "import bpy"], capture_output=True, text=True)
    if probe.returncode == 0:
        return
    if "shared object" in probe.stderr and shutil.which("apt-get") and os.geteuid() == 0:
        _run("list the system's packages", "apt-get", "update", "-q")
        _run("install bpy's libraries", "apt-get", "install", "-qy", *_DEBIAN_PACKAGES.split())
        _run("import bpy", python, "-c", "import bpy")
        return
    raise SetUpError(
        f"bpy does not load: {probe.stderr.strip().rpartition(chr(10))[2]}\n"
        f"On Debian or Ubuntu, run: sudo apt-get install {_DEBIAN_PACKAGES}"
    )


def _run(purpose: str, *command: str | Path) -> None:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        raise SetUpError(f"{done.stdout}\nCould not {purpose}. The cause is above.")
