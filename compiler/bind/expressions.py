"""Binds rules to what one plant has: its signals, params and settings."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple, cast

from diag.compiler.bind import summaries
from diag.compiler.bind.simplify import as_series, both, dated, make, on_date, spread
from diag.compiler.ir.grain import CONSTANT, DAY, LOG, REPORT, SAMPLE, Grain
from diag.compiler.ir.graph import (
    FALSE,
    TRUE,
    UNKNOWN_NUMBER,
    UNKNOWN_TRUTH,
    Node,
    constant,
    inputs_first,
    node,
)
from diag.compiler.ir.operators import SUN_OPERATORS
from diag.compiler.ir.program import Program, Verdict

_NONE: frozenset[Any] = frozenset()
_PASS_ON_JUDGED = frozenset({"while", "and", "or", "not", "for", "within"})


@dataclass(frozen=True)
class Facts:
    """What a plant has."""

    signals: frozenset[str]
    values: tuple[Mapping[str, Hashable], ...] = field(default=({},))
    """Params, settings and schedules, for each stretch between the dates of the plant file."""
    has_zone: bool = True
    max_missing: float = 0.05
    disabled: frozenset[str] = _NONE
    second_names: frozenset[str] = _NONE
    """Signals that are another signal's sensor too; rules for each signal report it once."""
    weather_signals: frozenset[str] = _NONE
    learnt: Mapping[Node, Hashable] = field(default_factory=dict)
    """For each `learnt` node, what the baseline holds."""
    finest_step: float = 0.0
    """In seconds, where the log is at its finest; 0 until it has been read."""
    fitted: tuple[frozenset[str], ...] = ()
    """For each stretch, the signals that it really has; empty where that is all of them."""
    distrusted: frozenset[str] = _NONE
    """Signals that a `distrust` line has set aside at some time."""

    def by_date(self) -> list[Facts]:
        """For each stretch; none where these hold throughout."""
        if not self.fitted and len(self.values) == 1:
            return []
        stretches = zip(self.fitted or [self.signals] * len(self.values), self.values, strict=True)
        return [replace(self, signals=s, values=(v,), fitted=()) for s, v in stretches]

    def reports_on(self, signal: str | None) -> bool:
        return signal is None or (signal in self.signals and signal not in self.second_names)


class Bound(NamedTuple):
    """A value for one plant. Without a node it cannot be had, for want of what is `missing`."""

    node: Node | None
    missing: frozenset[str] = _NONE
    assumed: frozenset[str] = _NONE
    needs: frozenset[Node] = _NONE
    """Truths that all hold wherever the signals it uses have values."""
    judged: Node | None = None
    """Where `while` is involved: the same value, but unknown outside its conditions."""
    reason: str | None = None
    """Why there is no node although nothing is missing: `disabled` or `not_applicable`."""
    traits: frozenset[str] = _NONE
    """Those that it rests on."""

    @property
    def present(self) -> Node:
        return _all_of(self.needs)


@lru_cache(maxsize=1024)
def _all_of(truths: frozenset[Node]) -> Node:
    ordered = sorted(truths, key=lambda truth: truth.serial)
    return reduce(lambda a, b: both(a, b, SAMPLE), ordered, TRUE)


def _from(made: Node | None, parts: Sequence[Bound], judged: Node | None = None) -> Bound:
    missing = assumed = needs = traits = _NONE
    for part in parts:  # Most of these sets are empty or the same, and need no new one.
        if part.missing:
            missing = missing | part.missing if missing else part.missing
        if part.assumed:
            assumed = assumed | part.assumed if assumed else part.assumed
        if part.needs:
            needs = needs | part.needs if needs else part.needs
        if part.traits:
            traits = traits | part.traits if traits else part.traits
    return Bound(made, missing, assumed, needs, judged, None, traits)


def signals_behind(bound: Sequence[Node]) -> set[str]:
    inputs = [each for each in inputs_first(bound) if each.op == "input"]
    return {cast(tuple[str, str], each.value)[0] for each in inputs}


