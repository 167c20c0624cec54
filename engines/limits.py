"""Refusing work that is too large, before anything is allocated."""

import math
import os
import re
import sys
from pathlib import Path

from .errors import TexloomError

MIN_SIDE, MAX_SIDE = 16, 16384


def check_size(name: str, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE:
        raise TexloomError(
            f"{name} is {width}×{height}, and the limit is {MAX_SIDE} pixels a side. Scale it down"
        )


def free_bytes() -> int | None:
    """Free memory on Linux and Windows, and all memory on macOS."""
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX, which starts with its size
        return status[4] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else None
    try:
        found = re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text())
    except OSError:
        found = None
    if found:
        return int(found[1]) * 1024
    if hasattr(os, "sysconf"):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return None


def check_memory(shape: tuple[int, int], bytes_per_pixel: int) -> None:
    # numpy's integers wrap round, on Windows from 2³¹.
    needed, free = math.prod(map(int, (*shape, bytes_per_pixel))), free_bytes()
    if free is not None and needed > free:
        raise TexloomError(
            f"{shape[1]}×{shape[0]} needs about {needed / 1e9:.1f} GB of memory, and "
            f"{free / 1e9:.1f} GB is free. Choose a smaller size, or close other programs"
        )
