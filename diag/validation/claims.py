"""What the `detects` lines of some rules claim, and on which simulated plant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from diag.compiler.cache import program_to_run
from diag.compiler.ir.program import Detection, Program, Verdict
from diag.compiler.pipeline import compile_rules
from diag.dsl.errors import Diagnostic, InputError, did_you_mean, error_in
from diag.dsl.messages import Message
from diag.simulator import CAUSES, Simulation, design_limits, simulate
from diag.simulator.core.design import SEE_LIST_DESIGN
from diag.simulator.plants import PLANTS, find_plant
from diag.validation.attach_rules import copied_rulesets, parse_signals
from diag.validation.scenarios import NEW_YEAR, Conditions
from diag.validation.trial import Bench, Outcome, judge_simulation

_LEAST_SIZE = 0.01
"""A cause of size 0 is none."""


@dataclass(frozen=True)
class Claim:
    """One `detects` line. In a repetition it is kept if any of the repeated rules finds it."""

    plant: str
    cause: str
    size: float
    rules: tuple[str, ...]
    name: str
    """Of the rule as it is written."""
    place: str


@dataclass(frozen=True)
class Trialled:
    """A kind of plant on which some of the rules can be judged."""

    name: str
    bench: Bench
    own: frozenset[str]
    """The faults and checks under test that are judged on it."""
    claims: tuple[Claim, ...]
    finders: Mapping[str, frozenset[str]]
    """By cause, every rule that claims it, also those that are not under test."""

    def keeps(self, claim: Claim, outcome: Outcome) -> bool:
        """A fault may give way to a better explanation, if that claims the cause too."""
        finders = self.finders[claim.cause]
        return any(
            outcome.raised(rule) or not finders.isdisjoint(outcome.explained.get(rule, ()))
            for rule in claim.rules
        )


@dataclass(frozen=True)
class Survey:
    plants: tuple[Trialled, ...]
    unclaimed: tuple[str, ...]
    """Faults under test without a `detects` line, as they are written."""
    warnings: tuple[Diagnostic, ...]


def survey(
    rules: Sequence[str],
    conditions: Conditions,
    signals: Iterable[str] = (),
    only_plant: str | None = None,
) -> Survey:
    """Which rules fit a plant is seen from a sound day's log with every part fitted."""
    program = compile_rules(rules)
    own = [rule for rule in _verdicts(program) if rule.span.source.name in program.requested]
    _check_causes(own)
    _check_options(conditions, only_plant)
    copied = copied_rulesets(program)
    native = {ruleset for kind in PLANTS.values() for ruleset in kind.rulesets} - copied
    bench = Bench(tuple(r for r in rules if r not in native), parse_signals(signals, program))

    plants, lacking = [], dict[str, tuple[str, ...]]()
    taken: set[tuple[str, str]] = set()
    for name, kind in PLANTS.items():
        if not bench.rules and set(rules).isdisjoint(kind.rulesets):
            continue
        day = _fully_fitted(name, conditions)
        beside = [each for each in day.plant["rulesets"] if each not in copied]
        if copied and beside and not copied.isdisjoint(program_to_run(beside).rulesets):
            continue  # This plant's rules `use` the shipped original.
        seen = judge_simulation(day, bench)
        # Not `program`: rules for each signal are repeated for the plant's signals too.
        loaded = _verdicts(program_to_run([*beside, *bench.rules]))
        asked = [rule for rule in loaded if rule.span.source.name in program.requested]
        lacking = {r.name: seen.skipped[r.name] for r in asked if r.name in seen.skipped} | lacking
        passed_over = [rule for rule in asked if seen.skipped.get(rule.name) == ()]
        fit = {*seen.judged, *_fit_with_their_cause(passed_over, name, conditions, bench)}
        if judged := [rule for rule in asked if rule.name in fit]:
            needed = any(rule.ruleset not in native for rule in judged)
            claims = _claims(name, judged, taken)
            taken |= {(rule, claim.cause) for claim in claims for rule in claim.rules}
            names = frozenset(rule.name for rule in judged)
            plants.append(
                Trialled(name, bench if needed else Bench(), names, claims, _finders(loaded))
            )
        if name == only_plant and not _untried(own, plants, lacking):
            break  # The other plants are needed only to tell whether a line fits none at all.

    untried = _untried(own, plants, lacking)
    plants = [plant for plant in plants if only_plant in (None, plant.name)]
    plants = [plant for plant in plants if _has_sensors(plant.name, conditions)]
    if untried and not (conditions.sensors or conditions.design or copied):
        raise InputError(*untried)
    if not plants:
        if unlearnt := _needing_baseline(own):
            raise InputError(*unlearnt)
        missing = sorted({name for names in lacking.values() for name in names})
        if only_plant:
            message = Message(
                "nothing_judged_on_simulated_plant",
                "None of these faults can be judged on the simulated {plant} plant.",
                plant=only_plant,
            )
        else:
            message = Message(
                "nothing_judged_on_any_simulated_plant",
                "None of these faults can be judged on a simulated plant.",
            )
        raise error_in(None, message, _hint(missing))
    unclaimed = [_written(r) for r in own if r.stage == "fault" and not r.detects]
    untried += _needing_baseline(own)
    warnings = [*program.own_warnings, *(replace(each, level="warning") for each in untried)]
    return Survey(tuple(plants), tuple(dict.fromkeys(unclaimed)), tuple(warnings))