def _flag(signal: str, part: str) -> Node:
    return node("input", grain=SAMPLE, truth=True, value=(signal, part))


class Binder:
    """With `distrust`, params that rest on an assumed default are unknown."""

    def __init__(self, program: Program, facts: Facts, distrust: bool = False) -> None:
        self._program, self._facts, self._distrust = program, facts, distrust
        self._bound: dict[Node | tuple[Node, Grain], Bound] = {}
        self._faults: dict[str, tuple[Bound, dict[str, Node]]] = {}
        self._by_date = [Binder(program, each, distrust) for each in facts.by_date()]
        self.asked_about: list[Node] = []
        """What `available` has looked at: only reading shows whether those inputs are fitted."""
        self.provisos: dict[Node, None] = {}
        """What `only_where` asks of the log."""
        self._questioned: set[str] = set()
        self.asked_for_step = self.asked_for_zone = False

    def copy(self) -> Binder:
        """One that knows all that this one has bound, and binds more without changing it."""
        twin = copy(self)
        vars(twin).update(
            {k: x.copy() for k, x in vars(self).items() if type(x) in (dict, list, set)}
        )
        twin._by_date = [each.copy() for each in self._by_date]
        return twin

    def bind(self, target: Node, within: Grain = SAMPLE) -> Bound:
        """`within` is the grain that an adapting value or a metric takes on."""
        bound = self._bound.get(target)
        if bound is not None:
            return bound
        rule = _RULES.get(target.op, Binder._bind_operation)
        if not target.grain.adapts and target.grain.name != REPORT.name:
            bound = self._bound[target] = rule(self, target, target.grain)
        elif (bound := self._bound.get((target, within))) is None:
            bound = self._bound[target, within] = rule(self, target, within)
        return bound

    def grain(self, grain: Grain) -> Grain:
        if grain.run_of is None:
            return SAMPLE if grain.adapts else grain
        return Grain("run", as_series(self.bind(grain.run_of).node or UNKNOWN_TRUTH, SAMPLE))

    def series(self, target: Node) -> Bound:
        """As `bind`, but even a constant gets a value at each time."""
        bound = self.bind(target)
        grain = SAMPLE if target.grain == CONSTANT else self.grain(target.grain)
        return bound._replace(node=bound.node and as_series(bound.node, grain))

    def limits(self, written: Sequence[Node]) -> list[Node]:
        """A plausible range. A side whose param the plant does not give is open."""
        return [
            make("otherwise", self.bind(end).node or UNKNOWN_NUMBER, constant(far), grain=CONSTANT)
            for end, far in zip(written, (-math.inf, math.inf), strict=True)
        ]

    def applies(self, verdict: Verdict) -> Bound | None:
        """Why a fault or check is left out, if it is."""
        if verdict.name in self._program.disabled | self._facts.disabled:
            return Bound(None, reason="disabled")
        only_if = self.bind(verdict.only_if)
        if only_if.node is None:
            return only_if
        answers = only_if.node.args or (only_if.node,)
        answers = answers[-1:] if verdict.stage == "check" else answers
        if not any(cast(int, answer.value or 0) > 0 for answer in answers):
            return Bound(None, reason="not_applicable")
        return None

    def when(self, fault: Verdict) -> Bound:
        """A fault before `unless`."""
        left_out = self.applies(fault)
        bound = left_out or self.series(fault.node)
        if bound.node is None and not left_out and fault.node.op == "either":
            bound = bound._replace(missing=self._nearest_way(fault.node.args) or bound.missing)
        only_if = self.bind(fault.only_if).node
        if bound.node is None or only_if is None or only_if.op != "dated":
            return bound
        gated = make("if", only_if, bound.node, UNKNOWN_TRUTH, grain=bound.node.grain, truth=True)
        return bound._replace(node=gated)

    def _nearest_way(self, lines: Sequence[Node]) -> frozenset[str]:
        """Any one `when` line would do, so only what one of them lacks is worth asking for.

        The first is the usual way. A later one is often for a part that the plant does not have,
        so it counts only if it asks for nothing else, or uses a signal that the first does not.
        """
        ways = [(self.bind(line).missing, self._fitted_signals(line)) for line in lines]
        ways = [way for way in ways if way[0]]
        near = [lacks for lacks, has in ways if lacks <= ways[0][0] or has - ways[0][1]]
        return min(near, key=len, default=_NONE)

    def _fitted_signals(self, target: Node) -> frozenset[str]:
        read = (each.value for each in inputs_first([target]) if each.op == "signal")
        return self._facts.signals & {cast(tuple[str, Any], value)[0] for value in read}

    def fault(self, fault: Verdict) -> tuple[Bound, dict[str, Node]]:
        """A fault after `unless`, and for each rival where it took the fault's place."""
        if fault.name not in self._faults:
            bound, explained = self.when(fault), {}
            if (when := bound.node) is not None and (rivals := self._rivals(fault)):
                for name, rival in rivals.items():
                    overlap = make("overlap", *rival, grain=when.grain, truth=True)
                    explained[name] = make("and", when, overlap, grain=when.grain, truth=True)
                each = [part for rival in rivals.values() for part in rival]
                bound = bound._replace(
                    node=make("unless", when, *each, grain=when.grain, truth=True)
                )
            self._faults[fault.name] = bound, explained
        return self._faults[fault.name]

    def _rivals(self, fault: Verdict) -> dict[str, tuple[Node, Node]]:
        """Those that this plant can have, each with the margin by which it is widened."""
        rivals = {}
        for rival in fault.rivals:
            better = self.fault(cast(Verdict, self._program.definitions[rival.name]))[0].node
            margin = self.bind(rival.margin).node
            if better is None or margin is None or margin is UNKNOWN_NUMBER:
                continue
            if rival.same_day:
                better, margin = (
                    make("overlap", better, margin, grain=DAY, truth=True),
                    constant(0.0),
                )
            rivals[rival.name] = better, margin
        return rivals

    # One rule for each kind of node; the rest are plain operations.

    def _bind_const(self, target: Node, grain: Grain) -> Bound:
        return Bound(target)

    def _bind_ref(self, target: Node, grain: Grain) -> Bound:
        definition = self._program.definitions[str(target.value)]
        if isinstance(definition, Verdict):
            return self.fault(definition)[0]
        return self.bind(target.args[0], grain)

    def _bind_same(self, target: Node, grain: Grain) -> Bound:
        return self.bind(target.args[0], grain)

    _bind_stated = _bind_same

    def _bind_param(self, target: Node, grain: Grain) -> Bound:
        name, stretches = str(target.value), self._facts.values
        if all(name in values for values in stretches):
            return Bound(dated([constant(values[name], target.truth) for values in stretches]))
        default = self.bind(target.args[0]) if target.args else Bound(None, frozenset([name]))
        if default.node is None and not any(name in values for values in stretches):
            return default
        assumed = self._program.definitions[name].assumed
        fallback = default.node
        if fallback is None or (assumed and self._distrust):
            fallback = constant(None, target.truth)
        each = [
            constant(values[name], target.truth) if name in values else on_date(fallback, n)
            for n, values in enumerate(stretches)
        ]
        return Bound(dated(each), assumed=default.assumed | ({name} if assumed else _NONE))

    def _bind_trait(self, target: Node, grain: Grain) -> Bound:
        """What the plant file states wins, from its date on, over what the rules work out."""
        name, stretches, grain = str(target.value), self._facts.values, self.grain(grain)
        stated = dated([constant(values.get(name), target.truth) for values in stretches])
        is_stated = dated([TRUE if name in values else FALSE for values in stretches])
        if is_stated is TRUE:
            return Bound(stated, traits=frozenset([name]))
        bound = self.bind(target.args[0], Grain(target.grain.name))
        if (made := bound.node) is None and is_stated is FALSE:
            return bound
        if made is None:
            bound, made = Bound(None), constant(None, target.truth)
        elif made.grain not in (CONSTANT, grain):
            made = spread(made, grain)
        made = make("if", is_stated, stated, made, grain=grain, truth=target.truth)
        return Bound(made, bound.missing, bound.assumed, traits=bound.traits | {name})

    def _bind_own_reference(self, target: Node, grain: Grain) -> Bound:
        name, period, source = cast(tuple[str, str, Grain], target.value)
        if source.run_of is not None and (runs := self.bind(source.run_of)).node is None:
            return runs
        parts = [self.bind(arg, source) for arg in target.args]
        args = [part.node for part in parts if part.node is not None]
        if len(args) < len(parts):
            return _from(None, parts)
        series = [as_series(each, self.grain(source)) for each in args[:2]]
        made = make("reference", *series, *args[2:], grain=self.grain(grain), value=(name, period))
        # What it was taken from need not be there now; only what it is applied to.
        applied_to = {"expected": parts[5:], "departure": [parts[0], *parts[5:]]}.get(name, [])
        return _from(made, parts)._replace(needs=_from(None, applied_to).needs)

    def _bind_level(self, target: Node, grain: Grain) -> Bound:
        return self._bind_operation(target, grain)._replace(needs=_NONE)

    def _bind_given(self, target: Node, grain: Grain) -> Bound:
        param = target.args[0].args[0]
        stated = bool(param.args) and param.args[0].op == "stated"
        answers = [stated or param.value in values for values in self._facts.values]
        return Bound(dated([TRUE if answer else FALSE for answer in answers]))

    def _bind_available(self, target: Node, grain: Grain) -> Bound:
        if (asked := self.bind(target.args[0], DAY).node) is None:
            return Bound(FALSE)
        self.asked_about.append(asked)
        then = [binder.bind(target.args[0], DAY).node for binder in self._by_date]
        return Bound(dated([FALSE if each is None else TRUE for each in then] or [TRUE]))

    def _bind_from_weather(self, target: Node, grain: Grain) -> Bound:
        made = self.bind(target.args[0], DAY).node
        inputs = [each for each in inputs_first([made] if made else []) if each.op == "input"]
        read = {cast(tuple[str, str], each.value)[0] for each in inputs}
        return Bound(TRUE if read & self._facts.weather_signals else FALSE)

    def _reading(self, signal: Node, part: str = "reading") -> Bound:
        """`part` is `kept` for what the cleaning has left of it."""
        name, _ = cast(tuple[str, Any], signal.value)
        if name not in self._facts.signals:
            return self._stand_in(signal, name)
        own = node("input", grain=SAMPLE, truth=signal.truth, value=(name, part))
        fitted = dated([TRUE if name in each else FALSE for each in self._facts.fitted] or [TRUE])
        if part == "kept" and name in self._facts.distrusted:
            logic = partial(make, grain=SAMPLE, truth=True)
            trusted = logic("otherwise", logic("not", _flag(name, "distrusted")), TRUE)
            fitted = logic("and", fitted, trusted)
        if fitted is TRUE or (other := self._stand_in(signal, name)).node is None:
            return Bound(own)
        chosen = make("if", fitted, own, other.node, grain=SAMPLE, truth=signal.truth)
        return Bound(chosen, assumed=other.assumed, traits=other.traits)

    def _stand_in(self, signal: Node, name: str) -> Bound:
        lacking = frozenset([name])
        for stand_in in signal.args:
            if (bound := self.series(stand_in)).node is not None:
                return bound
            # Stating a param is easier than fitting a sensor, so that is the way to name.
            needed = [self._program.definitions.get(each) for each in bound.missing]
            if name in lacking and needed and all(d and d.stage != "signal" for d in needed):
                lacking = bound.missing if self._has_signals(stand_in) else lacking
        return Bound(None, lacking)

    def _has_signals(self, target: Node) -> bool:
        return any(each.op == "signal" for each in inputs_first([target]))

    def _bind_signal(self, target: Node, grain: Grain) -> Bound:
        name, plausible = cast(tuple[str, Any], target.value)
        bound = self._reading(target, "kept" if self._program.trust.covers(name) else "reading")
        value = bound.node
        if value is None:
            return bound
        if plausible is not None:
            value = make("plausible", value, *self.limits(plausible), grain=SAMPLE)
        known = make("known", value, grain=SAMPLE, truth=True)
        return bound._replace(node=value, needs=frozenset([known]), judged=None)

    def _bind_sensor(self, target: Node, grain: Grain) -> Bound:
        signal = target.args[0]
        reading, value = self._reading(signal), self.bind(signal)
        if reading.node is None or value.node is None:
            return reading
        has_reading = make("known", reading.node, grain=SAMPLE, truth=True)
        if target.value == "reading":
            return reading._replace(needs=frozenset([has_reading]))
        own = cast(tuple[str, Any], signal.value)[0]
        if target.value in ("distrusted", "may_rest", "step_of"):
            return cast(Bound, getattr(self, f"_{target.value}")(own, reading.node))
        if target.value == "implausible":
            refused = make("not", value.present, grain=SAMPLE, truth=True)
            if self._program.trust.covers(own):
                # What is only distrusted is not impossible, nor is what was worked out from it.
                for each in sorted(signals_behind([reading.node])):
                    refused = make(
                        "and", refused, _flag(each, "unexcused"), grain=SAMPLE, truth=True
                    )
            return Bound(make("if", has_reading, refused, UNKNOWN_TRUTH, grain=SAMPLE, truth=True))
        source = reading.node.args[0] if reading.node.op == "plausible" else reading.node
        fine = make("known", source, grain=SAMPLE, truth=True)
        name, _ = cast(tuple[str, str], (source if source.op == "input" else signal).value)
        if name not in self._facts.signals:
            return Bound(make("if", has_reading, FALSE, UNKNOWN_TRUTH, grain=SAMPLE, truth=True))
        flagged = node("input", grain=SAMPLE, truth=True, value=(name, target.value))
        return Bound(make("if", fine, FALSE, flagged, grain=SAMPLE, truth=True))

    def _distrusted(self, name: str, reading: Node) -> Bound:
        """Lacking unless the plant has the signal, and what could speak against it."""
        if name not in self._facts.signals or name in self._questioned:
            return Bound(None, frozenset([name]))
        self._questioned.add(name)
        parts = [self.bind(each) for each in self._program.trust.witnesses(name)]
        self._questioned.remove(name)
        if parts and not any(part.node for part in parts):
            return Bound(None, min((part.missing for part in parts), key=len))
        return Bound(_flag(name, "distrusted"))

    def _may_rest(self, name: str, reading: Node) -> Bound:
        if name in self._questioned:
            return Bound(FALSE)
        self._questioned.add(name)
        found = [
            self.bind(each).node for each in self._program.trust.truths(name, "may rest while")
        ]
        self._questioned.remove(name)
        return Bound(next(filter(None, found), FALSE))

    def _step_of(self, name: str, reading: Node) -> Bound:
        """A signal that is worked out is as coarse as the coarsest behind it."""
        steps = [
            node("input", grain=SAMPLE, value=(each, "step"))
            for each in sorted(signals_behind([reading]))
        ] or [node("calendar", grain=SAMPLE, value="log_step")]
        return Bound(reduce(partial(make, "greatest", grain=SAMPLE), steps))

    def _bind_only_where(self, target: Node, grain: Grain) -> Bound:
        value, where = (self.bind(arg, grain) for arg in target.args)
        nothing = Bound(constant(None, target.truth))
        bound = self._apply("if", [where, value, nothing], grain, target.truth, None)
        if where.node is None or bound.node is None:
            return bound
        holds = make("otherwise", where.node, FALSE, grain=SAMPLE, truth=True)
        self.provisos[holds] = None
        return bound._replace(needs=value.needs | {holds} - {TRUE})

    def _bind_logging(self, target: Node, grain: Grain) -> Bound:
        """A plain error in every column at once is how some loggers say that they are down."""
        signals, logic = sorted(self._facts.signals), partial(make, grain=SAMPLE, truth=True)
        states = ("sensor_open", "sensor_shorted") if len(signals) > 1 else ("sensor_error",)
        found = FALSE if signals else TRUE
        for name in signals:
            reading = self._reading(self._program.definitions[name].node).node
            found = logic("or", found, logic("known", cast(Node, reading)))
            for state in states:
                found = logic(
                    "or", found, node("input", grain=SAMPLE, truth=True, value=(name, state))
                )
        return Bound(logic("otherwise", found, FALSE))

    def _bind_learnt(self, target: Node, grain: Grain) -> Bound:
        if target in self._facts.learnt:
            return Bound(constant(self._facts.learnt[target]))
        lacking = _from(None, [self.bind(arg, LOG) for arg in target.args]).missing
        return Bound(None, lacking | {"baseline"})

    def _bind_sampled_every(self, target: Node, grain: Grain) -> Bound:
        self.asked_for_step = True
        bound, step = self._bind_operation(target, grain), self.bind(target.args[1]).node
        # A tenth more is clock jitter.
        if step and isinstance(step.value, float) and self._facts.finest_step > 1.1 * step.value:
            return Bound(None, bound.missing | {"finer_samples"})
        return bound

    def _bind_known(self, target: Node, grain: Grain) -> Bound:
        return self._bind_operation(target, grain)._replace(needs=_NONE)

    def _bind_spread(self, target: Node, grain: Grain) -> Bound:
        period = self.series(target.args[0])
        if period.node is None:
            return period
        return _from(spread(period.node, self.grain(grain)), [period])

    def _bind_if(self, target: Node, grain: Grain) -> Bound:
        condition = self.bind(target.args[0], grain)
        if condition.node is not None and condition.node.op == "const":
            holds = cast(int | None, condition.node.value)
            if holds is None:
                return _from(constant(None, target.truth), [condition])
            branch = self.bind(target.args[1 if holds > 0 else 2], grain)
            return branch._replace(
                assumed=branch.assumed | condition.assumed, traits=branch.traits | condition.traits
            )
        if condition.node is not None and condition.node.op == "dated":
            return self._choose_by_date(target, condition, grain)
        return self._bind_operation(target, grain)

    def _choose_by_date(self, target: Node, condition: Bound, grain: Grain) -> Bound:
        """Each branch needs its signals only while it is the one chosen."""
        branches = [self.bind(arg, grain) for arg in target.args[1:]]
        if any(each.node for each in branches) and target.grain != CONSTANT:
            nothing = Bound(constant(None, target.truth), needs=frozenset([FALSE]))
            branches = [each if each.node else nothing for each in branches]
        bound = self._apply("if", [condition, *branches], grain, target.truth, None)
        choice = [cast(Node, condition.node), *(each.present for each in branches)]
        present = make("if", *choice, grain=SAMPLE, truth=True)
        return bound._replace(needs=frozenset([present]) - {TRUE})

    def _bind_otherwise(self, target: Node, grain: Grain) -> Bound:
        first = self.bind(target.args[0], grain)
        if first.node is not None and first.node.op == "const" and first.node.value is not None:
            return first
        return self._bind_either(target, grain)

    def _bind_either(self, target: Node, grain: Grain) -> Bound:
        """Alternatives: those that the plant lacks drop out."""
        parts = [self.bind(arg, grain) for arg in target.args]
        usable = [part for part in parts if part.node is not None]
        if not usable:
            return _from(None, parts)
        op = "or" if target.op == "either" else "otherwise"

        def join(a: Bound, b: Bound) -> Bound:
            either = make("or", a.present, b.present, grain=SAMPLE, truth=True)
            joined = self._apply(op, [a, b], grain, target.truth, None)
            return joined._replace(needs=frozenset([either]) - {TRUE})

        return reduce(join, usable)

    def _bind_and(self, target: Node, grain: Grain) -> Bound:
        parts = [self.bind(arg, grain) for arg in target.args]
        for index, part in enumerate(parts):
            if part.node is (TRUE if target.op == "or" else FALSE):
                outside = target.op == "while" and index == 1
                return part._replace(judged=UNKNOWN_TRUTH) if outside else part
        if target.op == "or" and any(part.node is not None for part in parts):
            # One side can still prove it true, but never false.
            parts = [Bound(UNKNOWN_TRUTH, p.missing) if p.node is None else p for p in parts]
        bound = self._apply(target.op, parts, grain, True, None)
        for part in parts:
            if part.node is not None and part.node.op == "dated" and bound.needs:
                # On the dates on which this side decides, the other's signals are not needed.
                logic = partial(make, grain=SAMPLE, truth=True)
                decides = part.node if target.op == "or" else logic("not", part.node)
                bound = bound._replace(needs=frozenset([logic("or", decides, bound.present)]))
        return bound

    _bind_or = _bind_while = _bind_and

    def _bind_all(self, target: Node, grain: Grain) -> Bound:
        """A check's requirements: one that fails decides, whatever the others lack."""
        parts = [self.bind(arg, grain) for arg in target.args]
        both = partial(make, "and", grain=grain, truth=True)
        made = reduce(both, [part.node or UNKNOWN_TRUTH for part in parts])
        undecided = on_date(made, -1).value is None and any(part.node is None for part in parts)
        return _from(None if undecided else made, parts)

    def _bind_summary(self, target: Node, grain: Grain) -> Bound:
        kind, source = cast(tuple[str, Grain], target.value)
        if source.run_of is not None and (runs := self.bind(source.run_of)).node is None:
            return runs
        parts = [self.bind(arg, source) for arg in target.args]
        more = [part.node for part in parts[3:] if part.node is not None]
        parts += [self.bind(grain.run_of)] if grain.run_of else []
        value, gate, allowed, *_ = nodes = [part.node for part in parts]
        if value is None or gate is None or allowed is None or None in nodes:
            return _from(None, parts)
        metric, grain = target.grain == REPORT, self.grain(grain)
        made = summaries.summary(kind, value, gate, self.grain(source), grain, metric, *more)
        bound = _from(made, parts)
        if target.args[2] is UNKNOWN_NUMBER:
            if metric or (kind in ("coverage", "downtime") and grain.run_of is None):
                return bound
            if grain == LOG and kind not in summaries.SUMS:
                return bound  # A gap makes a sum too small, but spoils no mean and no first value.
            if kind in ("coverage", "downtime"):
                return bound._replace(node=summaries.if_complete(made, TRUE, constant(0.0), grain))
            allowed = constant(self._facts.max_missing)
        return bound._replace(node=summaries.if_complete(made, bound.present, allowed, grain))

    def _bind_operation(self, target: Node, grain: Grain) -> Bound:
        parts = [self.bind(arg, grain) for arg in target.args]
        if target.op in SUN_OPERATORS:
            self.asked_for_zone = True
            parts += [] if self._facts.has_zone else [Bound(None, frozenset(["timezone"]))]
        return self._apply(target.op, parts, grain, target.truth, target.value)

    def _apply(
        self, op: str, parts: list[Bound], grain: Grain, truth: bool, value: Hashable
    ) -> Bound:
        args = [part.node for part in parts if part.node is not None]
        if len(args) < len(parts):
            reasons = [part.reason for part in parts if part.reason]
            return _from(None, parts)._replace(reason=reasons[0] if reasons else None)
        grain = self.grain(grain)
        made = make("and" if op == "while" else op, *args, grain=grain, truth=truth, value=value)
        judged = None
        if op in _PASS_ON_JUDGED and (op == "while" or parts[0].judged or parts[-1].judged):
            judged = _judged(op, [p.judged or a for p, a in zip(parts, args, strict=True)], grain)
        return _from(made, parts, judged)


_RULES: dict[str, Callable[[Binder, Node, Grain], Bound]] = {
    name.removeprefix("_bind_"): rule
    for name, rule in vars(Binder).items()
    if name.startswith("_bind_")
}


def _judged(op: str, args: list[Node], grain: Grain) -> Node:
    def logic(op: str, *args: Node) -> Node:
        return make(op, *args, grain=grain, truth=True)

    if op == "while":
        return logic("if", args[1], args[0], UNKNOWN_TRUTH)
    if op == "or":
        return logic("otherwise", logic("or", *args), logic("otherwise", *args))
    if op == "within":
        return args[0]
    return logic(op, *args)
