"""How large input may be. All are far above real use; docs/logs.md states them."""

from __future__ import annotations

from diag.dsl.errors import error_in

LINE_BYTES = 2**20
LONG_LINE = f"it has a line longer than the limit of {LINE_BYTES >> 20} MiB"
COLUMNS = 5_000
FILE_BYTES = 2 * 2**30
"""Of one text, JSON or spreadsheet file, unpacked."""
ARCHIVE_BYTES = 4 * 2**30
"""Of everything that one run unpacks."""
FILES = 100_000
ARCHIVE_DEPTH = 3
SHEET_CELLS = 100_000_000
CELLS = 1_000_000_000
"""Rows times columns held in memory."""


def check_sheet(file: str, cells: int) -> None:
    if cells > SHEET_CELLS:
        message = f"A sheet spans {cells:,} cells; the limit is {SHEET_CELLS:,}."
        raise error_in(file, message, "Delete stray cells far below or beside the table.")


def check_columns(file: str, count: int) -> None:
    if count > COLUMNS:
        message = f"This table has {count:,} columns; the limit is {COLUMNS:,}."
        raise error_in(file, message, "Export fewer signals.")


def check_line(file: str, line: int, length: int) -> None:
    if length > LINE_BYTES:
        raise error_in(
            file, f"This line is longer than the limit of {LINE_BYTES >> 20} MiB.", line=line
        )


def check_size(file: str, size: int) -> None:
    if size > FILE_BYTES:
        message = f"Unpacked, this file is larger than the limit of {FILE_BYTES >> 30} GiB."
        raise error_in(file, message, "Split it, or convert it to Parquet.")


def check_cells(file: str | None, count: int) -> None:
    if count > CELLS:
        message = f"The logs come to {count:,} cells; the limit is {CELLS:,}."
        raise error_in(file, message, "Read a shorter period or fewer signals.")
