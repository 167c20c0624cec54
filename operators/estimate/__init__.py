"""Estimate Maps."""
