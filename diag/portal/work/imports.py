"""Brings the job's copy of the store up to date with the uploads."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from diag.dsl.errors import InputError
from diag.portal.texts import Record, in_each_language, kept_errors
from diag.portal.work.order import STORE, report_progress, upload_folder
from diag.runtime.plant.plant_file import Plant
from diag.runtime.readers.log import Problem
from diag.runtime.readers.problems import DROPPED_CODES
from diag.runtime.set_up import meanings_for_reading
from diag.runtime.store.import_logs import Imported, import_logs

_PERCENT_FOR_READING = 45


def import_uploads(order: Record, plant: Plant) -> dict[str, Record]:
    """For each new upload, what it added or why it was refused.

    `reread` names the earlier ones, if the store must be made anew. Those must all still read.
    """
    if order["reread"]:
        _reread(order["reread"], plant)
    told = {}
    for done, number in enumerate(order["uploads"]):
        report_progress("reading", _PERCENT_FOR_READING * (done + 0.2) / len(order["uploads"]))
        try:
            told[str(number)] = _told(_import([number], plant), number)
        except InputError as error:
            told[str(number)] = {"errors": kept_errors(error.diagnostics)}
    return told


def _reread(numbers: list[int], plant: Plant) -> None:
    report_progress("reading", 5)
    try:
        _import(numbers, plant)
    except InputError:
        if len(numbers) == 1:
            raise
        # Together they may pass a limit, or differ in a way that one after the other does not.
        for number in numbers:
            _import([number], plant)


def _import(numbers: list[int], plant: Plant) -> Imported:
    folders = [upload_folder(number) for number in numbers]
    meanings = partial(meanings_for_reading, plant)
    return import_logs(folders, Path(STORE), plant.read_options, meanings=meanings)


def _told(done: Imported, number: int) -> Record:
    added = {
        "rows": done.added_rows,
        "values": done.added_values,
        "conflicts": done.conflicts,
        "problems": len(done.problems),
        "dropped": sum(each.message.code in DROPPED_CODES for each in done.problems),
    }
    return {"added": added, "problems": [_problem(each, number) for each in done.problems]}


def _problem(problem: Problem, number: int) -> Record:
    file = Path(problem.file).as_posix().removeprefix(f"{upload_folder(number)}/")
    text = in_each_language(lambda say: say(problem.message))
    return {"file": file, "line": problem.line, "text": text, "code": problem.message.code}


def drop_notes_on_files_in_use(uploads: dict[str, Record], remaining: list[Problem]) -> None:
    """An import says of a card's settings that they are no log. A run knows what they are."""
    unused = {Path(each.file).name for each in remaining}
    for told in (each for each in uploads.values() if "added" in each):
        told["problems"] = [
            each
            for each in told["problems"]
            if each["code"] != "kept_in_store" or Path(each["file"]).name in unused
        ]
        told["added"]["problems"] = len(told["problems"])
