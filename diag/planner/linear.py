"""A linear or mixed-integer program, written with whole arrays and solved by HiGHS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.dsl.errors import error_in
from diag.runtime.arrays import Numbers

Columns = NDArray[np.int64]
Values = Numbers | float
Term = tuple[Values, Columns]
"""A factor, and one variable for each row."""

_TOLERANCE = 1e-7


def highs() -> Any:
    try:
        import highspy
    except ImportError:
        hint = 'Install it with `pip install "diag[plan]"` or `pip install highspy`.'
        raise error_in(None, "Planning needs the solver HiGHS.", hint) from None
    return highspy


@dataclass(frozen=True)
class Effort:
    """When the search for whole numbers may end. Not by the clock, so that results repeat."""

    gap: float = 0.005
    absolute_gap: float = 0.005
    nodes: int = 200


@dataclass(frozen=True, eq=False)
class Solution:
    values: Numbers
    gap: float
    """By how much the best possible objective may be lower."""


class NoSolutionError(Exception):
    """There is none, or none was found with the effort allowed."""


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[Numbers, ...]] = []
        self._rows: list[tuple[Numbers, ...]] = []
        self._entries: list[tuple[Columns, Numbers]] = []
        self._count = 0
        self._whole: list[int] = []
        self._floors: dict[int, float] = {}

    def variables(
        self, n: int, low: Values = 0, high: Values = np.inf, cost: Values = 0
    ) -> Columns:
        self._columns.append(_filled(n, low, high, cost))
        self._count += n
        return np.arange(self._count - n, self._count)

    def require(self, terms: list[Term], low: Values = -np.inf, high: Values = np.inf) -> None:
        n = len(terms[0][1])
        self._rows.append(_filled(n, low, high))
        factors = _filled(n, *(factor for factor, _ in terms))
        self._entries.append((np.array([each for _, each in terms]).T, np.array(factors).T))

    def equate(self, terms: list[Term], value: Values = 0) -> None:
        self.require(terms, value, value)

    def make_whole(self, columns: Columns) -> None:
        self._whole += columns.tolist()

    def zero_or_at_least(self, columns: Columns, floor: float) -> None:
        self._floors |= dict.fromkeys(columns.tolist(), floor)

    def solve(self, effort: Effort) -> Solution:
        """The relaxed program comes first, since its solution often needs no search."""
        solver = self._solver(effort)
        values = _run(solver)
        whole, floors = values[self._whole], self._floors.items()
        if np.all(np.abs(whole - whole.round()) < _TOLERANCE) and not any(
            _TOLERANCE < values[column] < floor - _TOLERANCE for column, floor in floors
        ):
            return Solution(values, 0.0)
        kinds, high = highs().HighsVarType, np.concatenate([each[1] for each in self._columns])
        solver.clearSolver()
        for column in self._whole:
            solver.changeColIntegrality(column, kinds.kInteger)
        for column, floor in floors:
            solver.changeColBounds(column, floor, high[column])
            solver.changeColIntegrality(column, kinds.kSemiContinuous)
        values, info = _run(solver), solver.getInfo()
        return Solution(values, max(info.objective_function_value - info.mip_dual_bound, 0.0))

    def _solver(self, effort: Effort) -> Any:
        library = highs()
        solver = library.Highs()
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": effort.gap,
            "mip_abs_gap": effort.absolute_gap,
            "mip_max_nodes": effort.nodes,
        }
        for name, value in options.items():
            solver.setOptionValue(name, value)
        low, high, cost = map(np.concatenate, zip(*self._columns, strict=True))
        row_low, row_high = map(np.concatenate, zip(*self._rows, strict=True))
        index = np.concatenate([columns.ravel() for columns, _ in self._entries])
        factors = np.concatenate([factors.ravel() for _, factors in self._entries])
        widths = np.concatenate([np.full(len(each), each.shape[1]) for each, _ in self._entries])
        none = np.empty(0, np.int32)
        solver.addCols(len(cost), cost, low, high, 0, none, none, np.empty(0))
        starts = (np.cumsum(widths) - widths).astype(np.int32)
        status = solver.addRows(
            len(widths), row_low, row_high, len(index), starts, index.astype(np.int32), factors
        )
        if status == library.HighsStatus.kError:
            raise error_in(None, "The solver refuses these numbers.", "Check values and units.")
        return solver


def _filled(n: int, *values: Values) -> tuple[Numbers, ...]:
    table = np.empty((len(values), n))
    for row, value in enumerate(values):
        table[row] = value
    return tuple(table)


def _run(solver: Any) -> Numbers:
    solver.run()
    if solver.getInfo().primal_solution_status != highs().kSolutionStatusFeasible:
        raise NoSolutionError
    return np.array(solver.getSolution().col_value)
