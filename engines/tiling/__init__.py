"""Seamless textures from photos, by patch-based synthesis (image quilting). See `pipeline.tile`."""
