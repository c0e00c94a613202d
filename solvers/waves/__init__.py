"""Travelling waves as boundary-value problems, and experiments on them."""
