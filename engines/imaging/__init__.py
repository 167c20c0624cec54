"""Colour, filters, normals, noise and warps, which the engines share."""
