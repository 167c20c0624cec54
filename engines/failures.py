"""Any failure as one line. One that we did not foresee also leaves a log, for a bug report."""

import hashlib
import os
import platform
import sys
import tempfile
import tomllib
import traceback
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from .errors import TexloomError, Unforeseen, cause_of, explained

_LIBRARIES = "numba llvmlite numpy pillow pi-heif OpenEXR OpenImageIO rawpy torch"


def reported(error: Exception, host: str = "") -> TexloomError:
    """`host` is the program that Texloom runs in, with its version."""
    if isinstance(error, TexloomError):
        return error
    # Libraries raise OSError without a number.
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno):
        return TexloomError(explained(error))
    details = "".join(traceback.format_exception(error))
    if isinstance(error, ImportError) or "shared object file" in str(error):
        return not_loaded(cause_of(error), details, host)
    return logged(explained(error), details, host)


def logged(message: str, details: str, host: str = "") -> Unforeseen:
    """The log has no arguments and no variables, since they may hold a password."""
    text = "\n".join([message, "", *_versions(host), "", details])
    data = text.encode(errors="backslashreplace")
    try:
        # An error that repeats has one log.
        name = f"texloom-error-{hashlib.sha256(data).hexdigest()[:10]}.log"
        handle, draft = tempfile.mkstemp(".log")
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        path = Path(draft).replace(Path(draft).with_name(name))
    except OSError:
        print(text, file=sys.stderr)
        return Unforeseen(f"{message}. No log could be written, so the details are on the console")
    return Unforeseen(f"{message}. The log is {path}")


def not_loaded(cause: str, details: str, host: str = "") -> Unforeseen:
    way_out = "Install Texloom again, for this system"
    if "DLL load failed" in details or "llvmlite.dll" in details:
        way_out = "Install Microsoft's Visual C++ Redistributable, or install Texloom again"
    return logged(f"A library did not load ({cause}). {way_out}", details, host)


def _versions(host: str) -> list[str]:
    found = {"Python": sys.version, "System": f"{sys.platform} {platform.machine()}"}
    with suppress(OSError):  # the zip is no package of pip's
        manifest = (Path(__file__).parents[1] / "blender_manifest.toml").read_text("utf-8")
        found["texloom"] = tomllib.loads(manifest)["version"]
    for name in ("texloom", *_LIBRARIES.split()):
        with suppress(metadata.PackageNotFoundError):
            found.setdefault(name, metadata.version(name))
    return [*filter(None, [host]), *(f"{name} {version}" for name, version in found.items())]
