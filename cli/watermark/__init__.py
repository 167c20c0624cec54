"""The commands that mark an image, and read a mark."""
