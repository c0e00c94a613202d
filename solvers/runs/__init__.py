"""`simulate`: fronts in time, from a local outbreak or from a wave, and their speed."""
