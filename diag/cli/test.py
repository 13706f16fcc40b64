"""`diag test`."""

from __future__ import annotations

import sys

import typer

from diag.cli.options import RulesArgument


def command(rules: RulesArgument) -> None:
    """Run the test blocks of rules."""
    from diag.compiler.pipeline import compile_rules
    from diag.dsl.errors import printable
    from diag.runtime.rule_tests import run_tests

    passed = failed = 0
    for outcome in run_tests(compile_rules(rules)):
        title = printable(outcome.test.block.title.text)
        print(f"{'FAILED' if outcome.mismatches else 'ok    '}  {title}")
        for mismatch in outcome.mismatches:
            print(mismatch.diagnostic.render(), end="\n\n")
        for note in outcome.notes:
            print(note.render(), file=sys.stderr)
        passed, failed = passed + (not outcome.mismatches), failed + bool(outcome.mismatches)
    if not passed + failed:
        print("warning: these rules have no `test` blocks.", file=sys.stderr)
    print(f"{passed} passed, {failed} failed")
    if failed:
        raise typer.Exit(1)
