"""Reads typed tables: Parquet, Arrow IPC, and Polars, Arrow or pandas tables in memory."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.dsl.support.machine_faults import lacks_memory
from diag.runtime.readers import limits
from diag.runtime.readers.files import SourceFile
from diag.runtime.readers.formats.arrow_zones import (
    pandas_in_usual_zone,
    read_with_odd_zones,
    with_usual_zones,
)
from diag.runtime.readers.formats.wide_or_long import ENTITY_NAMES, build_layout, may_be_kelvin
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.tables import Contents, Field, Layout, Table
from diag.runtime.readers.timestamps.find_columns import TIME_NAME, find_time_columns
from diag.runtime.readers.timestamps.time_parts import DATE, TimeColumns, may_hold_time
from diag.runtime.readers.values.cells import is_readable_type
from diag.runtime.readers.values.headings import distinct_headings, parse_heading

PARQUET, ARROW_FILE, ARROW_STREAM = b"PAR1", b"ARROW1", b"\xff\xff\xff\xff"
_SAMPLE_ROWS = 40


@contextmanager
def polars_errors(file: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        if lacks_memory(error):
            raise MemoryError from None
        cause = str(error).strip().split("\n")[0][:200].rstrip(".")
        raise error_in(
            file,
            Message(
                "table_damaged", "This table is damaged or cannot be read: {cause}.", cause=cause
            ),
        ) from None


def read_columnar(file: SourceFile, magic: bytes, options: ReadOptions) -> Contents:
    # Polars takes only paths that are valid Unicode.
    on_disk = file.path.absolute() if file.path else None
    source = on_disk if on_disk and str(on_disk).isprintable() else io.BytesIO(file.read_bytes())
    with polars_errors(file.name):
        odd = read_with_odd_zones(file.name, source, magic, magic.startswith(PARQUET))
        if odd is not None:
            kind, frame = "Parquet" if magic.startswith(PARQUET) else "Arrow IPC", odd.lazy()
        elif magic.startswith(PARQUET):
            kind, frame = "Parquet", pl.scan_parquet(source, glob=False, hive_partitioning=False)
        elif magic.startswith(ARROW_FILE):
            kind, frame = "Arrow IPC", pl.scan_ipc(source, glob=False, hive_partitioning=False)
        else:
            kind, frame = "Arrow IPC stream", pl.read_ipc_stream(file.read_bytes()).lazy()
        table = typed_table(file.name, frame, options)
        if magic.startswith(PARQUET):
            # A few bytes can announce billions of rows.
            limits.check_cells(file.name, 2 * frame.select(pl.len()).collect().item())
        return Contents(kind, [table])


def read_in_memory(name: str, table: object, options: ReadOptions) -> Contents:
    with polars_errors(name):
        own = typed_table(name, _as_polars(name, table), options, nan_is_empty=_is_pandas(table))
        if isinstance(table, pl.DataFrame):
            usable = (column for column in table.get_columns() if _is_usable(column.dtype))
            own = replace(own, in_memory={str(n): column for n, column in enumerate(usable)})
        return Contents("table in memory", [own])


def _is_usable(dtype: pl.DataType) -> bool:
    return is_readable_type(dtype) or dtype.is_temporal()


def typed_table(
    file: str, frame: pl.LazyFrame, options: ReadOptions, nan_is_empty: bool = False
) -> Table:
    schema = frame.collect_schema()
    limits.check_columns(file, len(schema))
    usable = {key: dtype for key, dtype in schema.items() if _is_usable(dtype)}
    # Positions as keys, because Polars takes some names for patterns.
    positions = {key: index for index, key in enumerate(schema)}
    frame = frame.select(pl.nth(positions[key]).alias(str(n)) for n, key in enumerate(usable))
    types = list(usable.values())
    headings = distinct_headings(
        [parse_heading(key.strip() or f"column {positions[key] + 1}") for key in usable]
    )
    fields = [Field(str(index), heading) for index, heading in enumerate(headings)]
    stamped = [index for index, dtype in enumerate(types) if dtype == pl.Datetime]
    named = [index for index in stamped if TIME_NAME.search(headings[index].name)]
    is_plain = (
        len(stamped) == 1
        and not options.time_columns
        and all(dtype.is_numeric() or dtype in (pl.Datetime, pl.Boolean) for dtype in types)
        and not any(heading.name.casefold() in ENTITY_NAMES for heading in headings)
        and not any(
            may_hold_time(heading.name) or may_be_kelvin(heading.name)
            for index, heading in enumerate(headings)
            if index not in stamped
        )
    )
    floats = [str(n) for n, dtype in enumerate(types) if nan_is_empty and dtype.is_float()]
    sample = [] if is_plain else _sample(_without_nan(frame, floats), types)
    position = next(iter(named or stamped), None)
    times = TimeColumns({position or 0: DATE})
    if not is_plain and (sample or position is None):
        times = find_time_columns(file, headings, sample, options, position)
    layout = build_layout(file, fields, times, sample, options)
    # Among readings NaN is unknown as it stands, which spares a pass over each such column.
    readings = {field.key for field in layout.fields} - {field.key for field in layout.groups}
    frame = _without_nan(frame, [key for key in floats if key not in readings])
    return Table(file, _typed(layout, types, options), frame)


def _without_nan(frame: pl.LazyFrame, keys: list[str]) -> pl.LazyFrame:
    return frame.with_columns(pl.col(keys).fill_nan(None)) if keys else frame


def _is_pandas(table: object) -> bool:
    return type(table).__module__.partition(".")[0] == "pandas" and hasattr(table, "index")


def _typed(layout: Layout, types: list[pl.DataType], options: ReadOptions) -> Layout:
    fields = tuple(field for field in layout.fields if is_readable_type(types[int(field.key)]))
    decimal = options.decimal or layout.decimal or "."
    return replace(layout, fields=fields, decimal=decimal, body_type=str(types))


def _sample(frame: pl.LazyFrame, types: list[pl.DataType]) -> list[list[str]]:
    cells = (
        (pl.nth(index).dt.total_microseconds() * 1000).cast(pl.Time, strict=False)
        if dtype == pl.Duration
        else pl.nth(index)
        for index, dtype in enumerate(types)
    )
    head = frame.head(_SAMPLE_ROWS).select(cell.cast(pl.String) for cell in cells).collect()
    return [[(cell or "").strip() for cell in row] for row in head.rows()]


def _as_polars(name: str, table: Any) -> pl.LazyFrame:
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table.lazy()
    if _is_pandas(table):
        return _from_pandas(name, table if hasattr(table, "columns") else table.to_frame()).lazy()
    if hasattr(table, "__arrow_c_stream__"):
        return pl.DataFrame(with_usual_zones(name, table)).lazy()
    message = Message("object_is_no_log", "A {type} is not a log.", type=type(table).__name__)
    raise error_in(
        name,
        message,
        Message("give_path_or_table", "Give a path, or a Polars, Arrow or pandas table."),
    )


def _from_pandas(file: str, table: Any) -> pl.DataFrame:
    if type(table.index).__name__ == "PeriodIndex":
        table = table.to_timestamp()
    if any(table.index.names) or table.index.dtype.kind not in "iu":
        table = table.reset_index(allow_duplicates=True)
    columns: dict[str, pl.Series] = {}
    for label, cells in table.items():
        name = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        if cells.dtype == np.float64:
            cells = cells.to_numpy()
        elif cells.dtype == object:
            # Numbers and words can be mixed here, which Arrow does not take.
            cells = cells.astype("string")
        elif type(cells.dtype).__name__ == "ArrowDtype":
            import pyarrow as pa

            cells = with_usual_zones(file, pa.table({name: pa.array(cells)})).column(0)
        else:
            cells = pandas_in_usual_zone(cells)
        while name in columns:
            name += " "
        columns[name] = pl.Series(name, cells)
    return pl.DataFrame(columns)
