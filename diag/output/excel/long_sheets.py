"""Writes sheets of millions of cells, for which XlsxWriter would take minutes.

XlsxWriter makes each such sheet with only its header and a stand-in for its last row. The workbook
is then copied, and on the way the stand-in is replaced by the rows, which Polars turns into XML.
"""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

import numpy as np
import polars as pl

from diag.output.excel.sheets import Column, Sheets, cell_text, pages_of
from diag.runtime.arrays import Numbers
from diag.runtime.threads import in_background

_CELLS_AT_A_TIME = 300_000
_MOST_BYTES_A_CELL = 64
"""On average. A number takes 45 at most."""


@dataclass(frozen=True)
class Cells:
    """Of one column. A cell whose code has a text shows that; else its number, unless NaN."""

    numbers: Numbers
    codes: Numbers | None = None
    texts: Mapping[float, str] = field(default_factory=dict)

    @classmethod
    def of_texts(cls, codes: Numbers, texts: Mapping[float, str]) -> Cells:
        return cls(np.full(len(codes), np.nan), codes, texts)


@dataclass(frozen=True)
class LongSheet:
    name: str
    columns: Sequence[Column]
    rows: range
    cells: Callable[[slice], list[Cells]]
    """Gives each column for some of the rows."""

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)


def reserve(sheets: Sheets, long_sheets: Iterable[LongSheet]) -> dict[str, LongSheet]:
    """Returns what is to be filled in, by the sheet's file within the workbook."""
    reserved = {}
    for sheet in long_sheets:
        for name, part in pages_of(sheet.name, len(sheet.rows)):
            rows = sheet.rows[part]
            number = sheets.add_stand_in(name, sheet.columns, len(rows))
            if rows:
                reserved[f"xl/worksheets/sheet{number}.xml"] = replace(sheet, rows=rows)
    return reserved


def fill_in(
    draft: Path,
    reserved: Mapping[str, LongSheet],
    target: Path,
    progress: Callable[[int, int], None] | None,
) -> None:
    done, total = 0, sum(sheet.size for sheet in reserved.values())
    with ZipFile(draft) as source, ZipFile(target, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name in source.namelist():
            content, sheet = source.read(name), reserved.get(name)
            is_huge = sheet is not None and sheet.size * _MOST_BYTES_A_CELL > ZIP64_LIMIT
            with book.open(name, "w", force_zip64=is_huge) as file:
                for cells, xml in _filled(content, sheet) if sheet else [(0, content)]:
                    file.write(xml)
                    if progress and cells:
                        progress(done := done + cells, total)


def _filled(draft: bytes, sheet: LongSheet) -> Iterator[tuple[int, bytes]]:
    """The sheet's XML in pieces, each with its number of cells."""
    start, end = draft.rindex(b"<row "), draft.rindex(b"</sheetData>")
    styles = re.findall(r'<c r="\w+"( s="\d+")', draft[start:end].decode())
    yield 0, draft[:start]
    step = max(1, _CELLS_AT_A_TIME // len(sheet.columns))
    tasks = [partial(_rows, sheet, n, step, styles) for n in range(0, len(sheet.rows), step)]
    ahead = None
    for n, task in enumerate(tasks, 1):
        piece = ahead.result() if ahead else task()
        # The next piece is made while this one is compressed.
        ahead = in_background(tasks[n]) if n < len(tasks) else None
        yield piece
    yield 0, draft[end:]


def _rows(sheet: LongSheet, first: int, count: int, styles: list[str]) -> tuple[int, bytes]:
    """Cells need no address, as long as the empty ones are written too."""
    rows = sheet.rows[first : first + count]
    numbers = pl.int_range(first + 2, first + 2 + len(rows))  # From 1, and below the header.
    parts = [pl.format('<row r="{}">', numbers)]
    columns = zip(sheet.columns, styles, sheet.cells(slice(rows.start, rows.stop)), strict=True)
    parts += [
        _xml(cells, style if column.number_format else "") for column, style, cells in columns
    ]
    file = io.BytesIO()
    lines = pl.select(pl.concat_str(parts))
    lines.write_csv(file, include_header=False, quote_style="never", line_terminator="</row>")
    return len(rows) * len(sheet.columns), file.getvalue()


def _xml(cells: Cells, style: str) -> pl.Expr:
    finite = np.where(np.isfinite(cells.numbers), cells.numbers, np.nan)
    numbers = pl.lit(pl.Series(finite, nan_to_null=True)).cast(pl.String).str.strip_suffix(".0")
    xml = pl.concat_str(pl.lit(f"<c{style}><v>"), numbers, pl.lit("</v></c>"))
    if cells.codes is not None:
        used = (code for code in np.unique(cells.codes).tolist() if cells.texts.get(code))
        if texts := {code: _text(cells.texts[code]) for code in used}:
            xml = pl.lit(pl.Series(cells.codes)).replace_strict(texts, default=xml)
    return xml.fill_null("<c/>")


def _text(text: str) -> str:
    # Excel would read `_x0041_` as the letter A.
    plain = re.sub(r"_(?=x[0-9a-fA-F]{4}_)", "_x005F_", escape(cell_text(text)))
    plain = re.sub("[\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", plain)
    return f'<c t="inlineStr"><is><t xml:space="preserve">{plain}</t></is></c>'