def _verdicts(program: Program) -> list[Verdict]:
    rules = (*program.faults.values(), *program.checks.values())
    return [rule for rule in rules if rule.name not in program.disabled]


def _written(rule: Verdict) -> str:
    return f"{rule.ruleset}.{rule.span.text}"


def _place(detection: Detection) -> str:
    source = detection.span.source
    return "{}:{}:{}".format(source.name, *source.locate(detection.span.start))


def _check_causes(rules: Iterable[Verdict]) -> None:
    known = {name for causes in CAUSES.values() for name in causes}
    known |= set(find_plant("pump_start").causes)
    unknown = {_place(d): d for rule in rules for d in rule.detects if d.cause not in known}
    listed = Message(
        "see_list_causes_of_all",
        "`diag simulate solar --list-causes` names them; so do `solvis` and `heat_pump`.",
    )
    errors = [
        Diagnostic(
            Message(
                "unknown_simulator_cause", "The simulator has no cause `{cause}`.", cause=each.cause
            ),
            each.span,
            did_you_mean(each.cause, known) or listed,
        )
        for each in unknown.values()
    ]
    if errors:
        raise InputError(*errors)


def _check_options(conditions: Conditions, only_plant: str | None) -> None:
    kinds = [name for name in PLANTS if only_plant in (None, name)]
    if not kinds:
        message = Message(
            "unknown_trial_plant", "Rules cannot be tried on a plant `{name}`.", name=only_plant
        )
        raise error_in(
            None,
            message,
            Message("choose_trial_plant", "Choose among {names}.", names=", ".join(PLANTS)),
        )
    known = {name for kind in kinds for name in design_limits(kind)}
    for name in conditions.design.keys() - known:
        hint = did_you_mean(name, known) or SEE_LIST_DESIGN
        raise error_in(
            None,
            Message("unknown_trial_design_value", "There is no design value `{name}`.", name=name),
            hint,
        )
    if not any(_has_sensors(kind, conditions) for kind in kinds):
        sets = dict.fromkeys(each for kind in kinds for each in PLANTS[kind].sensor_sets)
        message = Message(
            "unknown_sensor_set", "There is no sensor set `{name}`.", name=conditions.sensors
        )
        raise error_in(
            None,
            message,
            Message("choose_sensor_set", "Choose {names}.", names=Message.any_of(sets)),
        )


def _has_sensors(plant: str, conditions: Conditions) -> bool:
    return conditions.sensors in (None, *PLANTS[plant].sensor_sets)


