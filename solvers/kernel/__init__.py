"""The compiled loops that the line, the waves and the maps share, and the tapes that they work."""
