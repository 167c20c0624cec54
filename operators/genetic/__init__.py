"""Genetic programming: rendering and evolving programs."""
