"""Turning a job's images into a new material on the selected objects."""

from collections.abc import Callable
from typing import Any

import bpy

from ..bridge import images, objects, results
from ..bridge.datablocks import Handle
from ..bridge.placement import Placement
from ..engines.recipe import Recipe

Deliver = Callable[[dict[str, Any], dict[str, Any]], list[str]]


def as_new_material(context: Any, name: str, recipe: Recipe, placement: Placement) -> Deliver:
    """For the objects that are selected now, whatever is selected when the job ends."""
    targets = [Handle.of("objects", thing) for thing in objects.selected(context)]
    area = context.area.as_pointer() if context.area else 0

    def deliver(made: dict[str, Any], sources: dict[str, Any]) -> list[str]:
        things = [thing for handle in targets if (thing := handle.get())]
        materials, notes = objects.dress(things, name, made, placement)
        for material in materials:
            results.set_recipe(material, recipe)
            results.set_sources(material, sources)
        bpy.context.scene.texloom.last_result = materials[0].name
        first = next(iter(results.images_of(materials[0]).values()))
        images.show(first, area)
        return [headline(materials[0]), *notes]

    return deliver


def headline(material: Any) -> str:
    width, height = results.pixel_size(material)
    return f'Made "{material.name}", {width}×{height}'
