"""The passes over meters and counters: their form, their steps, and whether they count at all."""

from __future__ import annotations

import numpy as np

from diag.runtime.arrays import SECOND, Numbers, Truths, truths
from diag.runtime.cleaning import amounts, peaks, report
from diag.runtime.cleaning.entries import Entries, Mask
from diag.runtime.cleaning.meters import Limits, Mended, Meter, standstills
from diag.runtime.cleaning.state import Cleaning
from diag.runtime.time.scans import meter_steps


def clean_meters(work: Cleaning) -> None:
    meters = _meters(work)
    for (name, limits), running in zip(meters.items(), _running(work, meters), strict=True):
        data = work.signals[name]
        # A meter that the plant file maps anew from some date is taken stretch by stretch.
        forms = [
            each
            for n, each in enumerate(data.forms or ((0, None),))
            if n == 0 or each[1] != data.forms[n - 1][1]
        ]
        stops = [first for first, _ in forms[1:]] + [len(work.samples)]
        gained = np.full(len(work.samples), np.nan) if len(forms) > 1 else None
        for (first, form), stop in zip(forms, stops, strict=True):
            own = _clean_stretch(work, name, limits, running, slice(first, stop), form)
            if gained is None:
                gained = own
            else:
                gained[first:stop] = (_steps(work, name) if own is None else own)[first:stop]
        if gained is not None:
            totals = np.nancumsum(gained) - gained
            work.excuse(name, np.isnan(totals) & ~np.isnan(work.signals[name].believed))
            work.change(name, kept=totals, dropped=None, amounts=gained)


def drop_standing_meters(work: Cleaning) -> None:
    meters = _meters(work)
    for (name, limits), running in zip(meters.items(), _running(work, meters), strict=True):
        if running is None or not len(entries := work.entries(name)):
            continue
        ran = _time_up_to(work, entries, running > 0)
        stood = entries.samples_of(standstills(entries, limits, ran))
        judged = truths(stood) * (stood | ((running > 0) & ~np.isnan(work.signals[name].believed)))
        distrust(work, name, judged)
        work.drop(name, stood, report.METER_STANDS, excused=True)


def distrust(work: Cleaning, name: str, truth: Truths) -> None:
    """One line that holds is enough, and so is one that could be judged."""
    if (before := work.signals[name].distrusted) is not None:
        known = np.where((before == 0) | (truth == 0), before + truth, np.maximum(before, truth))
        truth = known.astype(np.int8)
    work.change(name, distrusted=truth)


def _meters(work: Cleaning) -> dict[str, Limits]:
    return {
        name: Limits(
            most,
            work.habit(name, "usually below"),
            work.habit(name, "counts at least"),
            work.program.definitions[name].type.unit.factor,
        )
        for name in work.numbers
        if (most := work.habit(name, "counts at most"))
    }


def _running(work: Cleaning, meters: dict[str, Limits]) -> list[Truths | None]:
    asked = {name: work.program.trust.truths(name, "counts at least") for name in meters}
    answers = iter(work.evaluate([each for found in asked.values() for each in found]))
    return [next(answers) if found else None for found in asked.values()]


def _time_up_to(work: Cleaning, entries: Entries, held: Mask, gaps_too: bool = False) -> Numbers:
    """For each entry, and then for the log's end: the seconds before it in which this held."""
    samples = work.samples
    seconds = samples.lengths * held
    if gaps_too:
        seconds[:-1] += samples.start[1:] - samples.end[:-1]
    so_far: Numbers = np.append(0, np.cumsum(seconds)) / SECOND
    return so_far if entries.rows is None else so_far[np.append(entries.rows, len(samples))]


def _steps(work: Cleaning, name: str) -> Numbers:
    return meter_steps(work.signals[name].believed)[0]


def _only_resets(mended: Mended, values: Numbers) -> bool:
    """Then `increase` gets it right as it is, and the rules go on seeing the meter's own level."""
    if mended.strays.any() or mended.leaps.any():
        return False
    return bool(np.isclose(np.nansum(meter_steps(values)[0]), mended.totals[-1] - mended.totals[0]))


def _clean_stretch(
    work: Cleaning, name: str, limits: Limits, running: Truths | None, rows: slice, form: str | None
) -> Numbers | None:
    """Returns what each sample gained, unless the column holds a total."""
    data, samples, clock = work.signals[name], work.samples, work.inputs.clock
    values = np.full(len(samples), np.nan)
    values[rows] = data.believed[rows]
    entries, known = Entries.of(values, samples.start, data.own_rows), ~np.isnan(values)
    if not len(entries):
        return None
    stated, form = form, form or amounts.recognise(entries, limits, clock)
    if form == amounts.DAILY:
        distrust(work, name, truths(known) * known)
        work.drop(name, known, report.DAILY_AMOUNT, excused=True)
    elif form != "total":
        if not stated:
            work.note(name, known, report.AMOUNTS)
        with np.errstate(all="ignore"):
            gained = amounts.gains(values, entries, form, samples, clock)
            rates = Entries.of(gained * SECOND / samples.lengths, samples.start, None)
        if len(rates) and form != "amount before":
            wrong = np.abs(rates.values) > limits.most
            wrong |= peaks.peaks(rates, limits.usual or limits.most)
            work.drop(name, too_much := rates.samples_of(wrong) & known, report.PEAK)
            gained[too_much] = np.nan
        return gained
    else:
        possibly = np.ones(len(samples), np.bool_) if running is None else running >= 0
        busy = _time_up_to(work, entries, possibly, gaps_too=True)
        mended = Meter(entries, limits, busy).mended()
        if mended and not _only_resets(mended, values):
            kept = np.where(known, entries.spread(mended.totals), data.believed)
            work.change(name, kept=kept, dropped=None)
            work.drop(name, entries.samples_of(mended.strays) & known, report.METER_STRAY)
            leapt = np.zeros(len(samples), np.bool_)
            leapt[entries.row(np.flatnonzero(mended.leaps))] = True
            work.note(name, leapt, report.METER_LEAP)
    return None
