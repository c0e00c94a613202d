"""How large a table may be."""

MOST_ROWS = 100_000
MOST_BYTES = 30_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 6_000_000
#: The header is looked for among this many rows.
HEAD_ROWS = 100
#: Rows with something in them, a title and the header included.
MOST_FILLED_ROWS = MOST_ROWS + HEAD_ROWS
#: No number, date or header word is longer. It also bounds the work of each regular expression.
LONGEST_VALUE = 80

TOO_MANY_ROWS = (
    f"The table has more than {MOST_ROWS:,} rows. Keep only the first case of each place, "
    "or a part of the region."
)
TOO_MANY_BYTES = (
    f"The file is larger than {MOST_BYTES // 10**6} MB. Keep only the columns of place and time, "
    f"and at most {MOST_ROWS:,} rows."
)
TOO_MANY_CELLS = (
    f"The table has more than {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells. "
    "Keep only the columns of place and time."
)
