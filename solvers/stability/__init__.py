"""Perturbed waves: they are run in time, and so lie above both `waves` and `runs`."""
