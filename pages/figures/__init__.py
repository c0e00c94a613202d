"""Plotly figures, as plain dictionaries. They need no server, so a notebook gets the same ones."""
