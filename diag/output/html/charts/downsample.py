"""Cuts stretches of samples down to what a chart can show, keeping every peak."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import Numbers, Times
from diag.runtime.kernels.loader import call


class Thinning:
    """Samples are grouped, and each group gives its lowest and highest value in their order.

    A gap that is wide enough to see gets a point of its own with no value, which breaks the line.
    The samples of several charts may be given one after the other, with the index of each chart's
    first in `firsts`. Each chart is thinned as if it were alone, but all in one pass.
    """

    def __init__(
        self, start: Times, end: Times, most_points: int, firsts: Times | None = None
    ) -> None:
        firsts = np.zeros(1, np.int64) if firsts is None else firsts
        counts = np.diff(firsts, append=len(start))
        sizes = np.where(counts > most_points, -(-2 * counts // most_points), 1)
        widths = end[firsts + counts - 1] - start[firsts]
        gaps = _after_gaps(start, end, firsts, (sizes > 1) * (widths * 4 // most_points))
        begins_group = np.zeros(len(start), np.bool_)
        for first, count, size in zip(firsts, counts, sizes, strict=True):
            begins_group[first : first + count : size] = True
        begins_group[gaps] = True
        heads = np.flatnonzero(begins_group)
        tails, first_groups = np.append(heads[1:], len(start)) - 1, np.searchsorted(heads, firsts)
        # A group has up to three points: a break before it, and its two values.
        has_point = np.zeros((len(heads), 3), np.bool_)
        has_point[np.searchsorted(heads, gaps), 0] = has_point[:, 1] = True
        has_point[:, 2] = np.repeat(sizes > 1, np.diff(first_groups, append=len(heads)))
        self._stops, self._has_point = tails + 1, has_point.view(np.int8)
        closing = np.where(tails > heads, start[tails], (start[tails] + end[tails]) // 2)
        self.instants: Times = np.column_stack([end[heads - 1], start[heads], closing])[has_point]
        points = np.add.reduceat(self._has_point.ravel(), 3 * first_groups, dtype=np.int64)
        self.edges: list[int] = [0, *np.cumsum(points).tolist()]
        """Chart n has the points from `edges[n]` up to `edges[n + 1]`."""

    def __call__(self, values: Numbers) -> Numbers:
        values, out = np.ascontiguousarray(values, np.float64), np.empty(len(self.instants))
        if len(values) != self._stops[-1]:
            raise ValueError("there must be a value for each sample")
        call("thinned", values, len(self._stops), self._stops, self._has_point, out)
        return out


def _after_gaps(start: Times, end: Times, firsts: Times, widest_unseen: Times) -> Times:
    """The samples that follow a gap within their own chart."""
    after: Times = np.flatnonzero(start[1:] > end[:-1]) + 1
    chart = np.searchsorted(firsts, after, "right") - 1
    seen = (start[after] - end[after - 1] > widest_unseen[chart]) & (after != firsts[chart])
    return after[np.flatnonzero(seen)]
