"""Proves the inequalities of a pair for every z. docs/bounds.md has the argument."""
