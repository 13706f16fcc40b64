"""`diag learn`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from diag.cli.options import End, Format, Lang, Language, Logs, MoreRules, PlantFile, Start
from diag.dsl.messages import Message, phrase

if TYPE_CHECKING:
    from diag.output.model.wording import Wording
    from diag.runtime.baseline.learn import Outcome, Progress
    from diag.runtime.learn_baseline import Learning
    from diag.runtime.plant.plant_file import Plant

_SEASONS = {
    "Dec–Feb": phrase("Dec–Feb"),
    "Mar–May": phrase("Mar–May"),
    "Jun–Aug": phrase("Jun–Aug"),
    "Sep–Nov": phrase("Sep–Nov"),
}


def command(
    logs: Logs,
    plant: PlantFile = None,
    rules: MoreRules = None,
    start: Start = None,
    end: End = None,
    seasons: Annotated[
        bool, typer.Option("--seasons", help="Keep one band for each season.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to write, if not to the plant file's `baseline`."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier baseline.")] = False,
    output: Annotated[
        Format, typer.Option("--format", help="For people or scripts.")
    ] = Format.text,
    lang: Lang = Language.en,
) -> None:
    """Learn a baseline from a period in which the plant was sound."""
    from diag.cli.commands.run import warn
    from diag.dsl.errors import Diagnostic, printable
    from diag.output.model.wording import Wording
    from diag.output.terminal.progress import progress_on_terminal
    from diag.runtime.learn_baseline import learn_from_logs
    from diag.runtime.plant.plant_file import load_plant

    described = load_plant(plant)
    inputs = [*logs, *map(Path, rules or []), *filter(None, [plant])]
    target = _target(out, described, inputs, force)
    with progress_on_terminal(lang.value, phrase("Reading and learning")) as progress:
        learning = learn_from_logs(
            logs, described, rules or [], start, end, seasons, progress.files
        )
    diagnosis, say = learning.diagnosis, Wording.of(learning.diagnosis.findings, lang.value)
    problems = [each for each in diagnosis.problems if Path(each.file or "").name != target.name]
    warn(replace(diagnosis, problems=problems), lang.value)
    _require_something_learnt(learning, say)
    learning.write(target)
    if found := [f for f in diagnosis.findings.detected() if f.severity != "info"]:
        titles = "; ".join(say.label(fault.rule) for fault in found)
        doubt = Message(
            "learn_period_unsound",
            "Is this period sound? `diag run` finds in it: {titles}.",
            titles=titles,
        )
        print(Diagnostic(doubt, level="warning").render(say), file=sys.stderr)
    if output is Format.json:
        print(json.dumps(_as_json(learning, target), indent=2))
        return
    lines = [line for each in learning.outcomes for line in _lines(each, say)]
    lines.append(Message("learn_written", "Wrote {file}.", file=target))
    if described.baseline is None or described.baseline.resolve() != target.resolve():
        lines.append(
            Message(
                "learn_name_baseline",
                'Name it at the top of the plant file, as in `baseline = "baseline.json"`.',
            )
        )
    print("\n".join(printable(say(line)) for line in lines))


def _target(out: Path | None, plant: Plant, inputs: list[Path], force: bool) -> Path:
    from diag.dsl.errors import error_in

    target = out or plant.baseline
    if target is None:
        hint = Message(
            "learn_target_missing_hint",
            'Put `baseline = "baseline.json"` at the top of the plant file, or give `--out`.',
        )
        raise error_in(
            None, Message("learn_target_missing", "Nothing says where the baseline belongs."), hint
        )
    inputs += [each for each in plant.rulesets if isinstance(each, Path)]
    inputs += plant.weather.logs if plant.weather else ()
    try:
        if not target.exists():
            return target
        if not target.is_file() or any(each.exists() and each.samefile(target) for each in inputs):
            raise error_in(
                target,
                Message("learn_target_is_input", "This is a folder, or one of the inputs."),
                Message("learn_target_is_input_hint", "Name another file."),
            )
    except (OSError, ValueError) as error:
        raise error_in(
            target,
            Message("output_unwritable", "Cannot write this file: {reason}.", reason=str(error)),
        ) from None
    if not force:
        raise error_in(
            target,
            Message("learn_target_exists", "This file exists already."),
            Message("learn_target_exists_hint", "`--force` replaces it."),
        )
    # Another file may be one log in a folder of logs, so make sure that it is a baseline.
    if target != plant.baseline:
        _require_baseline(target)
    return target


def _require_baseline(path: Path) -> None:
    from diag.dsl.errors import InputError, error_in
    from diag.runtime.baseline.file import read_baseline

    try:
        read_baseline(path)
    except InputError:
        message = Message(
            "learn_target_not_baseline",
            "This is not a baseline that can be read, so it is not replaced.",
        )
        raise error_in(
            path,
            message,
            Message("learn_target_not_baseline_hint", "Remove it, or name another file."),
        ) from None


def _require_something_learnt(learning: Learning, say: Wording) -> None:
    from diag.dsl.errors import Diagnostic, InputError, error_in

    if not learning.outcomes:
        hint = Message(
            "nothing_to_learn_hint",
            "Only `learnt(…)` and `deviation(…)` need a baseline, as in the ruleset `pump_start`.",
        )
        raise error_in(
            None, Message("nothing_to_learn", "These rules have nothing to learn."), hint
        )
    too_few = [each for each in learning.outcomes if each.progress and each.learnt is None]
    if too_few or all(each.learnt is None for each in learning.outcomes):
        reasons = [line for each in too_few or learning.outcomes for line in _lines(each, say)]
        raise InputError(
            *map(
                Diagnostic, [*reasons, Message("learn_nothing_written", "No baseline was written.")]
            )
        )


def _lines(outcome: Outcome, say: Wording) -> Iterator[Message]:
    from diag.runtime.judge.findings import Reason

    definition = outcome.lesson.definition
    label = say.label(definition)
    if outcome.missing:
        names = tuple(sorted(outcome.missing - {"baseline"}))
        if names:
            why = say.reason_by_name(Reason("missing", names))
            yield Message(
                "learn_input_missing", "{label}: not learnt. {why}.", label=label, why=why
            )
        else:
            yield Message(
                "learn_depends_on_unlearnt",
                "{label}: not learnt. It builds on the above.",
                label=label,
            )
    elif isinstance(outcome.learnt, float):
        # A `let` that holds more than the `learnt(…)` has a unit of its own.
        whole = definition.node is outcome.lesson.node
        value = say.value(outcome.learnt, definition.type) if whole else say("learnt")
        yield Message.joined([label, value], ": ")
    elif not outcome.progress:
        yield Message(
            "learn_no_value", "{label}: not learnt. This period has no value for it.", label=label
        )
    for each in outcome.progress:
        seasons = ", ".join(say(_SEASONS[name]) for name in each.seasons)
        yield Message.counted(
            "learn_starts",
            "{label}: {count} start. {verdict}",
            "{label}: {count} starts. {verdict}",
            count=each.runs,
            label=f"{label} ({seasons})" if seasons else label,
            verdict=_verdict(each),
        )


def _verdict(progress: Progress) -> Message:
    from diag.runtime.baseline.learn import LEAST_IN_SEASON, TRIAL_RUNS
    from diag.runtime.execute.bands import LEAST_RUNS

    if progress.without_value:
        from diag.runtime.execute.run_shapes import LEAST_SAMPLES

        return Message(
            "learn_runs_without_value",
            "None of the {runs} in the log gives a value: each lacks data, "
            "or has under {least} samples for a spectrum.",
            runs=progress.without_value,
            least=LEAST_SAMPLES,
        )
    if progress.band is None and progress.runs >= LEAST_RUNS:
        return Message(
            "learn_too_few_in_season",
            "Too few: it takes {least} in one season.",
            least=LEAST_IN_SEASON,
        )
    if progress.band is None:
        return Message("learn_too_few", "Too few: it takes {least}.", least=LEAST_RUNS)
    if progress.outside is None:
        more = LEAST_RUNS + TRIAL_RUNS - progress.runs
        return Message(
            "learn_untested",
            "Usable, but it takes {more} more to tell whether that is enough.",
            more=more,
        )
    trial = {"inside": TRIAL_RUNS - progress.outside, "tried": TRIAL_RUNS}
    if progress.enough:
        return Message(
            "learn_enough",
            "Enough: {inside} of the last {tried} lie in the band of the earlier.",
            **trial,
        )
    return Message(
        "learn_not_enough",
        "Not yet enough: only {inside} of the last {tried} lie in the band of the earlier. "
        "Learn again from a longer period.",
        **trial,
    )


def _as_json(learning: Learning, target: Path) -> dict[str, Any]:
    from diag.runtime.execute.bands import SEASONS

    def described(outcome: Outcome) -> dict[str, Any]:
        definition, value = outcome.lesson.definition, outcome.learnt
        entry: dict[str, Any] = {"learnt": value is not None, "missing": sorted(outcome.missing)}
        if isinstance(value, float) and definition.node is outcome.lesson.node:
            unit = definition.type.unit
            entry |= {"value": float(f"{unit.from_base(value):.6g}"), "unit": unit.symbol}
        if outcome.lesson.is_band:
            entry["bands"] = [
                {
                    "months": sorted(month for name in p.seasons for month in SEASONS[name]),
                    "runs": p.runs,
                    "stored": p.band is not None,
                    "enough": p.enough,
                }
                for p in outcome.progress
            ]
        return entry

    learnt = {each.lesson.name: described(each) for each in learning.outcomes}
    return {"format": 1, "baseline": str(target), **learning.period, "lessons": learnt}
