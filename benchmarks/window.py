"""What Blender's own thread pays: enabling, the first job, and the longest stall of a 2K job."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import studio

import texloom


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def stalls(path: Path) -> tuple[float, float]:
    """The longest step of a job, and Blender's decoding of the result when it first shows it."""
    from texloom.bridge.storage.placement import Placement
    from texloom.engines.recipe import Recipe
    from texloom.engines.tiling.settings import TileSettings
    from texloom.jobs.delivery import as_new_material
    from texloom.jobs.running import start
    from texloom.jobs.task import Task

    recipe = Recipe("tile", TileSettings())
    deliver = as_new_material(bpy.context, path.stem, Placement())
    task = Task(recipe, path.stem, {"basecolor": bpy.data.images.load(str(path))}, deliver)
    longest, job = timed(lambda: start(task))
    done = False
    while not done:
        taken, done = timed(job.step)
        longest = max(longest, taken)
        time.sleep(0.02)
    longest = max(longest, timed(job.finish)[0])
    return longest, timed(lambda: bpy.data.images[path.stem].size[0])[0]


def measure(folder: Path) -> None:
    enabling = timed(texloom.register)[0]
    first = timed(lambda: bpy.ops.texloom.tile(image=str(folder / "8-bit.png")))[0]
    warm = timed(lambda: bpy.ops.texloom.tile(image=str(folder / "8-bit.png")))[0]
    print(f"| Enabling | {enabling:.3f} s |")
    print(f"| First 2048² job, with compiling | {first:.1f} s, {first / warm:.0f}× a warm one |")
    for path in sorted(folder.glob("*.*")):
        longest, decoding = stalls(path)
        print(f"| {path.name}: longest step, and decoding | {longest:.2f} s, {decoding:.2f} s |")
    studio.leave()


def main() -> None:
    from photos import colour_photo, picture, tiled

    from texloom.engines.io.encode import encode
    from texloom.engines.maps import Map

    photo = tiled(colour_photo(900), width=2100, height=2100)[:2048, :2048]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        picture(photo).save(folder / "photo.jpg", quality=92)
        (folder / "8-bit.png").write_bytes(encode(Map(photo)))
        (folder / "16-bit.png").write_bytes(encode(Map(photo, depth="16")))
        (folder / "float.exr").write_bytes(encode(Map(photo, depth="float")))
        cold = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
        # Python compiles the add-on's source once; each later start of Blender reads the result.
        cold |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        script = (
            "import studio, time, texloom; t = time.time(); texloom.register(); "
            "print(time.time() - t); studio.leave()"
        )
        first = float(subprocess.check_output([sys.executable, "-c", script], env=cold))
        print(f"| Enabling for the first time | {first:.3f} s |")
        output = subprocess.check_output([sys.executable, __file__, name], env=cold, text=True)
    print(*(line for line in output.splitlines() if line.startswith("|")), sep="\n")


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
