"""From a log to a proposal."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from diag.compiler.bind.program import BoundProgram
from diag.compiler.cache import program_to_run
from diag.compiler.ir.graph import room_to_recurse
from diag.compiler.ir.program import Definition, Program
from diag.compiler.load.find import shipped_rulesets, shipped_rulesets_of
from diag.propose.rounding import shown_roughly
from diag.propose.what_would_run import estimates, unlocked_by_signals, wanted_values
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.traits import judge_traits
from diag.runtime.plant.controller_profile import Profile
from diag.runtime.plant.mapping import comparable, stated_feeds
from diag.runtime.plant.plant_file import Plant, load_plant
from diag.runtime.plant.values import full_name
from diag.runtime.prepare import prepare
from diag.runtime.readers import OpenLogs, open_logs
from diag.runtime.readers.survey import Survey, survey
from diag.runtime.recognise.guesses import Recognition
from diag.runtime.recognise.knowledge import load_knowledge
from diag.runtime.recognise.recognise import recognise
from diag.runtime.set_up import set_up
from diag.runtime.unknown_plant import recognise_shipped

_USUAL_RULESETS = ("solar", "heat_pump")


@dataclass(frozen=True)
class Proposal:
    name: str
    program: Program
    survey: Survey
    rulesets: list[str]
    found: Recognition
    changes_only: bool
    """Guessed; not where the user said so."""
    profile: Profile | None
    """Of the controller that wrote the log, if it is a known one."""
    traits: Mapping[str, str] = field(default_factory=dict)
    """As the log shows them at its end."""
    absent_parts: Sequence[str] = ()
    estimates: Mapping[str, str] = field(default_factory=dict)
    wanted: Mapping[str, str] = field(default_factory=dict)
    unlocks: Mapping[tuple[str, ...], list[Definition]] = field(default_factory=dict)

    @property
    def has_zone(self) -> bool:
        return datetime.fromisoformat(self.survey.start).tzinfo is not None


def propose(
    sources: Sequence[Path],
    rules: Sequence[str],
    given: Plant,
    progress: Callable[[int, int], None] | None = None,
) -> Proposal:
    """What `given` says is kept, and nothing that it settles is guessed."""
    options = given.read_options
    logs = open_logs(sources, options, progress)
    profile = set_up(given, (), logs, forgiving=True).profile
    surveyed = survey(logs, options.max_gap)
    own = _controller_rulesets(profile, surveyed) if profile else []
    mapped = shipped_rulesets_of({name for each in given.stretches for name in each.signals})
    rulesets = list(
        dict.fromkeys([*(map(str, given.rulesets) if given.rulesets else own or mapped), *rules])
    )
    if rulesets:
        program = program_to_run(rulesets)
        found = _further_signals(program, rulesets, given, logs, profile, own)
    else:
        found = recognise_shipped(program_to_run(shipped_rulesets()), logs, options)
        rulesets = list(found.rulesets)
        program = program_to_run(rulesets or _USUAL_RULESETS)
    changes_only = not (profile or options.changes_only) and found.changes_only
    name = given.name or sources[0].resolve().stem
    proposal = Proposal(name, program, surveyed, rulesets, found, changes_only, profile)
    if not (found.guesses or profile or given.stretches[0].signals):
        return proposal
    options = replace(options, changes_only=options.changes_only or changes_only)
    added, first = load_plant(found.as_plant_file()).stretches[0], given.stretches[0]
    params = added.values["param"] | first.values.get("param", {})
    first = replace(
        first, signals=added.signals | first.signals, values=first.values | {"param": params}
    )
    stretches = (first, *given.stretches[1:])
    plant = replace(given, rulesets=tuple(rulesets), read_options=options, stretches=stretches)
    return _tried(
        proposal, plant, open_logs(sources, options) if changes_only else logs, str(sources[0])
    )


def _further_signals(
    program: Program,
    rulesets: Sequence[str],
    given: Plant,
    logs: OpenLogs,
    profile: Profile | None,
    own: Sequence[str],
) -> Recognition:
    """Those that neither the plant file nor the controller's profile provides."""
    signals, params = program.of_stage("signal"), program.of_stage("param")
    settled: dict[str, tuple[str, ...]] = {}
    if profile:
        settled |= {name: () for each in profile.channels.values() for name in each.signals}
        settled |= {name: () for name, signal in signals.items() if signal.ruleset in own}
    entries = [entry for each in given.stretches for entry in each.signals.items()]
    entries += given.weather.signals.items() if given.weather else ()
    settled |= {full_name(name, entry, signals, "signal", program): () for name, entry in entries}
    if len(given.stretches) == 1:  # Otherwise a column may be in the logs of another time only.
        feeds = stated_feeds(given.stretches[0].signals, program, logs.headings)
        settled |= {name: feed.columns for name, feed in feeds.items() if feed}
    knowledge = load_knowledge(program, rulesets)
    found = recognise(logs, knowledge, list(program.rulesets), settled, given.read_options)
    stated = given.stretches[0].values.get("param", {}).items()
    taken = {full_name(name, entry, params, "param", program) for name, entry in stated}
    return replace(found, params={n: x for n, x in found.params.items() if n not in taken})


def _tried(proposal: Proposal, plant: Plant, logs: OpenLogs, origin: str) -> Proposal:
    """Adds what the rules make of the log under the proposed mapping."""
    if plant.baseline and not plant.baseline.exists():  # It is yet to be learnt.
        plant = replace(plant, baseline=None)
    setup = set_up(plant, (), logs, origin)
    program, wiring = setup.program, setup.wiring
    prepared = prepare(setup, logs, origin, also_read=program.of_stage("signal"))
    bound, values = prepared.bound, prepared.bound.facts.values[0]
    run = Evaluation(prepared.inputs)
    estimated = estimates(bound, run)
    absent = wiring.absent_parts if wiring else []
    # A part that is not fitted takes the ruleset of its name with it.
    needless = {name for name, each in program.definitions.items() if each.ruleset in absent}
    needless |= wiring.absent_signals if wiring else set()
    wanted = wanted_values(bound).items()
    return replace(
        proposal,
        traits={name: x for name, x in _traits(bound, run).items() if name not in needless},
        absent_parts=absent,
        estimates={name: value for name, value in estimated.items() if name not in values},
        wanted={name: x for name, x in wanted if name not in estimated and name not in needless},
        unlocks=unlocked_by_signals(bound, needless),
    )


def _controller_rulesets(profile: Profile, found: Survey) -> list[str]:
    """Its usual ones, and those for which an optional channel, such as PV power, has values."""
    alive = {comparable(column.name) for column in found.columns if column.max}
    channels = [each for name, each in profile.channels.items() if comparable(name) in alive]
    return [*profile.rulesets, *(channel.signals[0].partition(".")[0] for channel in channels)]


def _traits(bound: BoundProgram, run: Evaluation) -> dict[str, str]:
    with room_to_recurse():
        traits = judge_traits(bound, run)
    return {
        name: shown_roughly(period.value, trait.rule.type)
        for name, trait in traits.items()
        for period in trait.periods
        if period.value is not None and not period.stated
    }
