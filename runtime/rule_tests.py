"""Runs the `test` blocks of a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from diag.compiler.bind import Facts
from diag.compiler.bind_program import bind_program
from diag.compiler.graph import room_to_recurse
from diag.compiler.program import Definition, Program, RuleTest
from diag.compiler.values import value_for
from diag.dsl.errors import Diagnostic, InputError, did_you_mean, error_at
from diag.dsl.expressions import Name
from diag.dsl.test_blocks import ExpectExplained, ExpectNever, ExpectStatus
from diag.runtime.expectations import Examiner, Mismatch
from diag.runtime.findings import Findings
from diag.runtime.given import given_inputs, local_time
from diag.runtime.judge import judge


@dataclass(frozen=True)
class Outcome:
    test: RuleTest
    mismatches: list[Mismatch] = field(default_factory=list)
    notes: list[Diagnostic] = field(default_factory=list)
    findings: Findings | None = None
    subjects: tuple[Definition, ...] = ()
    """What its `expect` lines are about."""


def requested_tests(program: Program) -> list[RuleTest]:
    return [t for t in program.tests if t.block.title.span.source.name in program.requested]


def run_tests(program: Program) -> Iterator[Outcome]:
    """Tests that are themselves wrong are reported together, after the others have run."""
    errors: list[Diagnostic] = []
    for test in requested_tests(program):
        try:
            yield run_test(program, test)
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(*dict.fromkeys(errors))


def run_test(program: Program, test: RuleTest) -> Outcome:
    block = test.block
    if not block.expectations:
        raise error_at(block.title.span, "This test expects nothing.", "Add an `expect` line.")

    def find(name: Name, known: Mapping[str, Definition], what: str) -> Definition:
        found = known.get(f"{test.ruleset}.{name.text}") or known.get(name.text)
        if found is None:
            hint = did_you_mean(name.text, [n.removeprefix(f"{test.ruleset}.") for n in known])
            raise error_at(name.span, f"There is no {what} `{name.text}`.", hint)
        return found

    rows = block.given.rows if block.given else ()
    signals = [(find(row.name, program.of_stage("signal"), "signal"), row) for row in rows]
    for index, (signal, row) in enumerate(signals):
        if any(signal is other for other, _ in signals[:index]):
            raise error_at(row.name.span, f"`{row.name.text}` is given twice.")
    values = {}
    for assignment in block.assignments:
        fixed = program.of_stage("param", "setting", "schedule")
        param = find(assignment.name, fixed, "param, setting or schedule")
        values[param.name] = value_for(param, assignment.value)
    subjects = []
    for line in block.expectations:
        has_status = isinstance(line, ExpectStatus)
        known = (
            {**program.definitions, **program.checks}
            if has_status
            else {**program.checks, **program.definitions}
        )
        subjects.append(find(line.name, known, "rule"))
    inputs = given_inputs(block.given, signals)
    facts = Facts(frozenset(inputs.signals), (values,))
    findings = judge(bind_program(program, facts, only={each.name for each in subjects}), inputs)
    origin = inputs.clock.instant(local_time(block.given.start if block.given else None))
    examiner, outcome = Examiner(findings, origin), Outcome(test, findings=findings)
    with room_to_recurse():
        for line, subject in zip(block.expectations, subjects, strict=True):
            by = (
                find(line.by, program.faults, "fault").name
                if isinstance(line, ExpectExplained)
                else None
            )
            if mismatch := examiner.examine(line, subject, by):
                outcome.mismatches.append(mismatch)
            elif isinstance(line, ExpectNever) and examiner.series(subject) is None:
                message = f"`{line.name.text}` is skipped here, so this line cannot fail."
                note = Diagnostic(message, line.name.span, examiner.lack(subject), level="warning")
                outcome.notes.append(note)
    return replace(outcome, subjects=tuple(subjects))
