"""The `texloom` command: the engines on files, without Blender."""
