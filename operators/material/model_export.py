"""The steps of Export Model: copy, bake, write into a temporary folder, and move."""

import filecmp
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import bpy
from bpy.types import Material, Object

from ...bridge.datablocks import Block, Handle
from ...bridge.export import models
from ...bridge.export.formats import format_of
from ...bridge.export.surfaces import Surfaces
from ...bridge.images import image_io
from ...bridge.scene.copies import mesh_copies, removal
from ...bridge.scene.projected import apply_scale
from ...engines.errors import TexloomError
from ...engines.io.files import reachable, write_files
from ...engines.io.presets import Preset
from ...engines.wording import listed
from ...jobs.baking import bake_copies
from ...jobs.task import Steps, Stopped


@dataclass(frozen=True)
class Export:
    objects: Sequence[Handle[Object]]
    path: Path
    preset: Preset
    resolution: int
    notes: list[str]


@dataclass(frozen=True)
class Draft:
    model: Path  # in a temporary folder that holds just its files
    remade: list[str]  # the materials whose colour map is no image of the .blend's


def export_steps(export: Export, cleanup: ExitStack) -> Steps[Callable[[], list[str]]]:
    draft = yield from draft_steps(export, cleanup, 0.8)
    return partial(_deliver, export, draft)


def draft_steps(export: Export, cleanup: ExitStack, reaches: float) -> Steps[Draft]:
    chosen, path, preset, notes = export.objects, export.path, export.preset, export.notes
    yield "Copying the objects"
    copies = mesh_copies(bpy.context, _live(chosen), notes)
    cleanup.callback(removal(copies))
    made = [copy for some in copies.values() for copy in some]
    if not any(copy.data.polygons for copy in made):
        raise TexloomError("The selection has no faces. Select a mesh, a curve or a text")
    held = [_held(some) for some in copies.values()]
    names = [[m.name if m else "" for m in copy.data.materials] for copy in made]

    surfaces = Surfaces(format_of(path), bool(preset.pack))
    uneven = models.unevenly_scaled(copies)
    # Other people's nodes may go by object coordinates, which applying a scale would move.
    late = _held(obj for obj in uneven if not surfaces.is_plain(obj))
    for obj in filter(surfaces.is_plain, uneven):
        apply_scale(obj)
    baked = yield from _bake(surfaces, made, export, cleanup, reaches)
    del copies, made, surfaces, uneven

    yield f"Writing {path.name}"
    for obj in _live(late):
        apply_scale(obj)
    every = iter(flat := _live([one for some in held for one in some]))
    copies = {
        obj: [next(every) for _ in some] for obj, some in zip(_live(chosen), held, strict=True)
    }
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="texloom-")), "model")
    folder.mkdir()
    draft = folder / f"{path.stem}{path.suffix.lower()}"  # exporters add their own ending
    repacked = models.write(
        bpy.context, copies, dict(zip(flat, names, strict=True)), draft, preset, notes
    )
    return Draft(draft, [*baked, *repacked])


def _bake(
    surfaces: Surfaces, made: Sequence[Object], export: Export, cleanup: ExitStack, reaches: float
) -> Steps[list[str]]:
    """Returns the materials' names. One may need a bake on one object, and not on another."""
    groups: dict[tuple[Handle[Material], ...], list[Handle[Object]]] = {}
    for objs in models.by_mesh(made):
        if materials := surfaces.to_bake(objs[0]):
            key = tuple(Handle.of("materials", one) for one in dict.fromkeys(materials))
            groups.setdefault(key, []).extend(_held(objs))
    names = [one.name for key in groups for one in key]
    export.notes.extend([f"Baked: {listed(names)}"] * bool(groups))
    for number, (key, held) in enumerate(groups.items(), 1):
        share = reaches * number / len(groups)
        steps = bake_copies(_live(held), _live(key), export.resolution, cleanup, share)
        export.notes.extend((yield from steps))
    return names


def _held(objs: Iterable[Object]) -> list[Handle[Object]]:
    return [Handle.of("objects", obj) for obj in objs]


def _live(handles: Sequence[Handle[Block]]) -> list[Block]:
    """In one pass, since there may be thousands."""
    kinds = {handle.collection for handle in handles}
    blocks = {block.session_uid: block for kind in kinds for block in getattr(bpy.data, kind)}
    for handle in handles:
        if handle.uid not in blocks:
            raise Stopped(f'"{handle.name}" was deleted, which stopped the job')
    return [blocks[handle.uid] for handle in handles]


def places_of(model: Path, path: Path) -> dict[Path, Path]:
    """A draft's files by their places, if its model goes to `path`. That comes last."""
    files = sorted(file for file in model.parent.rglob("*") if file.is_file() and file != model)
    return {**{path.parent / file.relative_to(model.parent): file for file in files}, path: model}


def not_in_place(places: Mapping[Path, Path]) -> dict[Path, Path]:
    """A texture that is in its place already may well be the file that the .blend uses."""
    return {
        place: file
        for place, file in places.items()
        if not (reachable(place).is_file() and filecmp.cmp(reachable(place), file, shallow=False))
    }


def wrote(path: Path, count: int) -> str:
    beside = f", and {count - 1} file{'s' * (count > 2)} beside it" if count > 1 else ""
    return f"Wrote {path}{beside}"


def _deliver(export: Export, draft: Draft) -> list[str]:
    places = places_of(draft.model, export.path)
    write_files(not_in_place(places), image_io.files_in_use())
    return [wrote(export.path, len(places)), *export.notes]
