"""Proofs from the form of the reactions, in exact arithmetic."""
