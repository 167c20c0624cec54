"""What is done with a job's images: a new material, or new maps in an old one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import bpy
from bpy.types import Context, Image, Material

from ..bridge.datablocks import Handle
from ..bridge.images import image_io
from ..bridge.scene import fitting, following, objects
from ..bridge.scene.selection import Targets, object_mode
from ..bridge.shader import materials, shading
from ..bridge.shader.nodes import Constant
from ..bridge.storage import marks, placement, results
from ..bridge.storage.placement import Placement
from ..engines.recipe import Recipe
from .task import Deliver, Made, Stopped


def as_new_material(
    context: Context,
    name: str,
    placed: Placement,
    values: Mapping[str, Constant] | None = None,
    finish: Callable[[Material, Made], None] | None = None,
) -> Deliver:
    """For the objects that are selected now, whatever is selected when the job ends."""
    targets = Targets.of(context)
    area = context.area.as_pointer() if context.area else 0

    def deliver(made: Made) -> list[str]:
        material = materials.make_material(name, made.images, placed)
        results.set_recipe(material, made.recipe)
        results.set_sources(material, made.sources)
        if finish:
            finish(material, made)
        if values:
            shading.set_values(material, values)
        with following.paused(), object_mode(bpy.context):
            objs, notes = objects.assign_material(targets, material)
            ways = fitting.fit_anew(bpy.context.evaluated_depsgraph_get(), material, objs)
        bpy.context.scene.texloom.last_result = material.name
        image_io.show(next(iter(results.images_of(material).values())), area)
        return [headline(material), *ways, *notes]

    return deliver


def as_new_maps(context: Context, material: Material) -> Deliver:
    """In place of a result's old maps."""
    family = [Handle.of("materials", member) for member in objects.family(context, material)]

    def deliver(made: Made) -> list[str]:
        members = [member for handle in family if (member := handle.get())]
        if not members:
            bpy.data.batch_remove(made.images.values())
            raise Stopped(f'"{family[0].name}" was deleted, which stopped the job')
        old = results.images_of(members[0])
        was_marked = any(map(marks.is_marked, old.values()))
        for member in members:
            _renew(member, made.images, made.recipe)
        for role in old.keys() & made.images.keys():
            image_io.supersede(old[role], made.images[role])
        return [headline(members[0]), *["The new maps have no watermark. Mark them"] * was_marked]

    return deliver


def headline(material: Material) -> str:
    width, height = results.pixel_size(material)
    return f'Made "{material.name}", {width}×{height}'


def _renew(material: Material, made: dict[str, Image], recipe: Recipe) -> None:
    before = results.pixel_size(material)[0]
    materials.swap_images(material, made)
    results.set_recipe(material, recipe)
    if recipe.engine != "tile":
        return
    # More pixels are more surface: the features keep their size on the object.
    old = placement.stored(material)
    size = min(
        max(old.size * results.pixel_size(material)[0] / before, placement.LEAST_SIZE),
        placement.MOST_SIZE,
    )
    if size != old.size:
        materials.place(material, replace(old, size=size))
