"""Shader node trees: building ours, and reading the user's."""
