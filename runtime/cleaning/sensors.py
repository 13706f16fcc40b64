"""The first pass: readings that are impossible in themselves."""

from __future__ import annotations

import numpy as np

from diag.compiler.ir.folding import tolerance
from diag.dsl.messages import Message
from diag.runtime.arrays import SECOND, give_memory_back
from diag.runtime.cleaning import leaps, logger, peaks, report
from diag.runtime.cleaning.entries import Entries, Mask, painted, stretches_of
from diag.runtime.cleaning.state import Cleaning
from diag.runtime.signals.inputs import ROWS_OF_A_LONG_LOG

Found = dict[Message, Mask]
"""By reason, the samples to set aside."""


def clean_sensors(work: Cleaning) -> None:
    logged = dict(work.signals)
    names = sorted(work.numbers, key=lambda name: name in work.facts.second_names)
    found = {name: _impossible(work, name) for name in names}
    _keep_what_may_be_true(work, found)
    for name in names:
        if found[name]:
            work.change(name, dropped=logged[name].dropped)
    _drop_rows_of_one_number(work, found)
    for name in names:
        for reason, rows in found[name].items():
            work.drop(name, rows, reason)


def _impossible(work: Cleaning, name: str) -> Found:
    """Each finding is taken out at once, so that it does not mislead the search for the next."""
    found: Found = {}
    if len(work.samples) > ROWS_OF_A_LONG_LOG:
        give_memory_back()

    def take_out(entries: Entries, reason: Message, rows: Mask) -> Entries:
        if not rows.any():
            return entries
        found[reason] = rows
        work.drop(name, rows, None)
        return work.entries(name)

    def among(entries: Entries, reason: Message, chosen: Mask) -> Entries:
        return take_out(entries, reason, entries.samples_of(chosen)) if chosen.any() else entries

    is_meter = "counts at most" in work.program.trust.habits.get(name, ())
    usual = None if is_meter else work.habit(name, "usually below")
    amount, span = (work.habit(name, "changes at most", n) for n in (0, 1))
    _end_if_silent(work, name, must_move=bool(amount), judged=bool(amount or usual))
    x, (low, high) = work.signals[name].values, work.plausible(name)
    least, most, _ = work.signals[name].believed_range
    entries = work.entries(name)
    if usual and most > usual:
        unit = work.signals[name].column_unit or work.program.definitions[name].type.unit
        entries = among(entries, report.UNSIGNED, peaks.unsigned(entries, usual, unit))
    if least < low or most > high:
        outside = (x < low - tolerance(low)) | (x > high + tolerance(high))
        entries = take_out(entries, report.OUT_OF_RANGE, outside)
    if usual and max(most, -least) > usual and len(entries):
        entries = among(entries, report.PEAK, peaks.peaks(entries, usual))
    if amount and span and not leaps.is_calm(entries, pace := leaps.Pace(amount, span * SECOND)):
        listed = work.habit(name, "placeholders") or ()
        chosen = leaps.placeholders(entries, pace, listed, _after_gap(work, entries))
        entries = among(entries, report.PLACEHOLDER, chosen)
        if len(entries):
            chosen = leaps.spikes(entries, pace, _after_gap(work, entries))
            entries = among(entries, report.SPIKE, chosen)
            among(entries, report.SCALE_END, leaps.scale_ends(entries, pace))
    return found


def _after_gap(work: Cleaning, entries: Entries) -> Mask:
    """The entries before which the log has a gap."""
    marked = np.zeros(len(entries) + 1, np.bool_)
    marked[entries.first_from(work.samples.breaks[:-1])] = True
    return marked[:-1]


def _end_if_silent(work: Cleaning, name: str, must_move: bool, judged: bool) -> None:
    """The log never had the values that were carried on, so they go from `reading` too."""
    data = work.signals[name]
    if data.own_rows is None or not judged or np.isnan(data.values[-1]):
        return
    if (end := logger.end_of(work.entries(name), work.samples, must_move)) is not None:
        over = np.arange(len(data.values)) >= end
        work.change(name, values=np.where(over, np.nan, data.values))
        work.note(name, over, report.ENDED)


def _keep_what_may_be_true(work: Cleaning, found: dict[str, Found]) -> None:
    """`may leap while` is asked only where something leapt."""
    leapt = [
        (name, reason, condition)
        for name in found
        for condition in work.program.trust.truths(name, "may leap while")
        for reason in (report.SPIKE, report.PEAK)
        if reason in found[name]
    ]
    answers = work.evaluate([condition for _, _, condition in leapt]) if leapt else []
    for (name, reason, _), truth in zip(leapt, answers, strict=True):
        if truth is not None:
            first, stop = stretches_of(found[name][reason])
            so_far = np.append(0, np.cumsum(truth > 0))
            false = so_far[np.minimum(stop + 1, len(truth))] == so_far[np.maximum(first - 1, 0)]
            found[name][reason] = painted(len(truth), first[false], stop[false])


def _drop_rows_of_one_number(work: Cleaning, found: dict[str, Found]) -> None:
    """Where one column's number is impossible, the same number in the others is no reading."""
    masks = [rows for reasons in found.values() for rows in reasons.values()]
    sensors = work.sensors(work.numbers)
    if not masks or len(sensors) < 2:
        return
    suspect = np.flatnonzero(np.logical_or.reduce(masks))
    alike, whole = logger.same_number(sensors, suspect), np.zeros(len(work.samples), np.bool_)
    hit = {name: np.zeros_like(whole) for name in alike}
    for name, rows in hit.items():
        rows[alike[name]] = True
        for impossible in found[name].values():
            whole |= rows & impossible
    if not whole.any():
        return
    for name in work.covered:
        data = work.signals[name]
        if data.is_truth:
            work.drop(name, logger.flickers(data.values, whole), report.SAME_NUMBER, excused=True)
        for other, rows in hit.items():
            if other == name or np.array_equal(data.values[whole], sensors[other].values[whole]):
                work.drop(name, rows & whole, report.SAME_NUMBER)
                break
