"""The child's environment: where it finds its libraries and keeps its compiled kernels."""

import os
import subprocess
import sys
import zipfile
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]
UNPACK = "TEXLOOM_UNPACK_TO"
# On Windows: no console window, and Blender's own window comes first.
QUIETLY = sum(
    getattr(subprocess, n, 0) for n in ("CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS")
)

_LIBRARIES = ("numba", "llvmlite", "PIL", "OpenEXR", "pi_heif", "pillow_heif", "numpy", "torch")


def child_environment(user_folder: Path | None) -> dict[str, str]:
    """Blender ignores the user's PYTHON variables, and so must its Python when it runs alone."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    found = {name: _package_folder(name) for name in _LIBRARIES}
    folders = [folder.parent for folder in found.values() if folder]
    if user_folder:
        environment["NUMBA_CACHE_DIR"] = str(user_folder / "kernels")
        # Early 4.2 and 4.3 releases install one wheel of each name, whichever Python it is for.
        if _own_wheels() and not _fits_this_python(found["numba"]):
            folders.insert(0, user_folder / "-".join(_own_wheels()[-1].name.split("-")[:3]))
            environment[UNPACK] = str(folders[0])
    environment["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(map(str, folders)))
    # The engines spread their own work; idle BLAS threads would only spin beside it.
    environment["OPENBLAS_NUM_THREADS"] = "1"
    return environment


def unpack_wheels(folder: Path) -> None:
    """In the child: do what Blender did not, once."""
    if folder.exists():
        return
    draft = folder.with_name(f"{folder.name}.part")
    for wheel in _own_wheels():
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(draft)
    draft.rename(folder)


def _own_wheels() -> list[Path]:
    return sorted(ROOT.glob(f"wheels/*-cp{sys.version_info.major}{sys.version_info.minor}-*.whl"))


def _package_folder(name: str) -> Path | None:
    spec = find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None


def _fits_this_python(numba: Path | None) -> bool:
    return numba is not None and any(numba.glob(f"*{EXTENSION_SUFFIXES[0]}"))
