"""Solver results shared between workers, on Flask-Caching, in a checked format."""
