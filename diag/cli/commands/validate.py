"""`diag validate`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

import typer

from diag.cli.commands.simulate import OwnSignals
from diag.cli.options import Format, RulesArgument
from diag.dsl.errors import Diagnostic, did_you_mean, error_in, printable
from diag.dsl.messages import Message, phrase
from diag.output.terminal.progress import progress_on_terminal

if TYPE_CHECKING:
    from diag.validation.claims import Survey
    from diag.validation.search import Finding
    from diag.validation.table import Table

_SIMULATING = phrase("Simulating and judging")
_YEARS = 18


def command(
    rules: RulesArgument,
    table: Annotated[
        bool, typer.Option("--table", help="Measure rates on drawn trials, in place of searching.")
    ] = False,
    causes: Annotated[
        list[str] | None,
        typer.Option("--cause", metavar="CAUSE", help="Try only this cause. May be repeated."),
    ] = None,
    plant: Annotated[
        str | None, typer.Option("--only", metavar="PLANT", help="solar, solvis or heat_pump.")
    ] = None,
    trials: Annotated[
        int, typer.Option(min=0, max=10_000, metavar="N", help="For each claimed cause.")
    ] = 8,
    years: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=1000,
            metavar="N",
            help=f"With --table: sound years of each kind of plant. {_YEARS}, or 0 with --cause.",
        ),
    ] = None,
    tuning: Annotated[
        bool,
        typer.Option("--tuning", help="With --table: plants below seed 1000, and what went wrong."),
    ] = False,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Draws other trials.")] = 0,
    all_year: Annotated[
        bool, typer.Option("--all-year", help="Try causes outside their plant's season too.")
    ] = False,
    days: Annotated[
        int, typer.Option(min=10, max=366, metavar="N", help="Length of a log with a cause.")
    ] = 21,
    step: Annotated[str, typer.Option(metavar="SPAN", help="Between rows: 10s to 1h.")] = "1min",
    sensors: Annotated[str | None, typer.Option(metavar="SET", help="As in diag simulate.")] = None,
    design: Annotated[
        list[str] | None,
        typer.Option("--design", metavar="NAME=VALUE", help="Fixes a design value of the plants."),
    ] = None,
    signals: OwnSignals = None,
    output: Annotated[
        Format, typer.Option("--format", help="With --table: json has every trial.")
    ] = Format.text,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes; one a core.")
    ] = None,
) -> None:
    """Try rules on simulated plants, looking for a miss or a false alarm."""
    from diag.parallel.process_pool import usable_cores
    from diag.simulator.core.notation import parse_design_value, parse_span
    from diag.validation.claims import survey
    from diag.validation.scenarios import Conditions
    from diag.validation.table import measure

    if not table:
        _check_search(trials, for_table=years is not None or output is Format.json)
    fixed = dict(parse_design_value(text) for text in design or ())
    conditions = Conditions(seed, tuning, all_year, days, parse_span(step), sensors, fixed)
    with progress_on_terminal(work=_SIMULATING):
        found = survey(rules, conditions, signals or (), plant)
    causes, jobs = causes or [], jobs or usable_cores()
    _check_causes(causes, found, must_be_claimed=not table)
    _warn(found)
    if table:
        years = (0 if causes else _YEARS) if years is None else years
        if not trials and not years:
            raise error_in(
                None,
                Message(
                    "nothing_to_measure", "With no trials and no years there is nothing to measure."
                ),
            )
        with progress_on_terminal(work=_SIMULATING) as phases:
            progress = partial(phases.counting, phrase("Trials {done}/{total}"))
            measured = measure(found.plants, conditions, trials, years, causes, jobs, progress)
        _report_table(measured, output, tuning)
    else:
        from diag.validation.search import search

        _report_search(search(found.plants, conditions, trials, causes, jobs))


def _check_search(trials: int, for_table: bool) -> None:

    if for_table:
        raise error_in(
            None, Message("options_need_table", "`--years` and `--format json` go with `--table`.")
        )
    if not trials:
        raise error_in(None, Message("search_without_trials", "A search needs at least one trial."))
    if find_spec("hypothesis") is None:
        hint = Message(
            "install_hypothesis",
            "Install it with `pip install hypothesis`, or install diag with the extra `validate`. "
            "`--table` works without it.",
        )
        raise error_in(
            None, Message("hypothesis_missing", "The search needs the package hypothesis."), hint
        )


def _check_causes(causes: Sequence[str], found: Survey, must_be_claimed: bool) -> None:
    from diag.simulator import CAUSES

    known = {cause for plant in found.plants for cause in CAUSES[plant.name]}
    claimed = {claim.cause for plant in found.plants for claim in plant.claims}
    for cause in causes:
        if cause not in known:
            message = Message(
                "unknown_trial_cause",
                "The plants that these rules are tried on have no cause `{cause}`.",
                cause=cause,
            )
            raise error_in(None, message, did_you_mean(cause, known))
        if must_be_claimed and cause not in claimed:
            hint = Message("add_table_option", "Add `--table` to see what it raises.")
            raise error_in(
                None,
                Message(
                    "cause_unclaimed",
                    "None of these rules has a line `detects {cause}`.",
                    cause=cause,
                ),
                hint,
            )


def _warn(found: Survey) -> None:
    for warning in found.warnings:
        print(warning.render(), file=sys.stderr)
    if found.unclaimed:
        names = ", ".join(found.unclaimed)
        message = Message(
            "faults_without_detects", "without a `detects` line: {names}.", names=names
        )
        print(Diagnostic(message, level="warning").render(), file=sys.stderr)


def _report_table(table: Table, output: Format, with_shortfalls: bool) -> None:
    from diag.validation.table_text import shortfall_lines, table_json, table_lines

    if output is Format.json:
        print(json.dumps(table_json(table), indent=2))
        return
    _print(table_lines(table))
    if with_shortfalls and (shortfalls := list(shortfall_lines(table))):
        _print(["", *shortfalls])


def _report_search(findings: Iterator[Finding]) -> None:
    from diag.validation.search_text import finding_lines, has_failed

    failures = []
    while True:
        # The bar is taken away for each finding, whose lines would else be mixed with it.
        with progress_on_terminal(work=_SIMULATING):
            finding = next(findings, None)
        if finding is None:
            break
        _print(finding_lines(finding))
        failures.append(has_failed(finding))
    print(f"{failures.count(False)} passed, {failures.count(True)} failed")
    if any(failures):
        raise typer.Exit(1)


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line), flush=True)
