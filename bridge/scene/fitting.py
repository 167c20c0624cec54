"""Fitting a material to its objects: UV or triplanar, at real size, and level."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from bpy.types import Depsgraph, Material, Object

from ...engines.mesh import sides
from ...engines.mesh.stretch import Unwrap
from ...engines.mesh.surface import sample_of
from ...engines.wording import listed
from ..datablocks import is_editable, is_own, local_copy
from ..shader import materials
from ..storage import frames, results
from ..storage import placement as placing
from ..storage.placement import Fit
from . import fitted, meshes, objects, rest_shapes, slots
from .fitted import Change
from .shapes import Shape, shapes_of

_FAIR = "its UVs are a fair unwrap"
_GENERATED = "its faces are generated"
_SAME_SPAN = 0.02
_MOST_NAMED = 3


def fit_anew(graph: Depsgraph, material: Material, objs: Sequence[Object]) -> list[str]:
    """Decide and level again. Returns the notes that say how each object is projected, and why."""
    if fresh := materials.upgraded_fit(material):
        materials.place(material, placing.stored(material), fresh)
    if not objs:
        is_box = placing.stored(material).projection == "box"
        materials.place(material, placing.stored(material), _wanted(material, is_box))
    return refit(graph, material, dict.fromkeys(objs, Change(is_new=True)), is_asked=True)


def refit(
    graph: Depsgraph, material: Material, changes: Mapping[Object, Change], is_asked: bool = False
) -> list[str]:
    """Objects that need other nodes get a twin.

    Exporters know one scale a material, so a fit that `is_asked` for makes a twin for each scale.
    """
    wanted, notes = {}, list[str]()
    for obj, shape in shapes_of(graph, [obj for obj in changes if is_editable(obj)]):
        fit = _judged(obj, shape, material, changes[obj].is_new, is_asked)
        if fit.is_triplanar:
            fit = replace(fit, deforms=_set_frame(obj, shape, changes[obj], notes))
        wanted[obj] = fit
    homes = _housed(material, wanted, is_asked) if is_own(material) else {}
    for obj in wanted:
        fitted.remember(obj)
    return [*_report(material, wanted, homes), *notes]


def _wanted(material: Material, is_triplanar: bool, why: str = "") -> Fit:
    fit, unit = placing.fit_of(material), placing.scene_unit()
    return replace(fit, is_triplanar=is_triplanar, why=why, unit=unit)


def _judged(obj: Object, shape: Shape, material: Material, is_new: bool, is_asked: bool) -> Fit:
    projection, fit = placing.stored(material).projection, placing.fit_of(material)
    if projection == "box" or (fit.is_triplanar and not is_asked):
        return _wanted(material, True, "" if is_asked else fit.why)
    if not len(shape.surface.faces):
        return _wanted(material, True, "it has no faces")
    if shape.is_generated and (projection == "auto" or obj.type != "MESH"):
        return _wanted(material, True, _GENERATED)
    unwrap = Unwrap(shape.sample(material), shape.matrix)
    why = unwrap.fault(results.structure_of(material) != "natural", is_new)
    if unwrap.span:
        frames.set_span(obj, fit.family, unwrap.span)
    if unwrap.span is None or (why and projection == "auto"):
        return _wanted(material, True, why)
    u, v = unwrap.span.at(meshes.scale_of(shape.matrix))
    return replace(_wanted(material, False), u_span=u, v_span=v)


def _set_frame(obj: Object, shape: Shape, change: Change, notes: list[str]) -> bool:
    """Returns whether the object has a rest shape."""
    scale, is_new = meshes.scale_of(shape.matrix), change.is_new or not frames.has_frame(obj)
    deforms = rest_shapes.deforms(obj, shape.surface)
    if deforms and not is_own(obj.data):
        notes.append(f'The mesh of "{obj.name}" is linked, so the texture slides as it deforms')
        deforms = False
    is_stale = is_new or change.is_edited or not rest_shapes.has_rest_shape(obj.data)
    rest = None
    if deforms and is_stale:
        rest = rest_shapes.resting(obj, shape.surface if is_new else None)
    frame = frames.frame_of(obj)
    sample = sample_of(rest, None, shape.matrix) if rest else shape.sample()
    if not len(sample.areas):
        frame = sides.level_frame(shape.matrix, sample) if is_new else frame
    elif is_new:
        frame = sides.with_sides(sides.level_frame(shape.matrix, sample), scale, sample)
    elif rest or not deforms:
        before = frame
        if change.points and change.is_edited:
            now = np.reshape(fitted.points_of(obj), (-1, 3))
            then = np.reshape(change.points, (-1, 3))
            frame = sides.moved(frame, then, now, (np.array(change.scale), scale))
        measured = sides.with_sides(frame, scale, sample)
        # Measured anew, the texture would slide with every edit.
        is_same = (measured.around, measured.rising) == (frame.around, frame.rising)
        frame = frame if is_same and (change.is_edited or frame is not before) else measured
    frames.set_frame(obj, frame)
    if rest:
        rest_shapes.store(obj, rest, frame, scale)
    elif not deforms and is_own(obj.data) and obj.data.users == 1 and obj.type == "MESH":
        rest_shapes.remove(meshes.mesh_of(obj))  # with more users, another may deform it
    return rest_shapes.has_rest_shape(obj.data)


def _housed(
    material: Material, wanted: Mapping[Object, Fit], exact: bool
) -> dict[Object, Material]:
    """Each object's material: this one, or a twin."""
    settled = [m for m in objects.twins(material) if {*objects.users_of(m)} - wanted.keys()]
    homes, asked = {}, placing.stored(material)
    for obj, fit in wanted.items():
        near = sorted(settled, key=lambda one: one != material)
        home = next((one for one in near if _suits(placing.fit_of(one), fit, exact)), None)
        if home is None or not (exact or material in settled):
            home = _twin(material, fit) if material in settled else material
            is_unmapped = fit.is_triplanar and asked.projection == "uv"
            placement = replace(asked, projection="box") if is_unmapped else asked
            name = placing.fit_of(material).name if home == material else home.name
            materials.place(home, placement, replace(fit, name=name))
            settled.append(home)
        has = placing.fit_of(home)
        if fit.unit != has.unit or fit.deforms > has.deforms:
            has = replace(has, unit=fit.unit, deforms=has.deforms or fit.deforms)
            materials.place(home, placing.stored(home), has)
        if home != material:
            slots.replace(obj, material, home)
        homes[obj] = home
    return homes


