"""Typed-in models from a seeded grammar, with an oracle and a judge of what Epifront says.

Only `judge` imports Epifront, so the oracle shares no code with the solvers.
"""
