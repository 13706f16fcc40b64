"""The sheets that `--with-logs` adds, with a row for each sample."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.types import Type
from diag.dsl.units import CLOCK, DATE
from diag.output.excel.cells import titled
from diag.output.excel.long_sheets import Cells, LongSheet
from diag.output.excel.sheets import DATES, DURATION, Column
from diag.output.model.overview import Overview
from diag.output.model.wording import Wording
from diag.runtime.arrays import DAY, SECOND, Numbers, Times
from diag.runtime.readers.log import Column as LoggedColumn
from diag.runtime.readers.log import Log, SensorState
from diag.runtime.signals.inputs import SignalData

_DAYS_BEFORE_1970 = 25_569
"""As Excel counts them."""


def log_sheets(overview: Overview) -> Iterator[LongSheet]:
    yield _signals(overview)
    if review := overview.diagnosis.controller:
        yield _channels(overview, review.read_channels())


def _signals(overview: Overview) -> LongSheet:
    """Those that were read, before their plausible ranges are applied."""
    say, plant = overview.say, overview.diagnosis.findings.bound
    run = overview.diagnosis.findings.evaluation
    stamps, formats = run.axis(SAMPLE).start, {CLOCK: DURATION, DATE: DATES[say.language]}
    logged = [
        (plant.program.definitions[name], data)
        for name, data in run.inputs.signals.items()
        if name not in plant.facts.second_names
    ]

    def cells(rows: slice) -> list[Cells]:
        readings = (_readings(data.part(rows), signal.type, say) for signal, data in logged)
        return [_times(overview, stamps[rows]), *readings]

    columns = [replace(titled(say, x), number_format=formats.get(x.type.unit)) for x, _ in logged]
    return LongSheet(say("Log"), [_time_column(say), *columns], range(len(stamps)), cells)


def _channels(overview: Overview, log: Log) -> LongSheet:
    """Every column under the controller's own name and unit, whether or not a rule uses it."""
    say, samples = overview.say, overview.diagnosis.findings.evaluation.axis(SAMPLE)
    within = range(*np.searchsorted(log.time, [samples.start[0], samples.end[-1]]).tolist())

    def cells(rows: slice) -> list[Cells]:
        readings = (_as_logged(each, rows, say) for each in log.columns.values())
        return [_times(overview, log.time[rows]), *readings]

    columns = [Column(name + f" [{x.unit}]" * bool(x.unit), 12) for name, x in log.columns.items()]
    return LongSheet(say("Channels"), [_time_column(say), *columns], within, cells)


def _time_column(say: Wording) -> Column:
    return Column(say("Time"), 19, f"{DATES[say.language]} hh:mm:ss")


def _times(overview: Overview, instants: Times) -> Cells:
    clock = overview.diagnosis.findings.evaluation.inputs.clock
    return Cells(np.round(clock.to_local(instants) / DAY + _DAYS_BEFORE_1970, 10))


def _readings(signal: SignalData, type_: Type, say: Wording) -> Cells:
    values = signal.values.astype(np.float64, copy=False)
    if type_.kind == "label":
        return Cells.of_texts(values, {float(text): text.text for text in signal.texts})
    if type_.kind == "truth":
        return Cells(np.where(values == 0, np.nan, values > 0))
    if type_.kind == "choice":
        chosen = np.unique(values[values == values]).tolist()
        return Cells.of_texts(values, {each: say.value(each, type_) for each in chosen})
    if type_.unit == CLOCK:
        return Cells(np.rint(values) * SECOND / DAY)
    if type_.unit == DATE:
        return Cells(np.floor(values / DATE.factor) + _DAYS_BEFORE_1970)
    return Cells(np.round(values / type_.unit.factor - type_.unit.offset, 9))


def _as_logged(column: LoggedColumn, rows: slice, say: Wording) -> Cells:
    values: Numbers = column.values[rows].astype(np.float64, copy=False).round(9)
    texts = {float(n): label for n, label in enumerate(column.labels or ())}
    cells = Cells.of_texts(values, texts) if texts else Cells(values)
    if column.states is None or not (states := column.states[rows]).any():
        return cells
    words = {
        SensorState.OPEN: say("open circuit"),
        SensorState.SHORTED: say("short circuit"),
        SensorState.ERROR: say("sensor error"),
    }
    # Labels count from zero, so the states get the codes below it.
    labels = np.nan if cells.codes is None else cells.codes
    codes = np.where(np.isin(states, list(words)), -1.0 - states, labels)
    return Cells(cells.numbers, codes, texts | {-1.0 - state: x for state, x in words.items()})
