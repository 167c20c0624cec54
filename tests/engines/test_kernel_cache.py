import os
import subprocess
import sys

KERNEL = """
from texloom.engines.compute.jit import kernel
from .parts import (
    middle,
)

@kernel
def answer():
    return middle.scaled(7)
"""
MIDDLE = """
from texloom.engines.compute.jit import inlined
from ..constants import GAIN

@inlined
def scaled(x):
    return GAIN * x
"""


def test_a_cached_kernel_notices_a_change_two_imports_away(tmp_path):
    package = tmp_path / "sample"
    (package / "parts").mkdir(parents=True)
    (package / "top.py").write_text(KERNEL)
    (package / "parts" / "middle.py").write_text(MIDDLE)
    script = "from sample.top import answer; print(answer(), len(answer.stats.cache_hits))"
    seen = []
    for gain in 2, 2, 3:
        (package / "constants.py").write_text(f"GAIN = {gain}")
        command = [sys.executable, "-B", "-c", script]
        variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        seen.append(subprocess.check_output(command, cwd=tmp_path, env=variables).split())
    assert seen == [[b"14", b"0"], [b"14", b"1"], [b"21", b"0"]]
