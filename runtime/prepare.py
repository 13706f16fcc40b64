"""Takes a plant that is set up to the point where its rules can be run: bound, and with inputs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import BoundProgram
from diag.compiler.keepers import Keeper
from diag.dsl.messages import Message
from diag.runtime.cleaning.clean import clean, signals_needed
from diag.runtime.cleaning.report import SetAside
from diag.runtime.execute.run_shapes import finest_step
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.log import Problem
from diag.runtime.set_up import SetUp
from diag.runtime.signals.controller_texts import title_settings
from diag.runtime.signals.inputs import Inputs
from diag.runtime.signals.load import Gathering
from diag.runtime.signals.period import within_period

if TYPE_CHECKING:
    from diag.runtime.controllers.card import Card


@dataclass(frozen=True)
class Prepared:
    bound: BoundProgram
    inputs: Inputs
    rows: int
    card: Card | None
    problems: list[Problem]
    doubts: list[Message]
    """About the mapping and the baseline."""
    set_aside: tuple[SetAside, ...]


def prepare(
    setup: SetUp,
    logs: OpenLogs,
    origin: str,
    period: tuple[datetime | None, datetime | None] = (None, None),
    also_read: Iterable[str] = (),
    keeper: Keeper | None = None,
) -> Prepared:
    """`also_read` names signals that are wanted even if no rule needs them.

    Rules are bound before the log is read, to learn which columns they need. They are bound once
    more only if reading shows something that was taken for granted to be otherwise.
    """
    plant, program, keeper = setup.plant, setup.program, keeper or Keeper()
    card = _card(setup, logs)
    messages = card.raised_messages if card else None
    gathering = Gathering(program, plant, logs, origin, setup.columns.feeds, setup.wiring, messages)
    gathering.read_ahead()
    facts = _stated_facts(setup, gathering, card)
    bound = keeper.bound(program, facts)
    wanted = signals_needed(bound, also_read)
    whole, log = gathering.read(wanted)
    rows, inputs = log.rows, within_period(whole, *period)
    del log  # Where a signal was converted, this frees its original.
    if (observed := _observed_facts(bound, gathering, whole, inputs)) is not None:
        bound = keeper.bound(program, observed)
        if not (needed := signals_needed(bound, also_read)) <= wanted:
            whole = gathering.read(wanted | needed)[0]
    # The whole log is cleaned, since what lies around a period shows what is wrong in it.
    cleaned = clean(program, bound.facts, whole, bound)
    if cleaned.facts is not bound.facts:
        bound = keeper.bound(program, cleaned.facts)
    whole = cleaned.inputs
    inputs = within_period(whole, *period)
    set_aside = tuple(filter(None, (each.within(inputs.samples) for each in cleaned.set_aside)))
    problems = [Problem(origin, None, each.message(inputs.clock)) for each in set_aside]
    rows = rows if inputs is whole else min(rows, len(inputs.samples))
    doubts = [*setup.columns.warnings, *gathering.warnings]
    return Prepared(bound, inputs, rows, card, gathering.problems + problems, doubts, set_aside)


def _card(setup: SetUp, logs: OpenLogs) -> Card | None:
    if setup.profile is None or setup.wiring is None:
        return None
    from diag.runtime.controllers.card import Card

    return Card(setup.profile, setup.program, setup.plant, logs, setup.wiring)


def _stated_facts(setup: SetUp, gathering: Gathering, card: Card | None) -> Facts:
    """From the plant file, the title lines, the card and the baseline."""
    facts = setup.facts(gathering.signals)
    found = {
        **title_settings(setup.program, gathering.logs.titles, setup.profile),
        **(card.values if card else {}),
    }
    facts = replace(
        facts,
        values=tuple({**found, **stated} for stated in facts.values),
        second_names=gathering.second_names,
        weather_signals=gathering.weather_signals,
    )
    if setup.plant.baseline is None:
        return facts
    from diag.runtime.baseline.apply import with_baseline

    return with_baseline(setup.plant, setup.program, facts, gathering.warnings)


def _observed_facts(
    bound: BoundProgram, gathering: Gathering, whole: Inputs, inputs: Inputs
) -> Facts | None:
    """With the inputs that are fitted, the log's zone and its step; None if none of it matters."""
    fitted, has_zone = gathering.fitted(gathering.without_readings(whole)), inputs.clock.known
    if fitted or bound.binder.asked_for_step or (bound.binder.asked_for_zone and not has_zone):
        step = finest_step(inputs.samples)
        return replace(bound.facts, fitted=fitted, has_zone=has_zone, finest_step=step)
    return None
