"""Yield-line patterns: on a mesh, by prediction and by layout optimisation."""
