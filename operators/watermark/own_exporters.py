"""Keeping what gives a mark away out of Blender's own glTF export."""

from typing import Any

from ...bridge.storage import marks


def before_gltf(options: dict[str, Any]) -> None:
    if options.get("gltf_unused_images") and any(map(marks.original_of, marks.copies())):
        options["gltf_unused_images"] = False
        text = "Texloom left out the unused images, as the unmarked originals are among them"
        options["log"].warning(text, popup=True)