def _fully_fitted(plant: str, conditions: Conditions) -> Simulation:
    sensors = conditions.sensors if _has_sensors(plant, conditions) else None
    design = {**PLANTS[plant].every_part, **conditions.design}
    return simulate(
        replace(conditions, sensors=sensors, design=design).sound(plant, 0, NEW_YEAR, 1)
    )


def _fit_with_their_cause(
    rules: Sequence[Verdict], plant: str, conditions: Conditions, bench: Bench
) -> set[str]:
    """Some parts exclude each other, as a burner and a rod do, so no one plant fits every rule."""
    if not _has_sensors(plant, conditions):
        return set()
    fit = set()
    for name in {each.cause for rule in rules for each in rule.detects} & CAUSES[plant].keys():
        wanted = {**CAUSES[plant][name].needs, **CAUSES[plant][name].tried_with}
        if wanted and all(conditions.design.get(key, x) == x for key, x in wanted.items()):
            day = simulate(replace(conditions.faulty(plant, name, 1.0, 0, 0, 0), days=1))
            judged = judge_simulation(day, bench).judged
            claiming = (rule for rule in rules if any(each.cause == name for each in rule.detects))
            fit |= {rule.name for rule in claiming if rule.name in judged}
    return fit


def _claims(plant: str, rules: Sequence[Verdict], taken: set[tuple[str, str]]) -> tuple[Claim, ...]:
    """Where both plants have a cause, a rule is tried on the first that it can be judged on."""
    lines: dict[tuple[str, str], list[tuple[Verdict, Detection]]] = {}
    for rule in rules:
        for each in rule.detects:
            if each.cause in CAUSES[plant]:
                lines.setdefault((_place(each), each.cause), []).append((rule, each))
    claims = []
    for (place, cause), found in lines.items():
        if all((rule.name, cause) in taken for rule, _ in found):
            continue
        first, stated = found[0][0], found[0][1].size
        size = 1.0 if stated is None or CAUSES[plant][cause].size is None else round(stated, 6)
        size = max(size, _LEAST_SIZE)
        names = tuple(rule.name for rule, _ in found)
        claims.append(Claim(plant, cause, size, names, _written(first), place))
    return tuple(claims)


def _finders(rules: Iterable[Verdict]) -> dict[str, frozenset[str]]:
    finders: dict[str, frozenset[str]] = {}
    for rule in rules:
        for each in rule.detects:
            finders[each.cause] = finders.get(each.cause, frozenset()) | {rule.name}
    return finders


def _untried(
    rules: Iterable[Verdict], plants: Iterable[Trialled], lacking: Mapping[str, tuple[str, ...]]
) -> list[Diagnostic]:
    tried = {claim.place for plant in plants for claim in plant.claims}
    errors: dict[str, Diagnostic] = {}
    for rule in rules:
        for each in rule.detects:
            where = Message.any_of(name for name in CAUSES if each.cause in CAUSES[name])
            if where and _place(each) not in tried:
                message = Message(
                    "claim_skipped",
                    "`{rule}` is skipped on the {plant} plant, which has this cause.",
                    rule=_written(rule),
                    plant=where,
                )
                hint = _hint(lacking.get(rule.name, ()))
                errors.setdefault(_place(each), Diagnostic(message, each.span, hint))
    return list(errors.values())


def _needing_baseline(rules: Iterable[Verdict]) -> list[Diagnostic]:
    """The causes of the plant `pump_start`, whose rules run only after `diag learn`."""
    tried = {name for causes in CAUSES.values() for name in causes}
    causes = dict.fromkeys(d.cause for rule in rules for d in rule.detects if d.cause not in tried)
    message = Message(
        "causes_need_baseline",
        "Not tried, since their rules need a learnt baseline: {causes}.",
        causes=", ".join(causes),
    )
    return [Diagnostic(message)] if causes else []


def _hint(missing: Sequence[str]) -> Message | None:
    if not missing:
        return None
    return Message(
        "trial_plant_lacks",
        "It lacks {names}. Give a signal its column with "
        "--signal NAME=COLUMN, and a param a default.",
        names=", ".join(missing[:6]),
    )
