"""Baking a seamless material into an object's own UV layout."""
