"""The drawings of our own tile sets."""
