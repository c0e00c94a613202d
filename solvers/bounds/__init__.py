"""Upper and lower solutions: building a pair, and checking its inequalities."""
