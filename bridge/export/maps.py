"""A result's maps as the files of a preset."""

from bpy.types import Material

from ...engines.io import repacking
from ...engines.io.presets import Preset
from ..images import udim
from ..shader.from_material import plain_values
from ..storage import results
from . import textures


def files_of(
    material: Material, name: str, preset: Preset, directx: bool, orm: bool
) -> tuple[dict[str, bytes], list[str]]:
    """Each file's contents by its name, and notes. UDIM images give a file a tile."""
    images, files = results.images_of(material), {}
    sources = repacking.sources_of(images)
    values = textures.by_role(plain_values(material))
    wanted = repacking.textures(preset, sources, values, directx, orm)
    tiles = sorted({number for image in images.values() for number in udim.numbers(image)})
    for texture in wanted:
        for tile in tiles:
            data, suffix = textures.encoded(texture, tile)
            stem = preset.stem(name, texture.kind, texture.directx)
            files[f"{stem}.{tile}{suffix}" if tile else stem + suffix] = data
    return files, repacking.notes_on(preset, sources, wanted)
