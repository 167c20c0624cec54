"""Correcting a photo before it is tiled: clutter, light and perspective."""
