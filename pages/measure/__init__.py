"""The page "Measure an outbreak": a table of first cases, its speed, and a model fitted to it."""
