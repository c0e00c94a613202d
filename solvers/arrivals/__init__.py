"""Real outbreaks: a table of first cases, its speed, and a model that has that speed."""
