"""Finding the patch that fits a slot."""
