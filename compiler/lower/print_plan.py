"""Prints a plan for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import cast

from diag.compiler.bind.expressions import Bound
from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.grain import LOG, REPORT, Grain
from diag.compiler.ir.graph import FULLY, Node, degree_of
from diag.compiler.ir.operators import OPERATORS
from diag.compiler.ir.plan import FusedLoop, KernelCall, Plan, Select, Step, TruthPass
from diag.compiler.ir.texts import TextCode


def show_plan(bound: BoundProgram, plan: Plan) -> str:
    return "\n".join(_Printer(bound, plan).lines())


class _Printer:
    def __init__(self, bound: BoundProgram, plan: Plan) -> None:
        self._bound, self._plan = bound, plan
        # What is read more than once gets a name even where it never leaves its loop.
        loops = [step.nodes for step in plan if isinstance(step, FusedLoop | TruthPass)]
        readers = Counter(arg for each in {n for loop in loops for n in loop} for arg in each.args)
        stored = {n: None for step in plan for n in step.outputs}
        stored |= {n: None for loop in loops for n in loop if readers[n] > 1}
        self._fused = {n for loop in loops for n in loop}
        self._names = {each: f"t{number}" for number, each in enumerate(stored, 1)}
        for name, definition in reversed(bound.program.definitions.items()):
            within = LOG if definition.node.grain == REPORT else definition.node.grain
            made = bound.binder.bind(definition.node, Grain(within.name, within.run_of)).node
            if name in bound.faults:
                made = bound.faults[name].bound.node
            if made is not None and (made in self._names or made in self._fused):
                self._names[made] = name

    def lines(self) -> Iterator[str]:
        yield "Numbers are in SI units and °C."
        heading = ""
        for step in self._plan:
            title, outputs = self._describe(step)
            if title != heading or not isinstance(step, KernelCall):
                yield from ("", heading := title)
            for each in outputs:
                yield f"  {self._names[each]} = {self._expression(each)}"
        yield from ("", "results")
        for name, fault in self._bound.faults.items():
            yield f"  fault {name}: {self._outcome(fault.bound)}"
        for name, metric in self._bound.metrics.items():
            yield f"  metric {name}: {self._outcome(metric.bound._replace(node=metric.value))}"

    def _describe(self, step: Step) -> tuple[str, list[Node]]:
        if isinstance(step, Select):
            return f"polars, {self._grain(step.grain)}", list(step.outputs)
        if isinstance(step, FusedLoop | TruthPass):
            named = [each for each in step.nodes if each in self._names]
            if isinstance(step, TruthPass):
                return "numba, one pass over truths", named
            return f"numba, one fused loop {self._grain(step.grain)}", named
        if step.output.op in ("input", "plausible"):
            return "read", [step.output]
        library = OPERATORS[step.output.op].engine.name.lower()
        return f"{library}, {self._grain(step.output.grain)}", [step.output]

    def _grain(self, grain: Grain) -> str:
        return f"per run of {self._operand(grain.run_of)}" if grain.run_of else grain.describe()

    def _outcome(self, bound: Bound) -> str:
        if bound.node is not None:
            return self._operand(bound.node)
        why = bound.reason or f"lacks {', '.join(sorted(bound.missing))}"
        return f"pruned, {why.replace('_', ' ')}"

    def _operand(self, each: Node) -> str:
        if each in self._names:
            return self._names[each]
        if each.op != "const":
            text = self._expression(each)
            return f"({text})" if " " in text.partition("(")[0] or text[0] == "(" else text
        if each.value is None:
            return "unknown"
        if each.truth:
            truth = cast(int, each.value)
            return {FULLY: "true", -FULLY: "false"}.get(truth) or f"degree {degree_of(truth):.2f}"
        if isinstance(each.value, TextCode):
            return repr(each.value.text)
        if isinstance(each.value, float):
            return f"{each.value:g}"
        return "table" if isinstance(each.value, tuple) else "schedule"

    def _expression(self, each: Node) -> str:
        op, args = each.op, [self._operand(arg) for arg in each.args]
        if sign := OPERATORS[op].sign:
            return f" {sign} ".join(args)
        if op in ("rises", "falls"):
            return f"{args[0]} {'>' if op == 'rises' else '<'} {args[1]} .. {args[2]}"
        if op == "if":
            return "if {} then {} else {}".format(*args)
        if op == "not":
            return f"not {args[0]}"
        if op == "input":
            return "{1}({0})".format(*cast(tuple[str, str], each.value))
        if op in ("summary", "rolling"):
            always = each.args[1].op == "fill" and each.args[1].args[0].value == FULLY
            over = f" over {args[2]}" if op == "rolling" else ""
            per = f" {self._grain(each.grain)}" if op == "summary" else ""
            return f"{each.value}({args[0]}{'' if always else f' while {args[1]}'}{over}){per}"
        if op == "reference":
            return "{}({}) from the {}".format(
                cast(tuple[str, str], each.value)[0],
                ", ".join(args),
                cast(tuple[str, str], each.value)[1],
            )
        if op == "take":
            return f"{args[0]}[{args[1]}]"
        if op in ("period_of", "meter_steps"):
            return f"{op}({', '.join(args) or cast(Grain, each.value).name})"
        return f"{each.value or op}({', '.join(args)})"
