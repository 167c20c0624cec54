"""What is done with a job's images: a new material, or new maps in an old one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import bpy
from bpy.types import Context, Image, Material, Object

from ..bridge.datablocks import Handle
from ..bridge.images import image_io
from ..bridge.scene import objects
from ..bridge.shader import materials, shading
from ..bridge.shader.from_material import plain_values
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
    targets = [Handle.of("objects", obj) for obj in objects.selected(context)]
    area = context.area.as_pointer() if context.area else 0

    def deliver(made: Made) -> list[str]:
        objs = [obj for handle in targets if (obj := handle.get())]
        assigned, notes = objects.assign_new_material(objs, name, made.images, placed)
        for material in assigned:
            results.set_recipe(material, made.recipe)
            results.set_sources(material, made.sources)
            if finish:
                finish(material, made)
            if values:
                shading.set_values(material, values)
        bpy.context.scene.texloom.last_result = assigned[0].name
        first = next(iter(results.images_of(assigned[0]).values()))
        image_io.show(first, area)
        return [headline(assigned[0]), *notes]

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


def as_baked_material(obj: Object, material: Material, name: str) -> Deliver:
    """In place of `material` on one object, through the object's UVs as they are."""
    held_obj, held_material = Handle.of("objects", obj), Handle.of("materials", material)

    def deliver(made: Made) -> list[str]:
        obj, material = held_obj.get(), held_material.get()
        if obj is None or material is None:
            bpy.data.batch_remove(made.images.values())
            raise Stopped("The object or its material was deleted, which stopped the job")
        baked = materials.make_material(name, made.images, Placement(), placement.UVScale())
        shading.set_values(baked, plain_values(material))
        results.set_recipe(baked, made.recipe)
        results.set_baked(baked)
        material.use_fake_user = True  # to bake again, after the mesh has changed
        for slot in obj.material_slots:
            if slot.material == material:
                slot.material = baked
        return [headline(baked)]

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
    materials.place(material, replace(old, size=size))
