"""Stands in for the plant file where none was named: the one beside the logs, or recognition."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Program
from diag.compiler.load.find import shipped_rulesets, shipped_rulesets_of
from diag.dsl.errors import InputError, error_in
from diag.dsl.messages import Message
from diag.runtime.controllers.wiring import recognise as recognise_controller
from diag.runtime.plant.mapping import feeds_by_name
from diag.runtime.plant.plant_file import Plant, load_plant
from diag.runtime.plant.set_params import with_params
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.recognise.guesses import Recognition

PLANT_FILE = "plant.toml"


def plant_file_beside(sources: Sequence[Any]) -> Path | None:
    """The one in the logs' folder, if all of them have the same."""
    if not all(isinstance(source, Path) for source in sources):
        return None
    try:
        files = [(each if each.is_dir() else each.parent) / PLANT_FILE for each in sources]
        return files[0] if len({f.resolve() for f in files}) == 1 and files[0].is_file() else None
    except (OSError, ValueError):
        return None


def instead_of(unstated: Plant, found: Plant) -> Plant:
    """Keeps the params that `--set` gave."""
    return with_params(found, list(unstated.stretches[0].values.get("param", {}).values()))


def recognised(plant: Plant, logs: OpenLogs) -> tuple[Plant, Recognition | None]:
    """None where nothing needs guessing, or nothing can be guessed."""
    if recognise_controller(logs, plant):
        return plant, None
    everything = program_to_run(shipped_rulesets())
    feeds, unclear = feeds_by_name(everything, logs.headings)
    if feeds and len(feeds) + len(unclear) >= len(logs.headings):
        return plant, None
    found = recognise_shipped(everything, logs, plant.read_options)
    if found.might_be and not feeds:
        raise _unproven(found, logs)
    if not found.rulesets:
        return plant, None
    options = replace(plant.read_options, changes_only=found.changes_only)
    made = replace(load_plant(found.as_plant_file()), rulesets=found.rulesets, read_options=options)
    return instead_of(plant, made), found


def _unproven(found: Recognition, logs: OpenLogs) -> InputError:
    candidates = (f"`{signal}`: {', '.join(its)}" for signal, its in found.left_open.items())
    message = Message(
        "kind_of_plant_unproven",
        "Neither names nor values prove what kind of plant this is. The values would fit "
        "`{ruleset}`, with these candidates: {candidates}.",
        ruleset=found.might_be,
        candidates="; ".join(candidates),
    )
    hint = Message(
        "confirm_kind_of_plant",
        "If it is one, `{command}` writes a plant file to check.",
        command=f"diag init LOGS --rules {found.might_be}",
    )
    files = {table.file for each in logs.contents for table in each.tables}
    return error_in(files.pop() if len(files) == 1 else None, message, hint)


def recognise_shipped(
    everything: Program, logs: OpenLogs, options: ReadOptions | None = None
) -> Recognition:
    """A column with a signal's own name brings in its ruleset, unless the log speaks against it.

    With the `options` that the logs were opened with, a long log is not parsed whole.
    """
    from diag.runtime.recognise.knowledge import load_knowledge
    from diag.runtime.recognise.recognise import recognise

    knowledge = load_knowledge(everything)
    found = recognise(logs, knowledge, options=options)
    feeds = feeds_by_name(everything, logs.headings)[0]

    def brings_ruleset(signal: str, column: str) -> bool:
        kind = knowledge.kinds.get(signal.partition(".")[0])
        # A heat pump's `pump_speed` makes it no solar plant, nor does `alarm` the reverse.
        may_join = kind is None or kind.only_with in found.rulesets
        return not found.rulesets or "." in column or ("_" in column and may_join)

    named = shipped_rulesets_of(
        [n for n, f in feeds.items() if f and brings_ruleset(n, f.columns[0])]
    )
    if set(named) <= set(found.rulesets):
        return found
    return recognise(
        logs, knowledge, list(dict.fromkeys([*found.rulesets, *named])), options=options
    )


def remarks(found: Path | None, recognition: Recognition | None) -> Iterator[Message]:
    """What every output must tell, also one that is sent on without the summary."""
    if found:
        yield Message("plant_file_found", "Used the `{name}` beside the logs.", name=found.name)
    for signal, guess in recognition.guesses.items() if recognition else ():
        if guess.doubt:
            yield Message(
                "guess_doubtful",
                "`{column}` was taken for `{signal}`, but {doubt}.",
                column=" + ".join(guess.columns),
                signal=signal,
                doubt=guess.doubt,
            )
