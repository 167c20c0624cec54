"""Textures and models as files for other programs."""
