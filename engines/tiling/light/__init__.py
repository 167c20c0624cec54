"""Evening out a photo's light: falloff, shadows and blotches."""
