"""Run in a Blender with a fresh profile: install the zip, use it, and print what was seen."""

import json
import sys
from importlib.util import find_spec
from pathlib import Path

import bpy

archive, photo = sys.argv[1:]
MODULE = "bl_ext.user_default.texloom"


def traces():
    handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    children = [file.read_text().split() for file in Path("/proc/self/task").glob("*/children")]
    return {
        "types": [name for name in dir(bpy.types) if "texloom" in name.lower()],
        "properties": [hasattr(kind, "texloom") for kind in (bpy.types.Scene, bpy.types.Material)],
        "handlers": sum(
            MODULE in h.__module__ for hs in handlers if isinstance(hs, list) for h in hs
        ),
        "children": sum(map(len, children)),
        "files": [path.name for path in Path(sys.prefix).parent.glob("tmp/texloom-*")],
    }


seen = {"had": [name for name in ("numba", "PIL", "texloom") if find_spec(name)], "clean": traces()}
bpy.ops.extensions.package_install_files(
    filepath=archive, repo="user_default", enable_on_install=True
)
seen["sizes"], seen["disabled"] = [], []
for _ in range(2):
    bpy.ops.texloom.tile(image=photo)
    nodes = bpy.data.objects["Cube"].active_material.node_tree.nodes
    seen["sizes"] += [list(node.image.size) for node in nodes if node.type == "TEX_IMAGE"]
    seen["enabled"] = traces()
    bpy.ops.preferences.addon_disable(module=MODULE)
    seen["disabled"].append(traces())
    bpy.ops.preferences.addon_enable(module=MODULE)
seen["loaded"] = [name for name in ("numba", "llvmlite", "PIL") if name in sys.modules]
print("SEEN", json.dumps(seen))
