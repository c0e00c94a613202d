"""What a model file may hold. Each limit is far above real use, and cheap to check."""

FILE_CHARACTERS = 50_000
#: UTF-32 takes four bytes for a character.
FILE_BYTES = 4 * FILE_CHARACTERS + 4
COMPARTMENTS = 24
PARAMETERS = 200
DEFINITIONS = 100
DELAYS = 8
#: Different terms inside conv and integral.
MEANS = 12
NAME_LENGTH = 40
EXPRESSION_CHARACTERS = 4000
NESTING = 40
#: Symbols and operations in all equations together, with the definitions written out.
MODEL_SIZE = 10_000
LARGEST_NUMBER = 1e30
SMALLEST_NUMBER = 1e-30
LARGEST_POWER = 100
