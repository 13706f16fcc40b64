"""The job that looks at a plant's logs: which rules apply, and which column may be which signal."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Program
from diag.compiler.load.find import shipped_rulesets
from diag.dsl.errors import InputError
from diag.dsl.support.decode import decode
from diag.i18n.catalogue import LANGUAGES
from diag.output.model.wording import Wording
from diag.portal.confine import PLANT_FILE
from diag.portal.texts import Record, in_each_language, kept_errors
from diag.portal.work.compose import own_plant, rulesets_of, whole_plant
from diag.portal.work.order import STORE, report_progress, upload_folder
from diag.runtime.arrays import DAY
from diag.runtime.controllers.wiring import recognise as recognise_controller
from diag.runtime.plant.plant_file import Plant
from diag.runtime.readers import OpenLogs, open_logs
from diag.runtime.readers.files import SourceFile, find_files
from diag.runtime.readers.formats.detect import FileReader
from diag.runtime.readers.log import Column, Log
from diag.runtime.readers.tables import NotALogError
from diag.runtime.recognise.guesses import Recognition
from diag.runtime.time.clock import Clock
from diag.runtime.unknown_plant import recognise_shipped

_DAYS_SHOWN = 3
_POINTS = 144
_FEWEST_FILES_TO_SKIP = 4
_NOTHING_GUESSED: Record = {"groups": [], "columns": [], "changes_only": False}
_MOST_COLUMNS_DRAWN = 300


def survey(order: Record) -> Record:
    is_new = not order["is_confirmed"]
    sources = [upload_folder(n) for n in order["uploads"]] or [Path(STORE)]
    report_progress("reading", 15)
    # Until a plant has a plant file, its uploads may bring one or be a known controller's card.
    files = find_files(sources) if is_new and not order["plant_file"].strip() else []
    told = _plant_file_among(files)
    plant = own_plant(told.get("plant_file") or order["plant_file"])
    logs = _one_log_of_a_card(files, plant) or open_logs(sources, plant.read_options)
    profile = recognise_controller(logs, plant)
    told |= {"titles": logs.titles, "name": plant.name, "controller": profile and profile.name}
    if profile and is_new:  # Its channels are known, so there is nothing to guess or to draw.
        rulesets = rulesets_of(plant, sources) if plant.rulesets else list(profile.rulesets)
        return told | _NOTHING_GUESSED | {"rulesets": rulesets}

    report_progress("recognising", 45)
    everything = program_to_run(shipped_rulesets())
    found = Recognition() if profile else recognise_shipped(everything, logs, plant.read_options)
    is_stated = not is_new or plant.rulesets or plant.stretches[0].signals
    rulesets = rulesets_of(plant, sources) if is_stated else list(found.rulesets)
    report_progress("drawing", 80)
    groups = _groups(everything, found)
    if not is_new:
        groups += [x for x in _own_groups(order, sources) if x["name"] not in everything.rulesets]
    return told | {
        "rulesets": rulesets,
        "is_stated": bool(is_stated),
        "groups": groups,
        "found": found.as_plant_file(),
        "changes_only": found.changes_only,
        **_columns(logs, found),
    }


def _one_log_of_a_card(files: list[SourceFile], plant: Plant) -> OpenLogs | None:
    """One log tells a known controller, so the others can wait for the import."""
    if len(files) < _FEWEST_FILES_TO_SKIP:
        return None
    largest, options = max(files, key=lambda file: file.size), plant.read_options
    try:
        log = OpenLogs([FileReader(options, [largest]).read(largest)], [], options)
    except (InputError, NotALogError):
        return None
    return log if recognise_controller(log, plant) else None


def _plant_file_among(uploaded: list[SourceFile]) -> Record:
    """As `diag run` uses the one beside the logs."""
    files = [file for file in uploaded if Path(file.name).name == PLANT_FILE]
    if len(files) != 1:
        return {}
    try:
        text = decode(files[0].read_bytes(), PLANT_FILE)
        own_plant(text)
    except InputError as error:
        return {"plant_file_errors": kept_errors(error.diagnostics)}
    return {"plant_file": text}


def _own_groups(order: Record, sources: list[Path]) -> list[Record]:
    try:
        program = program_to_run(whole_plant(order, sources).rulesets)
    except InputError:
        return []  # The plant's page says what is wrong, and the shipped signals can be mapped.
    return _groups(program, Recognition())


def _groups(program: Program, found: Recognition) -> list[Record]:
    """For each ruleset that has signals: these, and what was guessed for them."""
    wordings = {x: Wording(x, program, Clock.unknown()) for x in LANGUAGES}
    groups: dict[str, Record] = {}
    for name, signal in program.of_stage("signal").items():
        if signal.mark:
            continue
        words = program.rulesets[signal.ruleset]
        title = {x: words.in_language(x) or signal.ruleset for x in LANGUAGES}
        group = {"name": signal.ruleset, "title": title, "signals": []}
        guess = found.guesses.get(name)
        doubt = guess.doubt if guess else None
        groups.setdefault(signal.ruleset, group)["signals"].append(
            {
                "name": name,
                "label": {x: wording.label(signal) for x, wording in wordings.items()},
                "unit": signal.type.unit.symbol,
                "certainty": guess and guess.certainty,
                "doubt": doubt and in_each_language(lambda say: say(doubt)),  # noqa: B023
                "candidates": found.left_open.get(name, ()),
            }
        )
    return list(groups.values())


def _columns(logs: OpenLogs, found: Recognition) -> Record:
    guessed = [column for guess in found.guesses.values() for column in guess.columns]
    names = list(dict.fromkeys([*guessed, *(heading.name for heading in logs.headings)]))
    log = logs.read(names[:_MOST_COLUMNS_DRAWN])
    rows = _liveliest_days(
        log, [log.columns[x] for x in guessed or log.columns if x in log.columns]
    )
    edges = (log.clock.moment(int(log.time[n])).date() for n in (rows.start, rows.stop - 1))
    columns = [
        {"name": each.name, "aliases": each.aliases, "unit": each.unit or ""}
        | (_curve(log, log.columns[each.name], rows) if each.name in log.columns else {})
        for each in logs.headings
    ]
    return {"columns": columns, "shown": list(map(str, edges))}


def _liveliest_days(log: Log, columns: list[Column]) -> slice:
    """The rows of the few days in which most columns move, as a pump does only in the sun."""
    block = (log.time - log.time[0] + log.clock.to_local(log.time[:1])[0] % DAY) // DAY
    starts = np.flatnonzero(np.diff(block // _DAYS_SHOWN, prepend=-1))
    counts = np.diff(starts, append=len(block))
    score = np.zeros(len(starts))
    for column in columns:
        swing = np.fmax.reduceat(column.values, starts) - np.fmin.reduceat(column.values, starts)
        swing = np.where(np.isfinite(swing), swing, 0)
        score += swing / (swing.max() or 1)
    best = int(np.argmax((score + 1) * counts))
    return slice(int(starts[best]), int(starts[best] + counts[best]))


def _curve(log: Log, column: Column, rows: slice) -> Record:
    """Means of even stretches of time, from 0 for the lowest to 100 for the highest."""
    time, values = log.time[rows], column.values[rows]
    known = np.isfinite(values)
    if not known.any():
        return {}
    slots = ((time - time[0]) * (_POINTS / (time[-1] - time[0] + 1))).astype(np.intp)[known]
    counts, low, high = np.bincount(slots), float(values[known].min()), float(values[known].max())
    shares = (values[known] / 2 - low / 2) / (high / 2 - low / 2 or 1)  # Halves cannot overflow.
    means = np.bincount(slots, shares)[counts > 0] / counts[counts > 0]
    points = zip(np.flatnonzero(counts).tolist(), np.rint(100 * means).astype(int), strict=True)
    curve = " ".join(f"{x},{100 - y}" for x, y in points)
    return {"curve": curve, "range": None if column.labels else [low, high]}
