"""Bake Granite and Match Photo."""
