from datetime import timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest
import xlsxwriter

from diag.output.excel import long_sheets
from diag.output.excel.long_sheets import Cells, LongSheet, fill_in, reserve
from diag.output.excel.sheets import DURATION, Column, Sheets

NUMBERS = np.array([1.5, np.nan, -2e-9, np.inf, 100.0])
TEXTS = {0.0: "=1+1", 1.0: ' <a b="c">&\nü ', 2.0: "", 3.0: "_x0041_\x1b"}


@pytest.fixture
def written(tmp_path, monkeypatch):
    def cells(rows):
        codes = np.arange(5.0)[rows]
        return [Cells(NUMBERS[rows]), Cells.of_texts(codes, TEXTS), Cells(codes / 4)]

    monkeypatch.setattr(long_sheets, "_CELLS_AT_A_TIME", 6)
    columns = [Column("Number"), Column("Text"), Column("Clock", number_format=DURATION)]
    draft, target, told = tmp_path / "draft.xlsx", tmp_path / "long.xlsx", []
    with xlsxwriter.Workbook(draft, {"constant_memory": True}) as book:
        both = [LongSheet(name, columns, range(n), cells) for name, n in (("None", 0), ("Log", 5))]
        reserved = reserve(Sheets(book, "en"), both)
    fill_in(draft, reserved, target, lambda *progress: told.append(progress))
    return target, told


def test_each_cell_keeps_its_place_and_its_kind(written):
    book = openpyxl.load_workbook(written[0])
    numbers, _, clock = (list(column)[1:] for column in zip(*book["Log"].values, strict=True))
    assert numbers == [1.5, None, -2e-9, None, 100]
    assert clock == [timedelta(hours=6 * n) for n in range(5)]
    assert (book["Log"]["B2"].data_type, book["Log"].auto_filter.ref) == ("s", "A1:C6")
    assert list(book["None"].values) == [("Number", "Text", "Clock")]


def test_texts_stay_as_they_are(written):
    texts = pl.read_excel(written[0], sheet_name="Log")["Text"].to_list()
    assert texts == [TEXTS[0], TEXTS[1], None, "_x0041_\ufffd", None]


def test_progress_is_told_up_to_the_end(written):
    assert written[1] == [(6, 15), (12, 15), (15, 15)]
