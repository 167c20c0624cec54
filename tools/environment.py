"""The virtual environment that the tasks run in."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_PYTHONS = ((3, 11), (3, 13))
# What the bpy module links to, and a server without a desktop may lack.
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libgomp1 libsm6 libx11-6 libxfixes3 libxi6 libxkbcommon0 "
    "libxrender1 libxxf86vm1"
)


class SetUpError(Exception):
    pass


def prepare(benchmarks: bool = False) -> Path:
    """Make or update the environment for this Python, and return its interpreter."""
    major, minor = sys.version_info[:2]
    if (major, minor) not in _PYTHONS:
        raise SetUpError(
            f"Blender's bpy module does not exist for Python {major}.{minor}. "
            "Run this with Python 3.11 (Blender 4.5) or 3.13 (Blender 5.3)."
        )
    folder = ROOT / ".venv" / f"py{major}{minor}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pins = ROOT / "tools" / "requirements.txt"
    wanted = pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    stamp, digest = folder / "installed", hashlib.sha256(wanted).hexdigest()
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]

    if not (python.exists() and stamp.exists() and stamp.read_text() == digest):
        print(f"Setting up {folder}. The first time takes a few minutes.", flush=True)
        _run("create the environment", sys.executable, "-m", "venv", folder)
        _run("install the pinned packages", *pip, "-r", pins)
        _run("install Texloom", *pip, "--no-deps", "--no-build-isolation", "-e", ROOT)
        _check_bpy(python)
        stamp.write_text(digest)
    if benchmarks:
        _run("install the peers", *pip, "-c", pins, "-r", ROOT / "benchmarks" / "requirements.txt")
    return python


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
