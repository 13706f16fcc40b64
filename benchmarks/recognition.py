"""Prints the tables of docs/recognition.md. `DIAG_REAL_LOGS` names the folder of the real logs."""

from __future__ import annotations

import os
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.plants import solar_year
from benchmarks.recognition_headers import under_all_headers
from benchmarks.recognition_logs import (
    KnownLog,
    declared_unit,
    irrelevant_columns,
    real_logs,
    shipped,
    simulated_logs,
)
from diag.dsl.units import parse_unit
from diag.runtime.readers import open_logs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.readers.values.headings import parse_heading
from diag.runtime.recognise.guesses import Guess, Recognition
from diag.runtime.unknown_plant import recognise_shipped

_FIRST_SEED = 20000
"""The points were tuned on the plants from 1000 and from 9000."""
_ESSENTIAL = {
    "solar": ("solar.collector_temp", "solar.tank_bottom_temp", "solar.pump"),
    "heat_pump": ("heat_pump.compressor", "heat_pump.supply_temp", "heat_pump.return_temp"),
}
_DRIVES = {
    "solar.pump": ("solar.pump_speed",),
    "heat_pump.compressor": ("heat_pump.compressor_speed", "heat_pump.compressor_frequency"),
}
"""A switch is rightly read off these too."""
_SAME = (
    {"solar.ambient_temp", "heat_pump.outdoor_temp"},
    {"energy.tank_temp", "heat_pump.hot_water_temp"},
)
_PLAIN_WORDS = ("on", "true", "an", "aan", "100", "255")


@dataclass(frozen=True)
class Outcome:
    found: Recognition
    right: set[str]
    wrong: dict[str, tuple[str, ...]]


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def presented(log: KnownLog, hidden: bool, number: int) -> tuple[pl.DataFrame, dict[str, str]]:
    """Shuffled, and with irrelevant columns. Also gives each column's name in the original."""
    random, units = np.random.default_rng(number), log.stated_units
    if units is None:  # Every other simulated log loses its units with its names.
        units = log.units if hidden and number % 2 else {}
    columns = {_with_unit(c, units.get(c)): log.table[c] for c in log.table.columns[1:]}
    columns |= {name: pl.Series(x) for name, x in irrelevant_columns(log.table, random).items()}
    table, origins = {"time": log.table["time"]}, {}
    for place, cell in enumerate(random.permutation(list(columns)).tolist()):
        heading = parse_heading(cell)
        shown = _with_unit(f"x{place + 100}", heading.unit) if hidden else cell
        table[shown], origins[parse_heading(shown).name] = columns[cell], heading.name
    return pl.DataFrame(table), origins


def _is_right(
    log: KnownLog, signal: str, guess: Guess, columns: tuple[str, ...], unit: str
) -> bool:
    if signal == "energy.room_temp":
        return columns == ("Living room",)
    same = next((each for each in _SAME if signal in each), {signal, *_DRIVES.get(signal, ())})
    if not any(columns in log.truth.get(each, ()) for each in same):
        return False
    if word := log.words.get(columns[0]):
        on = [str(each) for each in guess.on]
        return word in on if on else word.lower() in _PLAIN_WORDS
    true_unit, declared = log.units.get(columns[0]), declared_unit(signal)
    if true_unit == "tenths":
        return guess.factor == 0.1
    spellings = (guess.unit or unit or declared, true_unit or declared) if declared else ()
    sizes = {parse_unit(each.replace("rps", "Hz")).factor for each in spellings if each}
    is_kelvin = (guess.unit or unit) == "K"
    return abs(guess.factor) == 1 and len(sizes) <= 1 and is_kelvin == (true_unit == "K")


