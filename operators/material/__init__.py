"""What is done with a result: regenerate, bake, export, mark as asset."""
