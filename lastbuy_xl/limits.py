"""Sizes past which Last Buy refuses at once rather than run out of memory or time."""

MAX_ROWS = 1_048_576  # of a sheet or a CSV, as in Excel
MAX_COLUMNS = 16_384
MAX_CELLS = 30_000_000  # in the rectangle around a sheet's values
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_PARTS = 500_000
MAX_PERIODS = 1_200
MAX_UNITS = 1_000_000_000  # a part's lifetime demand, its stock, or an order
MAX_MONEY = 1e12  # per unit
TOP_ROWS = 72  # of a huge sheet, in which its header is looked for before the rest is read
