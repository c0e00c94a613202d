"""A model as data: reading its file, and turning its equations into numbers."""
