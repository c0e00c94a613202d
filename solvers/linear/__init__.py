"""What the equations say without a run: R0, c*, equilibria, and how they change."""
