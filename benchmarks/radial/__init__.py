"""Reference solutions for maps. They share no numerical code with Epifront's solvers.

A problem with one symmetry is solved along its radius or its line. Only the lattice and a river
need the plane. Nothing uses an FFT, so the faint tail keeps its relative accuracy.
"""
