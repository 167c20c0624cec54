"""Studying a photo before it is tiled, and applying its mask and its corners."""
