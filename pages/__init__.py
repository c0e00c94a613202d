"""Turns a scenario into components and figures. The mathematics is in `solvers`."""