def _suits(has: Fit, wanted: Fit, exact: bool) -> bool:
    if has.is_triplanar or wanted.is_triplanar:
        return has.is_triplanar == wanted.is_triplanar
    ratios = (has.u_span / wanted.u_span, has.v_span / wanted.v_span)
    return not exact or all(abs(ratio - 1) < _SAME_SPAN for ratio in ratios)


def _twin(material: Material, fit: Fit) -> Material:
    twin = local_copy(material)
    twin.name = f"{material.name} {'Triplanar' if fit.is_triplanar else 'UV'}"
    return twin


def _report(
    material: Material, wanted: Mapping[Object, Fit], homes: Mapping[Object, Material]
) -> list[str]:
    is_auto = placing.stored(material).projection == "auto"
    ways: dict[tuple[str, str], list[str]] = {}
    for obj, fit in wanted.items():
        if fit.why or is_auto:
            way = "Triplanar" if fit.is_triplanar else "UV"
            ways.setdefault((way, fit.why or _FAIR), []).append(obj.name)
    notes = []
    for (way, why), names in ways.items():
        why = why if len(names) == 1 else why.replace("its", "their").replace("it has", "they have")
        notes.append(f"{way} projection on {listed(names, _MOST_NAMED)}: {why}")
    if (count := len({*homes.values()})) > 1:
        notes.append(f"They need {count} variants of the material, which share its settings")
    return notes
