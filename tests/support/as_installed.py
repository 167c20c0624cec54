"""Run in a Blender with a fresh profile: install from an index, use it, and print what was seen."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import bpy

index, photo = sys.argv[1:]
MODULE = "bl_ext.shop.texloom"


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


def own_files():
    """Python's bytecode does no harm where it cannot be written."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {(str(path), path.stat().st_mtime_ns) for path in files}


seen = {"had": [name for name in ("numba", "PIL", "texloom") if find_spec(name)], "clean": traces()}
repos = bpy.context.preferences.extensions.repos
for other in repos:  # only the index on disk is asked, though Blender wants leave to go online
    other.enabled = not other.use_remote_url
bpy.context.preferences.system.use_online_access = True
repo = repos.new(name="Shop", module="shop", remote_url=Path(index).as_uri())
bpy.ops.extensions.repo_sync(repo_directory=repo.directory)
bpy.ops.extensions.package_install(repo_directory=repo.directory, pkg_id="texloom")
# Read-only, as in a studio. Since root could write all the same, the test also looks for changes.
folder = Path(sys.modules[MODULE].__file__).parent
for path in (folder, *folder.rglob("*")):
    path.chmod(0o555)
before = own_files()
seen["sizes"], seen["disabled"] = [], []
for _ in range(2):
    bpy.ops.texloom.tile(image=photo)
    nodes = bpy.data.objects["Cube"].active_material.node_tree.nodes
    seen["sizes"] += [list(node.image.size) for node in nodes if node.type == "TEX_IMAGE"]
    seen["enabled"] = traces()
    bpy.ops.preferences.addon_disable(module=MODULE)
    seen["disabled"].append(traces())
    bpy.ops.preferences.addon_enable(module=MODULE)
seen["written"] = sorted(own_files() - before)
for path in (folder, *folder.rglob("*")):
    path.chmod(0o755)
seen["loaded"] = [name for name in ("numba", "llvmlite", "PIL") if name in sys.modules]
print("SEEN", json.dumps(seen), flush=True)
if bpy.app.version < (4, 3):  # that module crashes at exit after any add-on's property callback
    bpy.ops.preferences.addon_disable(module=MODULE)
    os._exit(0)
