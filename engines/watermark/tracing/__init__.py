"""Traitor tracing: scoring each sale against a found picture, with the originals at hand.

Every fit (alignment, pose, light, the tile's shift) is made before any sale's message is looked at.
Nothing here may change that: the chance of naming an innocent buyer rests on it.
"""
