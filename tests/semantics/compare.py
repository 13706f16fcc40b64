"""Runs rule text through the engine, and compares what comes out with the interpreter's answer."""

from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import bind_program
from diag.compiler.ir.texts import TextCode
from diag.compiler.pipeline import compile_rules
from diag.dsl.source import Source
from diag.runtime.execute.execute import Evaluation
from diag.runtime.judge.judge import judge
from diag.runtime.plant.plant_file import load_plant
from diag.runtime.plant.values import plant_values
from diag.runtime.signals.inputs import Inputs, SignalData
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock
from tests.semantics.logs import SIGNALS
from tests.semantics.reference.interpreter import HIGHEST, LOWEST, Interpreter
from tests.semantics.reference.lacking import LACKING, prune
from tests.semantics.reference.moment import TooCloseError, is_known
from tests.semantics.reference.timeline import SECOND
from tests.semantics.reference.tree import (
    STRETCHES,
    TEXT,
    TRUTH,
    Stated,
    declarations,
    fault_text,
    named,
    schedule_text,
    stated_text,
    text,
)
from tests.semantics.reference.verdicts import verdict

# How many of the engine's units make one of the interpreter's.
_SI = {"°C": 1, "K": 1, "kW": 1e3, "kWh": 3.6e6, "h": 3600, "K/h": 1 / 3600, "": 1}
_DEGREE_STEP = 1 / 252


def rule_text(roots, faults=()):
    lines, highest = ["ruleset t", "param ceiling : °C"], {"temp": f"{HIGHEST} °C"}
    for name, kind in SIGNALS.items():
        limits = f" plausible {LOWEST} °C .. {highest.get(name, 'ceiling')}" if kind == "°C" else ""
        lines.append(f"signal {name} : {kind}{limits}")
    symptoms = [symptom for fault in faults for symptom in fault.whens]
    return "\n".join([*lines, *declarations([*roots, *symptoms]), *map(fault_text, faults)]) + "\n"


def plant_file(roots, log):
    """Its dates only put the changes in order: `inputs` has the log's own."""
    stretches = [{"params": {}, "schedules": {}, "traits": {}} for _ in STRETCHES]
    for tables, ceiling in zip(stretches, log.ceiling, strict=True):
        if ceiling:
            tables["params"]["ceiling"] = f"{ceiling} °C"
    for e in (each for root in roots for each in root.walk() if isinstance(each.detail, Stated)):
        for tables, value in zip(stretches, e.detail.stated, strict=True):
            if value is not None and e.op == "active":
                tables["schedules"][e.detail.name] = schedule_text(value)
            elif value is not None:
                tables[f"{e.op}s"][e.detail.name] = stated_text(e.kind, value)
    first, *later = stretches
    changes = [{"from": f"2024-01-0{n}", **tables} for n, tables in enumerate(later, 1)]
    return first if later == [first, first] else {**first, "changes": changes}


def bind(rules, log, roots=()):
    program = compile_rules([Source("t.rules", rules)])
    values = plant_values(load_plant(plant_file(roots, log)), program)
    signals = frozenset(f"t.{name}" for name in log.signals)
    return bind_program(program, Facts(signals, values, max_missing=log.max_missing / 100))


def inputs(log):
    signals = {}
    for name, cells in log.signals.items():
        texts = ()
        if SIGNALS[name] == TEXT:
            values = np.array([cell and TextCode(cell) for cell in cells], float)
            texts = tuple(map(TextCode, sorted(set(cells) - {None})))
        elif SIGNALS[name] == TRUTH:
            values = np.array([{True: 127, False: -127, None: 0}[c] for c in cells], np.int8)
        else:
            values = np.array(cells, float) * _SI[SIGNALS[name]]
        signals[f"t.{name}"] = SignalData(values, texts=texts)
    times = np.array(log.times)
    clock = Clock.of_zone(ZoneInfo(log.zone), log.times[0], log.times[-1])
    samples = Axis.of_samples(times, log.max_gap).ending_on_last_day(clock)
    return Inputs(samples, clock, signals, np.array(log.dates, np.int64))


def engine_series(rules, lets, log):
    """For each `let`: its elements' times and values in the interpreter's form; None if skipped."""
    bound, run = bind(rules, log, lets), Evaluation(inputs(log))
    nodes = [bound.binder.series(bound.program.definitions[f"t.{text(e)}"].node).node for e in lets]
    run.compute(node for node in nodes if node is not None)
    for e, node in zip(lets, nodes, strict=True):
        if node is None:
            yield None
            continue
        axis, values = run.axis(node.grain), run[node].astype(float)
        if e.kind == TRUTH:
            values = np.sign(values) * (0.5 + (np.abs(values) - 1) * _DEGREE_STEP)
        else:
            values = values / _SI[e.kind]
        yield list(zip(axis.start.tolist(), axis.end.tolist(), strict=True)), values.tolist()


