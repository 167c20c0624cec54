"""A job's life inside Blender: its steps, progress, previews and result."""
