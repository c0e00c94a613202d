"""What a tape and the compiled loops agree on. This file loads without Numba."""

#: Cells are worked in blocks of this many, so that the scratch rows stay in the fastest cache.
BLOCK = 512

# An instruction is a row: its code, which operands are layers, the addresses out, a, b, c, d,
# and by how many blocks it lags.
# The four sums are k₀·a + k₁·b + …, and each code is its number of terms.
SUM1, SUM2, SUM3, SUM4 = 1, 2, 3, 4
TIMES, OVER, POWER, LEAST, GREATEST, EXP, LOG, ROOT, TANH = range(5, 14)
#: out = a + k₀·(the movement of b). In the place of c stands the number of the compartment's links.
MOVE = 14
