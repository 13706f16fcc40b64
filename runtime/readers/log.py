"""What the readers hand to the engine: columns on one time axis, and what was wrong with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from diag.dsl.messages import Message
from diag.runtime.arrays import Times
from diag.runtime.deferred import Deferred
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock


class SensorState(IntEnum):
    """Why a reading is unknown, where the log says."""

    FINE = 0
    ERROR = 1
    OPEN = 2
    SHORTED = 3


@dataclass(frozen=True)
class Problem:
    """Something dropped, repaired or assumed while reading. Lines count from 1."""

    file: str
    line: int | None
    message: Message


@dataclass(frozen=True)
class Heading:
    """A column as a log announces it."""

    name: str
    """Without the unit: `Temperatur Sensor 1`."""
    unit: str | None = None
    """As the log spells it, trimmed: `°C`."""
    aliases: tuple[str, ...] = ()
    """Other names that a plant file may use, such as the header cell as written."""
    unit_is_implied: bool = field(default=False, compare=False)
    """Whether the unit was gathered from within the name, from a title or from a cell's format."""


@dataclass(frozen=True, eq=False)
class Column:
    """Values in `unit`, divisors applied. Unknown is NaN; on and off are 1 and 0."""

    values: Deferred = Deferred()
    unit: str | None = None
    states: NDArray[np.int8] | None = None
    """A `SensorState` for each row, or None where all are fine."""
    labels: tuple[str, ...] | None = None
    """For a column of words, such as an operating mode: each value is an index into these."""
    own_rows: NDArray[np.bool_] | None = None
    """Where logs were merged: the rows with an entry of its own. The others repeat the last."""


@dataclass(frozen=True, eq=False)
class Log:
    time: Times
    """Strictly rising instants; see `Clock` for logs without a zone."""
    clock: Clock
    columns: dict[str, Column]
    """By `Heading.name`."""
    rows: int
    """Good rows read. `time` can be longer, where logs of different rates were merged."""
    problems: list[Problem] = field(default_factory=list)
    end: Times | None = None
    """When each row stops being valid. If None, the engine works that out from the steps."""
    known_axis: Axis | None = None

    def axis(self, max_gap: int | None) -> Axis:
        """`max_gap` is the one with which it was read."""
        if self.known_axis is not None and self.known_axis.start is self.time:
            return self.known_axis
        return Axis.of_samples(self.time, max_gap, self.end)
