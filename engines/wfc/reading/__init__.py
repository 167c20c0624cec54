"""From pixels back to tiles: the outline, the pitch, the alignment, and each cell's look."""
