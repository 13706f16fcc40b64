"""Folding, sharing and pruning, as the plan shows them."""

from functools import partial

import pytest

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import bind_program
from diag.compiler.cache import program_to_run
from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.graph import TRUE, node
from diag.compiler.ir.instructions import PASS_WIDTH
from diag.compiler.ir.plan import TruthPass
from diag.compiler.lower.lower import lower
from diag.compiler.lower.print_plan import show_plan
from diag.compiler.pipeline import compile_rules
from diag.dsl.support.decode import source_of
from tests.support import diag, write

RULES = """
ruleset r
signal a : °C
signal b : °C
signal unused : °C
param limit = 40 K
param enabled = off
feature high { by first: a - b > limit - 10 K  by second: unused > 0 °C and enabled }
feature same = a - b > 30 K
symptom long = high for 2 * 5 min
symptom also = same for 600 s
fault one { severity info when long }
fault two { severity info when also }
"""


def bound_for(*signals):
    program = compile_rules([source_of("r", RULES)])
    return bind_program(program, Facts(frozenset(f"r.{name}" for name in signals)))


def test_equal_rules_are_computed_once_and_constants_beforehand():
    bound = bound_for("a", "b", "unused")
    assert bound.faults["r.one"].bound.node is bound.faults["r.two"].bound.node
    plan = show_plan(bound, lower(bound.roots))
    assert plan.count("> 30") == plan.count("for 600") == plan.count("r.a - r.b") == 1


def test_only_needed_signals_are_read():
    assert bound_for("a", "b", "unused").signals_read() == {"r.a", "r.b"}


def test_unusable_rules_are_pruned():
    bound = bound_for("a")
    assert "fault r.two: pruned, lacks r.b" in show_plan(bound, lower(bound.roots))


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("percentile(a, 90 %)", "percentile"),
        ("max(median(a over 1 h))", "median"),
        ("standard_deviation(a) / 1 K + correlation(a, b)", "correlation"),
        ("max(trend(a) per week)", "trend"),
        ("starts(a > b within 5 min after b > a)", "since"),
        ("duration((a > b) that day and date > 2024-05-01)", "date"),
        ('duration(contains(t, "H6") or t is "E1")', "H6"),
        ("max(a - usual(a over the first 30 d))", "usual"),
        ("max(departure(a from b over 30 d plausible 0 °C .. 90 °C))", "departure"),
        ("max(shift(a, 5 K, 3 d))", "shift"),
        ("duration(a > top)", "max"),
    ],
)
def test_the_plan_names_what_it_computes(tmp_path, formula, shown):
    signals = "signal a : °C  signal b : °C  signal t : text  trait top = max(b)"
    rules = write(tmp_path / "r.rules", f"ruleset r  {signals}  metric m = {formula}")
    ran = diag("compile", rules, "--plan")
    assert ran.status == 0, ran.err
    assert shown in ran.out


def require_made_before_read(plan, made):
    """The kernels check nothing."""
    assert any(isinstance(step, TruthPass) for step in plan)
    for step in plan:
        assert made >= set(step.inputs)
        made |= set(step.outputs)
        if isinstance(step, TruthPass):
            ready = {-1, *range(len(step.inputs))}
            for at in range(0, len(step.code), PASS_WIDTH):
                assert ready >= set(step.code[at + 2 : at + 5])
                ready.add(step.code[at + 1])


def test_nothing_is_read_before_it_is_made():
    program = program_to_run(["solar"])
    bound = bind_program(program, Facts(frozenset(program.of_stage("signal"))))
    require_made_before_read(lower(bound.roots), set())


def test_a_constant_is_not_mistaken_for_the_like_series_of_an_earlier_step():
    truth = partial(node, grain=SAMPLE, truth=True)
    always, pump = truth("fill", TRUE), truth("input", value=("pump", "kept"))
    root = truth("otherwise", truth("since", always, pump), TRUE)
    require_made_before_read(lower([root], {always, pump}), {always, pump})
