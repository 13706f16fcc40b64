"""Judges one log again and again, with one param at each of several values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, cast

from diag.compiler.bind.expressions import signals_behind
from diag.compiler.bind.program import BoundProgram, bind_program
from diag.compiler.check.pointwise import difference_of
from diag.compiler.ir.graph import Node, room_to_recurse
from diag.compiler.ir.program import Definition, Program
from diag.compiler.ir.types import number
from diag.compiler.ir.values import show_value
from diag.dsl.errors import Diagnostic
from diag.dsl.messages import Message
from diag.dsl.source import Source
from diag.runtime.baseline.apply import with_baseline
from diag.runtime.judge.findings import Diagnosis, FaultResult
from diag.runtime.judge.judge import judge
from diag.runtime.plant.plant_file import Plant
from diag.runtime.plant.set_params import with_params
from diag.runtime.plant.toml_reader import Entry
from diag.runtime.plant.values import full_name, read_value

MAX_VALUES = 200
_USUAL_STEPS = 10


@dataclass(frozen=True)
class Sweep:
    param: Definition
    values: list[Hashable]
    """In base units."""
    faults: dict[str, list[FaultResult]]
    """For each value."""
    days: list[date]
    first: Diagnosis


def sweep(
    diagnose: Callable[[Plant], Diagnosis],
    plant: Plant,
    varied: Entry,
    step: str | None = None,
    faults: Sequence[str] = (),
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Sweep:
    """`varied` holds `LOW .. HIGH` or `A, B, C`. `faults` defaults to all that it affects."""
    # A comma between digits is a decimal one, and gets its own message.
    parts = re.split(r"\.\.|(?<!\d),|,(?!\d)", varied.value)
    written = [replace(varied, value=part.strip()) for part in parts]
    first = diagnose(with_params(plant, written[:1]))
    program, inputs = first.findings.bound.program, first.findings.evaluation.inputs
    param = program.definitions[_name_of(varied, "param", program)]
    values = _values(param, varied, [read_value(each, param) for each in written], step)
    doubts: list[Message] = []
    plants = [_bound_with(first.findings.bound, plant, param, value, doubts) for value in values]
    noted = [Diagnostic(doubt, level="warning") for doubt in doubts]
    first = replace(first, warnings=list(dict.fromkeys([*first.warnings, *noted])))
    names = [_name_of(Entry("", Source("--fault", ""), (f,)), "fault", program) for f in faults]
    cleaned_otherwise = _cleaned_otherwise(plants)
    names = names or _affected(plants, cleaned_otherwise)
    results: dict[str, list[FaultResult]] = {name: [] for name in names}
    for name in results.keys() - plants[0].faults.keys():
        raise varied.error(
            Message(
                "sweep_fault_lacks_signal",
                "`{name}` is about a signal that this plant does not have.",
                name=name,
            )
        )
    if not results:
        hint = Message("run_shows_skipped", "`diag run` shows what is skipped, and why.")
        raise varied.error(
            Message(
                "sweep_affects_nothing", "No fault that can be judged on this log depends on it."
            ),
            hint,
        )
    for done, (value, whole) in enumerate(zip(values, plants, strict=True)):
        progress(done, len(values))
        bound = replace(whole, faults={n: whole.faults[n] for n in results}, checks={}, metrics={})
        # A value that switches a part of the rules on can call for further columns.
        if cleaned_otherwise or bound.signals_read() - inputs.signals.keys():
            again = with_params(plant, [replace(varied, value=show_value(value, param.type))])
            findings = diagnose(again).findings
            inputs = findings.evaluation.inputs
        else:
            findings = judge(bound, inputs)
        for name, each in results.items():
            each.append(findings.faults[name])
    return Sweep(param, values, results, [day.date for day in first.findings.days], first)


def _name_of(entry: Entry, stage: str, program: Program) -> str:
    return full_name(entry.name, entry, program.of_stage(stage), stage, program)


def _values(
    param: Definition, varied: Entry, given: list[Hashable], step: str | None
) -> list[Hashable]:
    forms = Message(
        "sweep_example", 'Write "100 °C .. 140 °C" for a range, or "110 °C, 130 °C" for a list.'
    )
    if ".." not in varied.value:
        if step is not None or not 1 < len(set(given)) <= MAX_VALUES:
            message = Message(
                "sweep_values_malformed",
                "This must be a range, or 2 to {limit} values without `--step`.",
                limit=MAX_VALUES,
            )
            raise varied.error(message, forms)
        return given
    if len(given) != 2 or param.type.kind != "number" or None in given:
        raise varied.error(Message("sweep_range_malformed", "A range is two numbers."), forms)
    low, high = cast(list[float], given)
    if low >= high:
        raise varied.error(Message("sweep_range_reversed", "A range begins with its lower end."))
    size = (high - low) / _USUAL_STEPS
    if step is not None:
        entry = Entry(step, Source("--step", ""), varied.keys)
        stride = replace(param, type=number(difference_of(param.type.unit)), plausible=None)
        size = cast(float | None, read_value(entry, stride)) or 0.0
        if size <= 0 or (high - low) / size >= MAX_VALUES:
            raise entry.error(
                Message(
                    "sweep_step_out_of_range",
                    "The step must be above zero and give at most {limit} values.",
                    limit=MAX_VALUES,
                )
            )
    return [min(low + n * size, high) for n in range(math.floor((high - low) / size + 1e-9) + 1)]


def _bound_with(
    bound: BoundProgram, plant: Plant, param: Definition, value: Hashable, doubts: list[Message]
) -> BoundProgram:
    values = tuple({**stretch, param.name: value} for stretch in bound.facts.values)
    facts = with_baseline(plant, bound.program, replace(bound.facts, values=values), doubts)
    return bind_program(bound.program, facts, only=bound.faults)


def _cleaned_otherwise(plants: list[BoundProgram]) -> set[str]:
    """The signals of which the values let other readings be set aside."""
    program, signals = plants[0].program, plants[0].facts.signals

    def differs(written: Node) -> bool:
        with room_to_recurse():
            return len({each.binder.bind(written).node for each in plants}) > 1

    def deciding(name: str) -> list[Node]:
        habits = [x for values in program.trust.habits.get(name, {}).values() for x in values]
        doubts = [doubt.when for doubt in program.trust.doubts if doubt.signal in (None, name)]
        plausible = cast(tuple[str, Any], program.definitions[name].node.value)[1]
        return [*habits, *doubts, *(plausible or ())]

    return {n for n in filter(program.trust.covers, signals) if any(map(differs, deciding(n)))}


def _affected(plants: list[BoundProgram], cleaned_otherwise: set[str]) -> list[str]:
    """The faults that read such a signal, or whose graph differs, be it only through `unless`."""
    graphs = {n: {each.faults[n].bound.node for each in plants} for n in plants[0].faults}
    return [
        name
        for name, truths in graphs.items()
        if len(truths) > 1 or cleaned_otherwise & signals_behind([*filter(None, truths)])
    ]
