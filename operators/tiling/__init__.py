"""Make Tileable, Grow and Paint Mask."""
