"""Blind reading: finding a mark with nothing but the picture and the key."""
