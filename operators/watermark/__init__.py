"""Marking textures, and reading marks."""
