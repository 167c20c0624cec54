"""Blender's images: their pixels, files and tiles."""
