"""What each format's reader finds in a file: tables whose cells are not yet interpreted."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from diag.dsl.errors import InputError
from diag.dsl.messages import Message
from diag.runtime.readers.log import Heading
from diag.runtime.readers.problems import Notes
from diag.runtime.readers.split_text import SplitText
from diag.runtime.time.clock import Clock

Mask = NDArray[np.bool_]
Rows = NDArray[np.signedinteger[Any]]
"""Row indices or line numbers."""

CELL_BREAK = "\x1f"
"""Stands between the cells of split text."""


class NotALogError(Exception):
    """The file is something else. `reason` says why, as a clause: `it is empty`."""

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Field:
    key: str
    """The column in the table's body; in a long table, the entity."""
    heading: Heading
    divisor: float = 1.0
    states: str | None = None
    """The column with its sensor states, in a store."""
    holds_fractions: bool = False
    """Whether a spreadsheet holds 0.8 where it shows, and is read as, 80 %."""
    copies: tuple[str, ...] = ()
    """Further columns of the same signal, for the rows in which this one is empty."""


@dataclass(frozen=True)
class LongColumns:
    """The keys of a table with a row for each reading."""

    entity: str
    value: Field
    unit: str | None = None


@dataclass(frozen=True)
class Layout:
    """Tables with equal layouts are parsed together."""

    time: tuple[str, ...]
    fields: tuple[Field, ...]
    long: LongColumns | None = None
    zone: str | None = None
    """The time zone of the stamps, if the file names one."""
    decimal: str | None = None
    scaled_units: bool = False
    """Whether the header gives each column's unit and scale as `°C#0.1#I`."""
    events: bool | None = None
    """Whether rows are written only when a value changes, where the format says."""
    keeps_values: bool = False
    """Whether an empty cell means no change."""
    stored: bool = False
    """Whether it comes from a store, and so has been cleaned before."""
    width: int = 0
    """The number of columns in split text; 0 for typed tables, such as JSON and Parquet."""
    body_type: str = ""
    """Keeps tables apart whose bodies cannot be joined."""
    time_roles: tuple[str, ...] = ()
    """What each of `time` holds, unless they are just a date and a time; see time_parts.py."""
    start: str | None = None
    """The stamp from which the time column counts."""
    groups: tuple[Field, ...] = ()
    """Columns that might tell several plants apart."""
    chosen: tuple[tuple[Field, str], ...] = ()
    """Only rows with these cells are read."""
    doubts: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    layout: Layout
    body: SplitText | pl.LazyFrame
    """Split text, whose keys are positions, or typed columns."""
    lines: Rows | None = None
    """The line of each row, where the format has lines."""
    sound: Mask | None = None
    """False for rows that were found damaged, and reported."""
    in_memory: dict[str, pl.Series] | None = None
    """The body's columns, where they need no query."""


@dataclass(eq=False)
class Contents:
    """Everything found in one file."""

    format: str
    tables: list[Table]
    titles: dict[str, str] = field(default_factory=dict)
    titles_day: int = 0
    """The day since 1970 to which the titles belong."""
    notes: Notes = field(default_factory=Notes)
    clock: Clock | None = None
    """Only a store brings its own clock."""
    never_switches: bool = False
    """Whether a store's logs were found to ignore daylight saving."""
    headless: list[Table] = field(default_factory=list)
    """Rows that the file's header no longer describes, until another file's is found for them."""
    refusal: InputError | None = None
    """Set for a list of messages, which is a log only if it feeds a signal of kind `text`."""
