"""Arrays and settings in, arrays out. Nothing here knows of Blender."""
