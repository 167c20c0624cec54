"""What Texloom keeps in a .blend beside a result: its recipe, its sources and its images.

These are plain custom properties, so the file opens and renders without the add-on.
"""

from collections.abc import Mapping
from typing import TypeGuard

import bpy
from bpy.types import ID, Image, Material

from ...engines.errors import TexloomError
from ...engines.recipe import Recipe
from ...engines.roles import ROLES
from ..datablocks import Block, has_property

_RECIPE = "texloom_recipe"  # on materials and images: JSON, with its format's version
_SOURCES = "texloom_sources"  # on materials: {name: image}, which also keeps them in the file
_IMAGES = "texloom_images"  # on materials: {role: image}
_FILES = "texloom_files"  # on materials: {name: bytes}, the inputs that are no images
_BAKED = "texloom_baked"  # on materials that belong to one UV layout: its name, or at first True
_FACTS = "texloom_map"  # on images, so that they need not be decoded: what `facts_of` gives


def is_result(block: Block | None) -> TypeGuard[Block]:
    return block is not None and has_property(block, _RECIPE)


def recipe_of(block: ID) -> Recipe:
    if not is_result(block):
        raise TexloomError(f'"{block.name}" was not made by Texloom. Pick a material that was')
    return Recipe.from_text(block[_RECIPE])


def set_recipe(block: ID, recipe: Recipe) -> None:
    block[_RECIPE] = recipe.to_text()


def is_baked(material: Material) -> bool:
    return has_property(material, _BAKED)


def is_animated(material: Material) -> bool:
    return any(image.source == "SEQUENCE" for image in images_of(material).values())


def set_baked(material: Material, uv_map: str) -> None:
    material[_BAKED] = uv_map


def sources_of(material: Material) -> dict[str, Image | None]:
    """By name. A source that was deleted is None."""
    return dict(material.get(_SOURCES, {}).items())


def set_sources(material: Material, sources: Mapping[str, Image | None]) -> None:
    material[_SOURCES] = dict(sources)


def files_of(material: Material) -> dict[str, bytes]:
    return dict(material.get(_FILES, {}).items())


def set_files(material: Material, files: Mapping[str, bytes]) -> None:
    material[_FILES] = dict(files)


def images_of(material: Material) -> dict[str, Image]:
    """By role, in the order of the shader's inputs."""
    images = material.get(_IMAGES, {})
    return {role: images[role] for role in ROLES if images.get(role) is not None}


def set_images(material: Material, images: Mapping[str, Image]) -> None:
    material[_IMAGES] = dict(images)


def material_of(image: Image | None) -> Material | None:
    """A material that this image is a result of, or None."""
    if not is_result(image):
        return None
    return next((m for m in bpy.data.materials if image in images_of(m).values()), None)


def set_facts(image: Image, facts: Mapping[str, object]) -> None:
    image[_FACTS] = dict(facts)


def tone_of(image: Image) -> tuple[float, float]:
    """The mean and the standard deviation of its linear brightness."""
    red, green, blue, _ = mean_of(image)
    mean = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return mean, max(float(image.get(_FACTS, {}).get("deviation", 0.4 * mean)), 1e-4)


def structure_of(material: Material) -> str:
    """Whether it is a "pattern", has a "grain", or is "natural"."""
    facts = (image.get(_FACTS, {}) for image in images_of(material).values())
    return next((str(one["structure"]) for one in facts if "structure" in one), "natural")


def mean_of(image: Image) -> tuple[float, ...]:
    """Linear RGBA."""
    return tuple(image.get(_FACTS, {}).get("mean", (0.5, 0.5, 0.5, 1.0)))


def pixel_size(material: Material) -> tuple[int, int]:
    """The width and height of a result's first map."""
    for image in images_of(material).values():
        if has_property(image, _FACTS):
            return image[_FACTS]["width"], image[_FACTS]["height"]
    return 1, 1


def has_alpha(image: Image) -> bool:
    return bool(image.get(_FACTS, {}).get("alpha"))


def copy_facts(image: Image, copy: Image) -> None:
    """So that the copy can serve in a result's material."""
    for name in (_RECIPE, _FACTS):
        if has_property(image, name):
            copy[name] = image[name]