def agree(expected, actual, kind):
    if kind == TRUTH:
        return np.sign(expected) == np.sign(actual) and abs(expected - actual) <= _DEGREE_STEP
    if expected is None:
        return actual != actual
    return abs(expected - actual) <= 1e-8 * max(1, abs(expected))


def _assert_same(what, stands, expected, actual, kind, log):
    for i, (wanted, got) in enumerate(zip(expected, actual, strict=True)):
        if not agree(wanted, got, kind):
            when = datetime.fromtimestamp(stands[i][0] / SECOND, UTC).astimezone(ZoneInfo(log.zone))
            raise AssertionError(f"{what} should be {wanted} at {when} (no. {i}), but is {got}")


def check_values(expressions, log):
    """`expressions` are pairs of one and its grain. All are computed in one plan.

    Returns those that had a known value to compare.
    """
    telling = []
    lets = [named("let", f"value_{n}", e) for n, (e, _) in enumerate(expressions)]
    rules, interpreter = rule_text(lets), Interpreter(log)
    for (e, grain), found in zip(expressions, engine_series(rules, lets, log), strict=True):
        left, what = prune(e, log.signals), f"`{text(e)}`"
        assert (left is None) == (found is None), f"{what} is skipped by only one of the two"
        grain = prune(grain, log.signals) or LACKING
        if left is None:
            continue
        try:
            stands, expected = interpreter.axis(grain).stands, interpreter.values(left, grain)
        except TooCloseError:
            continue
        assert found[0] == stands, f"{what} has its values at other times"
        _assert_same(what, stands, expected, found[1], e.kind, log)
        if any(is_known(value, e.kind == TRUTH) for value in expected):
            telling.append(e)
    return telling


def check_findings(metrics, faults, log):
    """`metrics` are expressions."""
    lets = [named("metric", f"metric_{n}", e) for n, e in enumerate(metrics)]
    roots = [*lets, *(when for fault in faults for when in fault.whens)]
    bound, given = bind(rule_text(lets, faults), log, roots), inputs(log)
    # Where the plant file changes nothing, it has no dates either.
    findings = judge(bound, replace(given, dates=given.dates[: len(bound.facts.values) - 1]))
    interpreter = Interpreter(log)
    try:
        for e in lets:
            _check_metric(e, findings.metrics[f"t.{text(e)}"], interpreter)
        for fault in faults:
            _check_fault(verdict(interpreter, fault), findings.faults[f"t.{fault.name}"])
    except TooCloseError:
        pass
    except AssertionError as error:
        error.add_note(rule_text(lets, faults))
        raise


def _check_metric(e, found, interpreter):
    left, what, log = prune(e, interpreter.log.signals), f"`{text(e.args[0])}`", interpreter.log
    skipped = left is None or LACKING in left.walk()
    assert skipped == (not found.per), f"{what} is skipped by only one of the two"
    for period, figures in found.per.items():
        stands = interpreter.axis(period).stands
        values = found.rule.type.unit.to_base(figures.value) / _SI[e.kind]
        shares = interpreter.coverage(left, period)
        pairs = zip(interpreter.values(left, period), shares, strict=True)
        expected = [value if share else None for value, share in pairs]
        _assert_same(f"{what} per {period}", stands, expected, values, e.kind, log)
        _assert_same(f"coverage of {what} per {period}", stands, shares, figures.coverage, "", log)


def _check_fault(expected, found):
    name, episodes = found.rule.name, found.episodes
    times = list(zip(episodes.start.tolist(), episodes.end.tolist(), strict=True))
    assert times == [episode[:2] for episode in expected.episodes], f"episodes of {name}"
    strengths = [episode[2] for episode in expected.episodes]
    assert list(episodes.strength) == pytest.approx(strengths, abs=_DEGREE_STEP), name
    assert set(found.explained_by) == {f"t.{other}" for other in expected.explained_by}, name
    assert found.status in expected.statuses, f"{name} is {found.status}, not {expected.statuses}"
    least, most = expected.judged
    assert least - 1e-9 <= found.judged <= most + 1e-9, (
        f"{name} judged {found.judged}, not {least} to {most}"
    )
