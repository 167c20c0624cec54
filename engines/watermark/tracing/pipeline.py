"""Tracing a find to the sales of a ledger."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import TexloomError
from ...imaging.homography import clockwise
from ...io.containers import image_of, parts_of
from ...limits import check_memory
from ...maps import Inputs, Map, Result
from ...message.keys import PUBLIC, Key
from ...progress import Progress, part, silent
from ...roles import BASE_COLOR, ROLES
from ...wording import listed
from ..pipeline import MIN_SIDE
from ..sales import ledger
from ..settings import TraceSettings
from . import report, scoring, sightings
from .cameras import Camera, from_points
from .evidence import Evidence, read_blind
from .models import Model
from .rendering import Renderer
from .sightings import Sighting
from .views import Texture

_LEAST_SIDE = 24  # of a found picture
_UNLIKE = 0.15  # a correlation of detail


def trace(
    inputs: Inputs, settings: TraceSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """The facts hold `finds`, a message, its sale and its score for each that is proven.

    The files `ledger`, `found model` and `original model` are paths. Without the first model there
    is a map `found`, and without the second there are maps `original 0` and on, perhaps with a
    `model`. With a `camera`, and perhaps matching `points` and maps `normal 0` and on, `found` is a
    screenshot. The result's file `report` is an HTML page.
    """
    path, notes = _path(inputs, "ledger"), list[str]()
    sales: dict[str, list[ledger.Sale]] = {}
    for sale in ledger.sales_in(path):
        sales.setdefault(sale.message, []).append(sale)
    if not sales:
        raise TexloomError(f"{path} has no sales. Name the ledger that you delivered with")

    progress(0.02, "Lining up")
    sold, originals = _originals(inputs, notes)
    seen = _sightings(inputs, settings, sold, originals, notes, part(progress, 0.05, 0.75))
    progress(0.75, "Scoring the sales")
    evidence = Evidence(originals, key)
    for sighting in seen:
        evidence.add(sighting.view, sighting.residual)
    verdict = scoring.judge(evidence.soft_bits(), key, list(sales))
    is_open = "found" in inputs and not (verdict.named or verdict.stranger or "camera" in inputs)
    if is_open and (soft := read_blind(_texture(inputs["found"]), key)):
        verdict = scoring.judge(soft, key, list(sales))
        notes.append("The mark was read from the find alone, without the original")

    if verdict.stranger:
        notes.append(f'It carries the mark "{verdict.stranger}", which is in no sale of the ledger')
    if not verdict.named and max(abs(one.likeness) for one in seen) < _UNLIKE:
        notes.append(
            "It could not be lined up with the original. Check that it shows the same thing"
        )
    groups, best = list(sales.values()), verdict.scores.max(axis=1)
    finds = [
        (groups[n][0].message, "; ".join(map(ledger.describe, groups[n])), float(best[n]))
        for n in verdict.named
    ]
    scored = f"The best score is {best.max():.1f}, and proof takes {verdict.bar:.1f}"
    named = f"Traced to {listed([message for message, _, _ in finds], 16)}"
    headline = f"{named if finds else 'Not enough evidence'}. {scored}"
    facts = {"finds": finds, "headline": headline, "best": float(best.max())}
    page = report.page(seen, groups, verdict, notes)
    return Result({}, notes, facts=facts, files={"report": page.encode(errors="xmlcharrefreplace")})


def _originals(inputs: Inputs, notes: list[str]) -> tuple[Model | None, list[Texture]]:
    model: Model | None
    if "original model" in inputs:
        model, originals = _model_at(_path(inputs, "original model"), notes)
    else:
        model = Model.from_bytes(inputs["model"].as_bytes()) if "model" in inputs else None
        count = sum(name.startswith("original ") for name in inputs)
        originals = [_texture(inputs[f"original {n}"]) for n in range(count)]
    small = [one.title for one in originals if min(one.shape) < MIN_SIDE]
    if len(small) == len(originals):
        raise TexloomError(
            f"{listed(small)} is too small to have held a mark. Give another original"
        )
    notes += [f"Too small to have held a mark: {listed(small)}"] * bool(small)
    return model, originals


def _sightings(
    inputs: Inputs,
    settings: TraceSettings,
    sold: Model | None,
    originals: Sequence[Texture],
    notes: list[str],
    progress: Progress,
) -> list[Sighting]:
    if "found model" in inputs:
        model, theirs = _model_at(_path(inputs, "found model"), notes)
        if sold is not None:
            return list(sightings.of_model(model, theirs, sold, originals, progress))
        notes.append("Only the textures were compared. For a rebake, give the original model")
        large = [one for one in theirs if min(one.shape) >= _LEAST_SIDE]
        each = [sightings.of_texture(one, originals, None) for one in large or [_found(theirs[0])]]
        return [one for one in each if abs(one.likeness) > _UNLIKE] or each[:1]
    found = _found(_texture(inputs["found"]))
    if "camera" not in inputs or sold is None:
        corners = clockwise(settings.corners) if any(settings.corners) else None
        return [sightings.of_texture(found, originals, corners)]
    camera = Camera.from_bytes(inputs["camera"].as_bytes())
    if "points" in inputs:
        points = np.frombuffer(inputs["points"].as_bytes()).reshape(-1, 5)
        camera = from_points(points[:, :3], points[:, 3:], camera)
    maps = [inputs.get(f"normal {n}") for n in range(len(originals))]
    normals = [_texture(one, "normal") if one else None for one in maps]
    return [sightings.of_screenshot(found, Renderer(sold, originals, normals), camera, progress)]


def _found(texture: Texture) -> Texture:
    if min(texture.shape) < _LEAST_SIDE:
        raise TexloomError(
            f"{texture.title} is too small to show a mark. Find a copy of {_LEAST_SIDE} pixels a "
            "side or more"
        )
    return texture


def _texture(source: object, role: str = BASE_COLOR) -> Texture:
    assert isinstance(source, Map)
    check_memory(source.shape, 60)
    # The worker's maps have their inputs' names for roles.
    return Texture(source if source.role in ROLES else replace(source, role=role), role == "normal")


def _model_at(path: Path, notes: list[str]) -> tuple[Model, list[Texture]]:
    parts, textures = parts_of(path, notes), dict[str, Texture]()
    for name in dict.fromkeys(one.image for one in parts if one.image):
        try:
            textures[name] = _texture(image_of(path, name))
        except TexloomError as error:
            notes.append(f"Skipped: {error}")
    if not textures:
        raise TexloomError(". ".join([f"{path} has no base colour textures to trace", *notes]))
    numbers = {name: number for number, name in enumerate(textures)}
    pieces = [
        Model(
            one.corners, 0 * one.corners, one.uvs, np.full(len(one.uvs), numbers.get(one.image, -1))
        )
        for one in parts
    ]
    return Model.joined(pieces), list(textures.values())


def _path(inputs: Inputs, name: str) -> Path:
    return Path(os.fsdecode(inputs[name].as_bytes()))
