"""The language of textures. It imports without numpy, so that Blender can turn it into nodes."""
