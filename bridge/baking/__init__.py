"""Blender's side of a bake: reading objects and materials, and giving them the result."""
