"""Joining two patches: the graph cut, and the blend across it."""
