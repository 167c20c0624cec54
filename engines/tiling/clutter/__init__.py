"""Finding what does not belong in a photo of a surface."""
