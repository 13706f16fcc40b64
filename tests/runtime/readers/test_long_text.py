"""The short cuts for long logs must give what the plain way gives."""

import random
import tempfile
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from diag.runtime.readers import files, open_logs, split_text
from diag.runtime.readers.formats import like_files
from diag.runtime.readers.merge import batch_stamps, text_rows
from tests.runtime.readers.support import (
    dropped,
    everything,
    minutes,
    read,
    states,
    table,
    values,
)


def with_problems(log):
    return everything(log), log.problems


@pytest.fixture
def small_pieces(monkeypatch):
    def shrink():
        monkeypatch.setattr(files, "CHUNK_BYTES", 1001)
        monkeypatch.setattr(text_rows, "BLOCK_BYTES", 9000)
        monkeypatch.setattr(split_text, "BYTES_IN_MEMORY", 0)

    return shrink


def damaged_day():
    rows = [f'{stamp};{n / 10};"Betrieb\nläuft";{n}' for n, stamp in enumerate(minutes(1440))]
    rows[700] = rows[700][:18]
    rows[900] += "\0\0\0"
    rows[1000] = rows[1000].replace(";100.0;", ";Err;")
    rows[1100] = rows[1100].replace(";110.0;", ";1.1e2;")
    rows[1200] = "time;T [°C];mode;count\r\n" + rows[1200]
    rows[1300] += "\r\n" + rows[1300]
    return "\r\n".join(["time;T [°C];mode;count", *rows, ""])


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_a_file_in_pieces_reads_like_a_whole_one(file, small_pieces, encoding):
    path = file(damaged_day().encode(encoding))
    whole = read(path)
    small_pieces()
    assert with_problems(read(path)) == with_problems(whole)
    assert dropped(whole) == [1402, 2604]
    assert [problem.line for problem in whole.problems] == [1402, 1802, 2604]
    assert (states(whole, "T")[999], values(whole)["T"][1099]) == (1, 110)


def test_without_a_temporary_folder_the_text_stays_in_memory(file, small_pieces, monkeypatch):
    path = file(damaged_day())
    whole = read(path)
    small_pieces()
    monkeypatch.setattr(tempfile, "tempdir", str(path.parent / "absent"))
    assert with_problems(read(path)) == with_problems(whole)


@pytest.mark.parametrize("separator", ";,")
def test_files_checked_together_read_like_single_ones(file, monkeypatch, separator):
    flaws = [
        *[lambda row: row] * 2,
        lambda row: row[:18],
        lambda row: row + ";7",
        lambda row: row + ";",
        lambda row: row + "\0\0",
        lambda row: row + "\x01",
        lambda row: row + "ä",
        lambda row: f"\n\n{row}\n{row}",
        lambda row: row.replace(";", ';"', 1),
        lambda row: row.replace(";", '";', 1),
        lambda row: f"time;U [°C];b\n{row}",
        lambda row: row.replace("-01-", "-13-"),
        lambda row: row.replace(".5", ".5x"),
    ]
    for number, flaw in enumerate(flaws * 2):
        rows = [f"{stamp};{n}.5;{number}" for n, stamp in enumerate(minutes(20, 20 * number))]
        at = 10 if number < len(flaws) else -(number % 2)
        text = "\n".join(
            ["Plant: roof", "time;T [°C];b", *rows[:at], flaw(rows[at]), *rows[at:][1:], ""]
        )
        path = file(text.replace(";", separator).encode("latin-1"), f"{number:02}.csv")
    monkeypatch.setattr(like_files, "_GROUP_BYTES", 2000)
    together = open_logs([path.parent])
    assert sum(each.tables[0].sound is None for each in together.contents) >= 5
    log = together.read([heading.name for heading in together.headings])
    monkeypatch.setattr(like_files, "LARGEST_FILE", 0)
    assert with_problems(log) == with_problems(read(path.parent))
    assert len(log.problems) >= 15


@pytest.mark.parametrize("mark", ".,")
def test_numbers_are_rounded_as_python_rounds_them(file, mark):
    chance = random.Random(1)
    short = [f"{chance.uniform(-80, 500):.{chance.randrange(13)}f}" for _ in range(500)]
    long = [f"{chance.uniform(-80, 500):.{chance.randrange(12, 18)}f}" for _ in range(500)]
    odd = ["-0", "007", ".5", "5.", "+4", "1e2", "-.25", "0.0", "1", "2"] * 50
    text = table("time;a;b;c", minutes(500), short, long, odd).replace(".", mark)
    expected = [list(map(float, cells)) for cells in (short, long, odd)]
    assert list(values(read(file(text), decimal=mark)).values()) == expected


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%f+01:00",
        "%d.%m.%y;%H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%H:%M:%S %d.%m.%Y",
        "%y/%m/%d %H:%M:%S",
        "%Y-%m-%d 00:00:00;%H:%M:%S",
    ],
)
def test_stamps_in_runs_read_like_single_ones(file, monkeypatch, pattern):
    chance, start = random.Random(2), datetime(2024, 3, 14, 9)
    cells = [(start + timedelta(seconds=150.25 * n)).strftime(pattern) for n in range(600)]
    for row in chance.sample(range(50, 600), 60):
        cell = cells[row]
        at = cell.rindex(":", 0, -6 if "+" in cell else None) + chance.choice([-5, -4, -2, 1, 2])
        cells[row] = cell[:at] + chance.choice("02469x") + cell[at + 1 :]
    path = file(table("date;time;a" if ";" in pattern else "time;a", cells, range(600)))
    in_runs = read(path)
    monkeypatch.setattr(batch_stamps, "allows_runs", lambda _: False)
    assert with_problems(in_runs) == with_problems(read(path))
    assert 400 < in_runs.rows < 600


def test_narrow_floats_are_read_as_their_shortest_decimals():
    chance = np.random.default_rng(1)
    columns = {
        "tenths": chance.uniform(-50, 300, 300).round(1),
        "noise": chance.uniform(-1, 1, 300),
        "wide": np.append(10 ** chance.uniform(-9, 12, 299), np.nan),
    }
    narrow = {name: cells.astype(np.float32) for name, cells in columns.items()}
    log = read(pl.DataFrame({"time": minutes(300)} | narrow), sentinels=False)
    for name, cells in narrow.items():
        np.testing.assert_array_equal(log.columns[name].values, [float(str(x)) for x in cells])
