"""One whole run: from logs, plant file and rules to a diagnosis."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from diag.compiler.ir.grain import DAY
from diag.compiler.ir.program import Definition, Program
from diag.compiler.keepers import Keeper
from diag.compiler.load.find import Rules, Trail
from diag.dsl.errors import Diagnostic
from diag.dsl.messages import Message
from diag.runtime.arrays import Numbers
from diag.runtime.judge.doubts import with_doubts
from diag.runtime.judge.findings import Diagnosis, Findings
from diag.runtime.judge.judge import judge
from diag.runtime.plant.plant_file import Plant, load_plant
from diag.runtime.prepare import prepare
from diag.runtime.readers import open_logs
from diag.runtime.readers.log import Problem
from diag.runtime.set_up import SetUp, set_up
from diag.runtime.signals.period import When, parse_when
from diag.runtime.unknown_plant import instead_of, plant_file_beside, recognised, remarks

if TYPE_CHECKING:
    from diag.runtime.controllers.card import Card
    from diag.runtime.controllers.review import ControllerReview

_WHOLE_DAY = 0.95


def diagnose(
    sources: Sequence[Any],
    plant: Plant,
    rules: Sequence[Rules] = (),
    start: When = None,
    end: When = None,
    progress: Callable[[int, int], None] | None = None,
    also_read: Callable[[Program], Iterable[Definition]] | None = None,
    keeper: Keeper | None = None,
) -> Diagnosis:
    """`also_read` names definitions whose signals are wanted even if no rule needs them."""
    period = parse_when(start), parse_when(end, whole_day_ends=True)
    origin = str(sources[0]) if sources and isinstance(sources[0], Path) else "table"
    found = recognition = None
    if plant.is_unstated and not rules and (found := plant_file_beside(sources)):
        plant = instead_of(plant, load_plant(found))
    logs = open_logs(sources, plant.read_options, progress)
    if plant.is_unstated and not rules:
        plant, recognition = recognised(plant, logs)
        if recognition and recognition.changes_only:
            logs = open_logs(sources, plant.read_options)
    setup = set_up(plant, rules, logs, origin, keeper=keeper)
    program = setup.program
    extra: Iterable[str] = _signals_behind(also_read(program), program) if also_read else ()
    doubtful = recognition.doubtful if recognition else frozenset()
    if recognition and doubtful:
        extra = [*extra, *recognition.guesses]
    prepared = prepare(setup, logs, origin, period, extra, keeper)
    bound, card = prepared.bound, prepared.card
    findings = judge(
        bound, prepared.inputs, frozenset(setup.wiring.absent_parts if setup.wiring else ())
    )
    findings = with_doubts(findings, doubtful) if doubtful else findings
    doubts = dict.fromkeys(
        [*remarks(found, recognition), *prepared.doubts, *_last_doubts(setup, findings)]
    )
    paths = [source for source in sources if isinstance(source, Path)]
    weather = plant.weather.logs if plant.weather else ()
    named = [x for x in (plant.baseline, plant.message_codes, found) if isinstance(x, Path)]
    problems = card.problems(prepared.problems, paths) if card else prepared.problems
    return Diagnosis(
        plant.name,
        prepared.rows,
        list(_without_own_files(dict.fromkeys(problems), plant)),
        [*program.own_warnings, *(Diagnostic(doubt, level="warning") for doubt in doubts)],
        findings,
        logs.titles,
        controller=_review(card, findings, period) if card else None,
        sources=(*paths, *weather, *named),
        about=plant.about,
        set_aside=prepared.set_aside,
        recognition=recognition,
        found_plant_file=found,
    )


def _review(
    card: Card, findings: Findings, period: tuple[datetime | None, datetime | None]
) -> ControllerReview:
    from diag.runtime.controllers.changes import Days

    def daily(name: str) -> Numbers | None:
        if name not in findings.metrics or findings.metrics[name].value is None:
            return None
        figures = findings.metrics[name].per["day"]
        return np.where(figures.coverage >= _WHOLE_DAY, figures.value, np.nan)

    traits = {
        name: each.value
        for name, trait in findings.traits.items()
        for each in trait.periods
        if isinstance(each.value, bool)
    }
    inputs, days = findings.evaluation.inputs, findings.evaluation.axis(DAY)
    figures = Days(days.start, days.end, daily)
    return card.review(findings.bound, inputs.clock, period, traits, inputs.dates, figures)


def _last_doubts(setup: SetUp, findings: Findings) -> Iterator[Message]:
    facts, profile = findings.bound.facts, setup.profile
    if setup.plant.baseline:
        from diag.runtime.baseline.apply import unlearnt_seasons

        yield from unlearnt_seasons(facts, findings.evaluation)
    if facts.signals or not setup.program.of_stage("signal") or (profile and profile.unassigned):
        return
    yield Message(
        "nothing_mapped",
        "No column of the log is mapped to a signal; `{command}` proposes a mapping.",
        command="diag init --rules" if any(map(Trail.is_path, setup.rulesets)) else "diag init",
    )


def _without_own_files(problems: Iterable[Problem], plant: Plant) -> Iterator[Problem]:
    """A plant file, a baseline, a report and a simulation's truth belong beside the logs."""
    own = ("plant.toml", "truth.json", plant.baseline and plant.baseline.name)
    for problem in problems:
        name = Path(problem.file or "").name if problem.message.code == "not_a_log" else ""
        if name == "plant.toml" and plant == Plant():
            yield replace(
                problem,
                message=Message(
                    "plant_file_not_used", "This plant file is not used; name it with `--plant`."
                ),
            )
        elif name not in own and not (name.endswith(".html") and _is_report(Path(problem.file))):
            yield problem


def _is_report(path: Path) -> bool:
    try:
        with path.open("rb") as page:
            return b'<meta name="generator" content="diag' in page.read(1000)
    except OSError:
        return False


def _signals_behind(definitions: Iterable[Definition], program: Program) -> Iterator[str]:
    for definition in definitions:
        for each in (definition, *program.dependencies(definition)):
            if each.stage == "signal":
                yield each.name
