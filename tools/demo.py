"""Make a photo seamless through the real operator; write the texture, a .blend and a render."""

import argparse
from importlib.resources import files
from pathlib import Path

import bpy
import studio

import texloom


def main() -> None:
    gravel = Path(str(files("skimage") / "data" / "gravel.png"))
    parser = argparse.ArgumentParser(prog="dev.py demo", description=__doc__)
    parser.add_argument("photo", nargs="?", type=Path, default=gravel, help="default: gravel (CC0)")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(__file__).parents[1] / "build/demo"
    )
    arguments = parser.parse_args()
    folder = arguments.output.resolve()

    texloom.register()
    studio.empty_scene()
    studio.floor_and_ball()
    print("Making it tileable. The first run compiles the engine, which takes about 15 s.")
    try:
        bpy.ops.texloom.tile(image=str(arguments.photo.resolve()))
        bpy.ops.texloom.export_maps(directory=str(folder))
    except RuntimeError:
        studio.leave(2)  # Blender has printed the operator's message
    studio.daylight()
    studio.camera((2.0, -2.6, 2.0), (0, 0, 0.3))
    studio.render(folder / "render.png", (960, 640))
    bpy.ops.file.pack_all()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"))
    print(f"\nThe texture, demo.blend and render.png are in {folder}")
    studio.leave()


if __name__ == "__main__":
    main()
