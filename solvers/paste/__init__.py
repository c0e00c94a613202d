"""Turns equations, as a paper, a LaTeX source or a script writes them, into a model file."""
