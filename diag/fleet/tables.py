"""The fleet's Parquet tables, written a batch of plants at a time so that memory stays flat."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from diag.dsl.errors import InputError
from diag.dsl.support.atomic_write import replacing
from diag.fleet.comparison import Comparison
from diag.fleet.ranking import Standing
from diag.fleet.records import FORMAT, Record

_ROWS_A_BATCH = 20_000
_TEXT, _NUMBER, _COUNT, _DAY = pa.string(), pa.float64(), pa.int64(), pa.date32()
_GIVEN_AS = {
    _TEXT: pl.String,
    _NUMBER: pl.Float64,
    _COUNT: pl.Int64,
    _DAY: pl.String,
    pa.bool_(): pl.Boolean,
}
_SCHEMAS = {
    "findings": {
        **dict.fromkeys(("plant", "kind", "name", "title", "status", "severity"), _TEXT),
        **{"hours": _NUMBER, "days": _COUNT, "first_day": _DAY, "last_day": _DAY},
        **{"loss": _NUMBER, "loss_unit": _TEXT, "current": pa.bool_(), "change": _TEXT},
        **dict.fromkeys(("course", "first_seen", "last_seen"), _TEXT),
        **dict.fromkeys(("cost", "yearly_loss", "yearly_cost"), _NUMBER),
    },
    "figures": {
        **{"plant": _TEXT, "name": _TEXT, "month": _DAY},
        **{"value": _NUMBER, "unit": _TEXT, "coverage": _NUMBER},
    },
    "plants": {
        **{"rank": _COUNT, "plant": _TEXT, "name": _TEXT, "severity": _TEXT, "findings": _COUNT},
        **{"judged": _COUNT, "last_day": _DAY, "error": _TEXT, "report": _TEXT, "code": _TEXT},
        **{"verdict": _TEXT, "course": _TEXT, "loss": _NUMBER, "cost": _NUMBER},
    },
    "comparisons": {
        **{"plant": _TEXT, "name": _TEXT, "unit": _TEXT, "per_day": pa.bool_()},
        **dict.fromkeys(("value", "median", "lower_quartile", "upper_quartile"), _NUMBER),
        **{"like_plants": _COUNT, "months": _COUNT, "first_month": _DAY, "last_month": _DAY},
        "rating": _TEXT,
    },
}


class Table:
    def __init__(self, writer: pq.ParquetWriter) -> None:
        self._writer = writer
        self._columns: dict[str, list[object]] = {name: [] for name in writer.schema.names}

    def add(self, count: int, **columns: object) -> None:
        """Adds `count` rows. A column is a list of that length, or one value for all of them."""
        for name, column in self._columns.items():
            value = columns.get(name)
            column += value if isinstance(value, list) else [value] * count
        if len(self._columns["plant"]) >= _ROWS_A_BATCH:
            self.flush()

    def flush(self) -> None:
        schema = self._writer.schema
        # PyArrow would import pandas, where that is installed, to look at a list.
        arrays = [
            pl.Series(column, dtype=_GIVEN_AS[kind]).to_arrow().cast(kind)
            for column, kind in zip(self._columns.values(), schema.types, strict=True)
        ]
        self._writer.write_table(pa.Table.from_arrays(arrays, schema=schema))
        self._columns = {name: [] for name in schema.names}


@contextmanager
def open_tables(out: Path) -> Iterator[dict[str, Table]]:
    """No file is replaced until all are written."""
    with ExitStack() as drafts, ExitStack() as writers:
        tables = {}
        for name, columns in _SCHEMAS.items():
            draft = drafts.enter_context(replacing(out / f"{name}.parquet"))
            schema = pa.schema(columns.items(), {"diag.fleet.format": str(FORMAT)})
            tables[name] = Table(writers.enter_context(pq.ParquetWriter(draft, schema)))
        yield tables
        for table in tables.values():
            table.flush()


def add_plant(tables: dict[str, Table], record: Record, standing: Standing) -> None:
    plant, entries = standing.member.key, record["findings"]
    found = {(each.kind, each.name): each for each in standing.findings}
    marks = [found.get((entry["kind"], entry["name"])) for entry in entries]
    columns = {name: [entry.get(name) for entry in entries] for name in _SCHEMAS["findings"]}
    columns |= {name: [m and getattr(m, name) for m in marks] for name in ("current", "change")}
    tables["findings"].add(len(entries), **(columns | {"plant": plant}))
    months = [None, *record["months"]]
    for name, figures in record["figures"].items():
        tables["figures"].add(len(months), plant=plant, name=name, month=months, **figures)


def add_comparisons(table: Table, plant: str, comparisons: Sequence[Comparison]) -> None:
    for each in comparisons:
        table.add(1, plant=plant, **asdict(each))


def add_ranking(table: Table, ranked: Sequence[Standing], reports: Sequence[str | None]) -> None:
    for rank, (each, report) in enumerate(zip(ranked, reports, strict=True), start=1):
        table.add(
            1,
            rank=rank,
            plant=each.member.key,
            name=each.name,
            severity=each.severity,
            findings=None if each.errors else len(each.findings),
            judged=each.judged,
            last_day=each.last_day and str(each.last_day),
            error=str(InputError(*each.errors)) or None,
            report=report,
            code=each.errors[0].message.code if each.errors else None,
            verdict=each.verdict,
            course=each.worst and each.worst.course,
            loss=each.loss or None,
            cost=each.cost,
        )
