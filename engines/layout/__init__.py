"""Baking materials into objects' own UV layouts."""
