"""An image file's bytes as a model shows them, and new pixels as a file of the same kind."""
