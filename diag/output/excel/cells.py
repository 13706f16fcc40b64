"""What all sheets share: values as cells, and columns with their titles."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from diag.compiler.ir.program import Definition
from diag.compiler.ir.types import Type
from diag.compiler.ir.values import date_of
from diag.dsl.units import CLOCK, DATE
from diag.output.excel.sheets import Column, Figure, Sheet
from diag.output.json_result import rounded
from diag.output.model.overview import Overview
from diag.output.model.wording import Wording
from diag.runtime.arrays import Times

Rows = Iterator[list[Any]]
SheetMaker = Callable[[Overview], Sheet]


def listing(
    name: str, widths: dict[str, int]
) -> Callable[[Callable[[Overview], Rows]], SheetMaker]:
    """Has a function that gives rows make a sheet. Its name and its columns' titles are phrases."""

    def decorate(rows: Callable[[Overview], Rows]) -> SheetMaker:
        def make(overview: Overview) -> Sheet:
            say = overview.say
            columns = [Column(say.heading(title), width) for title, width in widths.items()]
            return Sheet(say(name), columns, list(rows(overview)))

        return make

    return decorate


def titled(say: Wording, definition: Definition) -> Column:
    unit = unit_of(definition)
    return Column(say.label(definition) + f" [{unit}]" * bool(unit), 18)


def unit_of(definition: Definition) -> str:
    return "" if definition.type.unit in (CLOCK, DATE) else definition.type.unit.symbol


def cell(value: Hashable, type_: Type, say: Wording) -> Any:
    """`value` is in base units."""
    if type_.kind != "number" or not isinstance(value, float):
        return None if value is None else say.value(value, type_)
    if type_.unit == CLOCK and np.isfinite(value):
        return timedelta(seconds=round(value))
    if type_.unit == DATE and np.isfinite(value):
        return date_of(value)
    return rounded(type_.unit.from_base(value))


def figure_cell(say: Wording, value: float, metric: Definition) -> Any:
    """`value` is in the metric's own unit."""
    content = cell(metric.type.unit.to_base(float(value)), metric.type, say)
    return Figure(content) if isinstance(content, float) else content


def local(overview: Overview, instants: Times | tuple[int, ...]) -> list[datetime]:
    """Excel knows no time zones, so times are those of the plant's clock."""
    clock = overview.diagnosis.findings.evaluation.inputs.clock
    shifted = clock.to_local(np.asarray(instants, np.int64))
    moments: list[datetime] = shifted.astype("datetime64[us]").tolist()
    return moments
