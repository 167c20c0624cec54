"""Seamless textures from photos, by patches. `pipeline.tile` is the way in."""
