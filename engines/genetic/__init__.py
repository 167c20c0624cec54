"""Textures as programs, and their evolution (Reynolds, "Goal Oriented Texture Synthesis", 2011)."""
