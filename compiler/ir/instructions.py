"""What the compiler and the kernels agree on: the instructions, and the tables that they read.

A fused loop computes numbers, in blocks that fit the cache. A truth pass computes truths, which are
packed as runs of equal values. The instructions of both are rows of integers.
"""

from struct import Struct

BLOCK = 512
PIECE = 64 * BLOCK
"""Threads share a loop by whole pieces, and sums are taken piece by piece whatever the threads."""

LOOP_WIDTH = 5
"""The code, where the result goes, and three operands. See `lower/fused_loop.py`."""
READS = ("load", "fill", "take", "time_of_day", "time_since", "if", "indicator")
ARITHMETIC = (
    *("add", "sub", "mul", "div", "scale", "abs", "sqrt", "least", "greatest", "round"),
    *("remainder", "plausible", "otherwise", "interpolate"),
)
TESTS = ("threshold", "exceeds", "eq", "rises", "falls")
SUMS = ("mean", "integral", "weight", "sum", "min", "max", "first", "last")
LOOP_CODES = {name: n for n, name in enumerate((*READS, *ARITHMETIC, *TESTS, *SUMS))}
SPARE_REGISTERS = 3
"""The first ones are the kernel's own."""

PASS_WIDTH = 8
"""The code, the slots of the result, of three operands and of a frame, a number, and `kept`."""
LOGIC = ("and", "or", "otherwise", "both_known", "if", "not", "known", "fill", "take")
SCANS = ("for", "within", "since", "started", "last_held")
TALLIES = ("duration", "count")
PASS_CODES = {name: n for n, name in enumerate((*LOGIC, *SCANS, *TALLIES))}

# Each step has a table with one slot for each series. A slot says where the series lies: numbers at
# VALUES, and truths and indices at RUNS. Numbers that have RUNS too are read through that index,
# and multiplied by FACTOR.
VALUES, RUNS, RUN_COUNT, FACTOR = range(SLOT_WIDTH := 4)
SLOT = Struct("3qd")

# A run is two integers: the row after its last, and its value. In an index, a value from 0 up is a
# row, and `SAME_ROW - lag` points each row at the one `lag` before it.
NO_ROW, SAME_ROW = -1, -2

# A frame's slot has at VALUES a description of an axis, and of the periods to sum up over.
SIZE, START, END, STEP, LENGTH, PACE, BREAKS, BREAK_COUNT = range(8)
"""END and STEP are 0 where all elements have one LENGTH; they have a PACE if they have no gaps."""
PERIODS, FIRSTS, STOPS, OPENS, CLOSES, EMPTY_IS_KNOWN = range(8, 14)

# A room is the free memory: for each of its two parts, the next address and the end. Then come the
# part that was too small, and the bytes wanted of it.
KEPT, SCRATCH, SHORT_PART, BYTES_WANTED = 0, 2, 4, 5
