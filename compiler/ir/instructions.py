"""The instructions of the fused loop, which works through a series in blocks that fit the cache.

An instruction is five integers: its code, the slot it writes, and three slots it reads.
"""

BLOCK = 2048
WIDTH = 5
MOST_PARTS = 64
"""How many short periods may share a block."""
FIXED = -1
"""The stride of a slot that holds a constant."""

ARITHMETIC = (
    *("add", "sub", "mul", "div", "neg", "abs", "sqrt", "least", "greatest", "round"),
    *("remainder", "plausible", "otherwise", "same", "interpolate"),
)
COMPARISONS = ("gt", "ge", "lt", "le", "eq", "rises", "falls", "known")
LOGIC = ("and", "or", "not", "known_truth", "otherwise_truth", "if_truth", "same_truth")
MIXED = ("if", "indicator", "take", "take_truth")
SUMS = ("mean", "integral", "weight", "sum", "min", "max", "first", "last", "duration", "count")

CODES = {name: n for n, name in enumerate((*ARITHMETIC, *COMPARISONS, *LOGIC, *MIXED, *SUMS))}