def tried(log: KnownLog, hidden: bool, number: int = 0) -> Outcome:
    table, origins = presented(log, hidden, number)
    logs = open_logs([table])
    found, right, wrong = recognise_shipped(shipped(), logs), set(), {}
    units = {heading.name: heading.unit or "" for heading in logs.headings}
    for signal, guess in found.guesses.items():
        columns = tuple(sorted(origins[each] for each in guess.columns))
        if _is_right(log, signal, guess, columns, units[guess.columns[0]]):
            right.add(signal)
        else:
            wrong[signal] = columns
    right |= {signal for signal, drives in _DRIVES.items() if right.intersection(drives)}
    return Outcome(found, right, wrong)


def _counted(log: KnownLog, outcome: Outcome) -> Counter[str]:
    roles = {signal for signal in log.truth if signal.startswith(("solar.", "heat_pump."))}
    driven = {signal for signal, drives in _DRIVES.items() if roles.intersection(drives)}
    essential = (roles | driven).intersection(_ESSENTIAL.get(log.kind, ()))
    return Counter(
        logs=1,
        essential=len(essential),
        essential_right=len(essential & outcome.right),
        roles=len(roles),
        right=len(roles & outcome.right),
        mapped=len(outcome.found.guesses),
        wrong=len(outcome.wrong),
    )


def trial(cases: Iterable[tuple[KnownLog, bool]]) -> None:
    """Each case is a log, and whether its names are hidden."""
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for number, (log, hidden) in enumerate(cases):
        outcome = tried(log, hidden, number)
        counts[log.kind, "hidden" if hidden else "given"] += _counted(log, outcome)
        for signal, columns in outcome.wrong.items():
            certainty = outcome.found.guesses[signal].certainty
            print(f"Wrong in {log.name}: {signal} = {' + '.join(columns)}, {certainty}")
    print(
        "| Plants | Names | Logs | Essential signals right | All signals right | Mapped wrongly |"
    )
    print("|---|---|---|---|---|---|")
    for (kind, naming), n in sorted(counts.items()):
        shares = (("essential_right", "essential"), ("right", "roles"), ("wrong", "mapped"))
        cells = [f"{100 * n[a] / max(n[b], 1):.1f} % of {n[b]}" for a, b in shares]
        print(f"| {kind} | {naming} | {n['logs']} | {' | '.join(cells)} |")


def all_cases(simulated: list[KnownLog], real: list[KnownLog]) -> Iterator[tuple[KnownLog, bool]]:
    yield from ((log, True) for log in (*simulated, *real))
    yield from ((log, False) for log in (*under_all_headers(simulated, 3), *real))


def speed(scratch: Path) -> None:
    """In seconds of processor time, with reading the columns and the knowledge."""
    year = solar_year(faulty=False).log
    names = {f"x{n}": name for n, name in enumerate(year.columns) if n}
    year = year.rename({name: hidden for hidden, name in names.items()})
    days, random = year.slice(150 * 1440, 2 * 1440).gather_every(5), np.random.default_rng(0)
    walks = 30 + random.normal(0, 0.3, (2000 - days.width + 1, len(days))).cumsum(axis=1)
    wide = days.hstack(pl.DataFrame({f"y{n}": each.round(1) for n, each in enumerate(walks)}))
    program = shipped()
    for title, table in (("A plant-year of minutes", year), ("2,000 columns of two days", wide)):
        table.write_csv(scratch / "log.csv")
        logs, start = open_logs([scratch / "log.csv"]), time.process_time()
        found = recognise_shipped(program, logs, ReadOptions())
        seconds = time.process_time() - start
        right = sum(s == f"solar.{names.get(g.columns[0])}" for s, g in found.guesses.items())
        print(f"{title}, as CSV without names: {seconds:.2f} s")
        print(f"  {right} of {len(names)} signals right, {len(found.guesses) - right} wrong")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))  # First, so that nothing is loaded yet.
    folder = os.environ.get("DIAG_REAL_LOGS")
    real = list(real_logs(Path(folder))) if folder else []
    trial(all_cases(list(simulated_logs(_FIRST_SEED)), real))
