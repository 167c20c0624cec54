"""A .blend of some objects. It is made in a database of its own, so the user's stays as it is."""

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import ID, Image, Object, Scene

from ...engines.errors import TexloomError
from ...engines.io.files import safe_name
from ...engines.wording import listed
from ..datablocks import strip
from ..images import image_io, udim
from ..scene import usage
from ..storage import marks
from . import stage
from .scrubbing import scrub

_UNITS = ("system", "scale_length", "length_unit")
_WITH_FILES = ("fonts", "sounds", "movieclips", "volumes", "cache_files")


@dataclass(frozen=True)
class Content:
    """What an image is to hold."""

    tiles: Mapping[int, bytes]
    colorspace: str | None = None  # None keeps its own, and empty is Blender's linear one


def write_draft(objs: Sequence[Object], path: Path, notes: list[str]) -> dict[str, str]:
    """The objects in a scene, all local, and without what Texloom keeps beside a result.

    Returns each image's role by its name, which is empty for one that no material shows.
    """
    for obj in objs:
        if obj.mode == "EDIT":
            obj.update_from_editmode()
    raw = path.with_stem("objects")
    # A rig's actions are mostly kept by a fake user alone.
    has_rig = any(obj.type == "ARMATURE" for obj in objs)
    spare = [one for one in bpy.data.actions if has_rig and one.use_fake_user and not one.library]
    with stage.temporary_data():
        home = cast(Scene, bpy.context.scene)
        name, scene = home.name, _scene_like(home)
        for obj in objs:
            scene.collection.objects.link(obj)
        with stage.renamed({scene: name}):
            _write(bpy.data, raw, {scene, *spare})
    with _opened(raw) as data:
        _make_local(data)
        scene = data.scenes[name]
        for other in [one for one in data.scenes if one != scene]:
            other.user_remap(scene)  # a driver has brought it along, with all that is in it
        for block in (*data.materials, *data.images):
            strip(block, "texloom")
        for tree in data.node_groups:
            strip(tree, "texloom_linked")
        _write(data, path, {scene, *(data.actions[action.name] for action in spare)})
    with _opened(path) as data:
        extra = [obj.name for obj in data.objects if obj.name not in data.scenes[0].objects]
        notes += [f"Also in the file, as the selection needs them: {listed(extra)}"] * bool(extra)
        roles = usage.roles_in(data.materials)
        return {one.name: roles.get(one, "") for one in data.images if one.source != "VIEWER"}


def write(draft: Path, path: Path, contents: Mapping[str, Content]) -> list[str]:
    """The draft, with its images packed. Returns the notes."""
    linear = image_io.linear_name()
    with _opened(draft) as data:
        stems: set[str] = set()
        for image in data.images:
            stem = safe_name(marks.plain_name(image))
            while stem.lower() in stems:
                stem += "_"
            stems.add(stem.lower())
            _repack(image, stem, contents.get(image.name), linear)
        outside = [one.name for one in data.images if one.source in ("MOVIE", "SEQUENCE")]
        outside += _pack_the_rest(data)
        _write(data, path, {*data.scenes, *data.actions})
    scrub(whole := bytearray(path.read_bytes()))
    path.write_bytes(whole)
    return [f"Not in the file, as they cannot be packed: {listed(outside)}"] * bool(outside)


def packed_in(path: Path) -> dict[str, dict[int, bytes]]:
    """The files of its images, by name and tile."""
    with _opened(path) as data:
        return {image.name: udim.files_of(image) for image in data.images if image.packed_files}


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """Its scenes and actions, in their own database. Renaming there would upset the user's."""
    database: Any = bpy.data.temp_data()
    # Functions such as `make_local` work on the context's database. Leaving it loses the window,
    # which is not in there, unless the window was set aside first.
    override: Any = bpy.context.temp_override
    with database as data, override(window=None), override(blend_data=data):
        # Blender 4 counts one reference too few, and would free it twice.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(data))
        with data.libraries.load(str(path)) as (held, wanted):
            wanted.scenes, wanted.actions = held.scenes, held.actions
        yield data


def _write(data: Any, path: Path, blocks: set[ID]) -> None:
    try:
        remap = "ABSOLUTE" if data == bpy.data else "NONE"
        data.libraries.write(str(path), blocks, path_remap=remap, fake_user=True)
    except OSError as error:
        raise TexloomError(f"Cannot write {path}: {error}. Check the disk") from None


def _blocks(data: Any) -> list[Any]:
    kinds = [one.identifier for one in data.bl_rna.properties if one.type == "COLLECTION"]
    return [
        x for kind in kinds if kind not in ("libraries", "all_ids") for x in getattr(data, kind)
    ]


def _make_local(data: Any) -> None:
    """A buyer has none of the libraries. Each pass frees what the last one's blocks use."""
    before = None
    while (linked := [x for x in _blocks(data) if x.library or x.override_library]) != before:
        if missing := [block.name for block in linked if block.is_missing]:
            raise TexloomError(f"Linked data is missing: {listed(missing)}. Relocate its library")
        for block in (before := linked):
            if not block.is_library_indirect:
                block.make_local(clear_liboverride=True)


def _scene_like(home: Scene) -> Scene:
    scene = bpy.data.scenes.new("Texloom Export")
    stage.copy_timing(home, scene)
    for name in _UNITS:
        setattr(scene.unit_settings, name, getattr(home.unit_settings, name))
    scene.render.engine = home.render.engine
    return scene


def _repack(image: Image, stem: str, content: Content | None, linear: str) -> None:
    suffix = Path(image.filepath_raw).suffix
    if content:
        suffix = image_io.suffix_of(next(iter(content.tiles.values()))) or suffix
        colorspace = image.colorspace_settings.name
        if content.colorspace is not None:
            colorspace = content.colorspace or linear
        if image.source == "TILED":
            udim.fill(image, content.tiles, suffix)
            image.colorspace_settings.name = colorspace
        else:
            image_io.fill(image, content.tiles[0], suffix, colorspace)
        if content.colorspace == "":
            image.alpha_mode = "PREMUL"
    if image.preview:  # a small picture of the original
        image.preview.image_size = image.preview.icon_size = (0, 0)
    if content or image.filepath_raw:
        udim.set_path(image, f"//textures/{stem}{marks.ending_of(image, suffix)}")


def _pack_the_rest(data: Any) -> list[str]:
    """Returns those that stay outside."""
    blocks = [one for kind in _WITH_FILES for one in getattr(data, kind)]
    blocks = [one for one in blocks if one.filepath not in ("", "<builtin>")]
    for block in blocks:
        if hasattr(block, "pack") and not block.packed_file:
            with suppress(RuntimeError):
                block.pack()
    return [one.name for one in blocks if not getattr(one, "packed_file", None)]
