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

#: A stencil on the line is applied this many weights at a time, and is padded with zeros to suit.
PASS = 8
#: The line's registers: the state, f there, and two pairs of partial sums.
LINE_REGISTERS = 6
STATE, FIRST, MOVED, MOVED_TOO, SUMMED, SUMMED_TOO = range(LINE_REGISTERS)
#: A step whose error is below this share of the tolerance may be doubled.
EASY = 0.06
