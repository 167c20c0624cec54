"""The command's image files, which go through OpenImageIO."""
