"""Fronts on a map: landscapes, their grids, and the compiled solver."""
