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

from .errors import TexloomError, Unforeseen
from .naming import one_line

_LIBRARIES = "numba llvmlite numpy pillow pi-heif OpenEXR OpenImageIO rawpy torch"
_LONGEST = 160  # of an error's own text


def explained(error: Exception, host: str = "") -> TexloomError:
    """`host` is the program that Texloom runs in, with its version."""
    if isinstance(error, TexloomError):
        return error
    if isinstance(error, MemoryError):
        return TexloomError("Out of memory. Choose a smaller size, or close other programs")
    if isinstance(error, OSError) and error.errno:  # libraries raise it without one
        place = error.filename or "a temporary file"
        return TexloomError(f"Cannot use {place}: {error.strerror}. Check the disk")
    first_line = str(error).strip().partition("\n")[0]
    cause = f"{type(error).__name__}: {one_line(first_line)[:_LONGEST]}"
    details = "".join(traceback.format_exception(error))
    if isinstance(error, ImportError) or "shared object file" in cause:
        return not_loaded(cause, details, host)
    return logged(f"Texloom has a bug ({cause}). Please report it", details, host)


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
