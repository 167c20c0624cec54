"""Regenerate: a result again from its recipe, with a new seed or size."""

from dataclasses import replace
from typing import Any

import bpy

from ..bridge import images, materials, objects, placement, results
from ..bridge.datablocks import Handle, is_editable
from ..engines.errors import TexloomError
from ..engines.limits import MAX_SIDE
from ..engines.recipe import Recipe
from ..engines.settings import MAX_SEED, About
from .delivery import headline
from .job import Stopped, Task
from .job_operator import JobOperator
from .properties import as_property
from .target import material_property, named_result


def _side(label: str) -> Any:
    text = f"New {label.lower()}. Unless it is given, the recipe's is kept"
    return as_property(0, About(label, text, 0, MAX_SIDE, unit="pixels"))


class TEXLOOM_OT_regenerate(JobOperator, bpy.types.Operator):
    """Make the texture again from its recipe. The material keeps its nodes"""

    bl_idname = "texloom.regenerate"
    bl_label = "Regenerate"

    __annotations__ = {
        "material": material_property(),
        "seed": as_property(
            0, About("Seed", "Unless it is given, the recipe's is kept", 0, MAX_SEED)
        ),
        "width": _side("Width"),
        "height": _side("Height"),
    }

    def task(self, context: Any) -> Task:
        material = named_result(context, self.material)
        if not is_editable(material):
            raise TexloomError(
                f'"{material.name}" is linked from another file. Make it local first'
            )
        sources = results.sources_of(material)
        if None in sources.values():
            raise TexloomError(f'The photo of "{material.name}" was deleted. Make the texture anew')
        recipe = self._changed(material, results.recipe_of(material))
        family = [Handle.of("materials", member) for member in _family(context, material)]

        def deliver(made: dict[str, Any], _: dict[str, Any]) -> list[str]:
            members = [member for handle in family if (member := handle.get())]
            if not members:
                bpy.data.batch_remove(made.values())
                raise Stopped(f'"{family[0].name}" was deleted, which stopped the job')
            old = results.images_of(members[0])
            for member in members:
                _renew(member, made, recipe)
            for role in old.keys() & made.keys():
                images.supersede(old[role], made[role])
            return [headline(members[0])]

        return Task(recipe, material.name, sources, deliver)

    def _changed(self, material: Any, recipe: Recipe) -> Recipe:
        names = [n for n in ("seed", "width", "height") if self.properties.is_property_set(n)]
        changes = {name: getattr(self, name) for name in names}
        if not all(hasattr(recipe.settings, name) for name in changes):
            raise TexloomError("Estimated maps have no seed or size. Regenerate them without one")
        if changes.get("width") or changes.get("height"):
            width, height = results.pixel_size(material)
            changes = {"width": width, "height": height, **changes}
        return replace(recipe, settings=replace(recipe.settings, **changes))


def _family(context: Any, material: Any) -> list[Any]:
    """The material, and those of the selected objects that show the same images."""
    worn = [slot.material for thing in objects.selected(context) for slot in thing.material_slots]
    shown = results.images_of(material)
    twins = [m for m in worn if is_editable(m) and results.images_of(m) == shown]
    return list(dict.fromkeys([material, *twins]))


def _renew(material: Any, made: dict[str, Any], recipe: Recipe) -> None:
    before = results.pixel_size(material)[0]
    materials.swap_images(material, made)
    results.set_recipe(material, recipe)
    # More pixels are more surface: the features keep their size on the object.
    old = placement.stored(material)
    size = min(
        max(old.size * results.pixel_size(material)[0] / before, placement.LEAST_SIZE),
        placement.MOST_SIZE,
    )
    materials.place(material, replace(old, size=size))
