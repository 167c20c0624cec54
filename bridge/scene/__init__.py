"""Objects, meshes, and what uses what."""
