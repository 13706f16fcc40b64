"""`diag run`."""

from __future__ import annotations

import sys
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diag.cli.options import End, Format, Lang, Language, Logs, MoreRules, PlantFile, Start
from diag.cli.set_option import SetParams

if TYPE_CHECKING:
    from diag.runtime.judge.findings import Diagnosis


_MOST_PROBLEMS = 10


class Severity(StrEnum):
    info = "info"
    warning = "warning"
    critical = "critical"


class Period(StrEnum):
    day = "day"
    month = "month"
    year = "year"


def command(
    context: typer.Context,
    logs: Logs,
    plant: PlantFile = None,
    rules: MoreRules = None,
    set_params: SetParams = None,
    start: Start = None,
    end: End = None,
    output: Annotated[
        Format, typer.Option("--format", help="For people or scripts.")
    ] = Format.text,
    per: Annotated[
        list[Period] | None, typer.Option(help="Also give the figures for each such period.")
    ] = None,
    reports: Annotated[
        list[Path] | None,
        typer.Option(
            "--report",
            metavar="FILE",
            help="Write .html, .pdf, .xlsx, .csv or .parquet. May be repeated.",
        ),
    ] = None,
    with_logs: Annotated[
        bool, typer.Option("--with-logs", help="Put the logged signals in the workbook too.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Show every finding, figure and rule not judged.")
    ] = False,
    lang: Lang = Language.en,
    fail_on: Annotated[
        Severity | None, typer.Option(help="Exit with status 1 on a finding this severe.")
    ] = None,
) -> None:
    """Find the faults in a plant's logs."""
    from diag.compiler.keepers import BetweenCommands
    from diag.output.terminal.progress import progress_on_terminal
    from diag.output.write import check_targets, write_report
    from diag.parallel.allocator import keep_freed_memory
    from diag.runtime.diagnose import diagnose
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.plant.set_params import with_params

    keep_freed_memory()
    keeper = BetweenCommands() if context.obj and context.obj["is_process"] else None
    described = with_params(load_plant(plant), set_params)
    weather = described.weather.logs if described.weather else ()
    check_targets(reports or [], [*logs, *weather, *filter(None, [plant])], with_logs)
    with progress_on_terminal(lang.value) as progress:
        diagnosis = diagnose(
            logs, described, rules or [], start, end, progress.files, keeper=keeper
        )
        for target in dict.fromkeys(reports or []):
            progress.writing(target)
            write_report(
                diagnosis, target, lang.value, with_logs, partial(progress.writing, target)
            )
    warn(diagnosis, lang.value)
    periods = [period.value for period in per or []]
    if output is Format.json:
        from diag._result import Result

        print(Result(diagnosis, lang.value).to_json(periods))
    else:
        from diag.output.terminal.summary import print_summary

        print_summary(diagnosis, lang.value, periods, everything)
    if keeper:
        keeper.save()
    if fail_on is not None and _reaches(diagnosis, fail_on):
        raise typer.Exit(1)


def warn(diagnosis: Diagnosis, language: str = "en") -> None:
    """Prints the log's problems and the warnings about the rules on standard error."""
    if not (diagnosis.problems or diagnosis.warnings):
        return
    from diag.dsl.errors import Diagnostic
    from diag.i18n.translator import Translator

    say = Translator(language)
    notes = [
        Diagnostic(each.message, file=each.file, line=each.line, level="warning").render(say)
        for each in diagnosis.problems[:_MOST_PROBLEMS]
    ]
    if rest := len(diagnosis.problems[_MOST_PROBLEMS:]):
        notes.append(say("… and {count} more; `--format json` lists them all.", count=rest))
    notes += [warning.render(say) for warning in diagnosis.warnings]
    print(*notes, sep="\n", file=sys.stderr)


def _reaches(diagnosis: Diagnosis, threshold: Severity) -> bool:
    findings, order = diagnosis.findings, list(Severity)
    severities = [fault.severity for fault in findings.detected()]
    severities += [c.rule.severity for c in findings.checks.values() if c.status == "violated"]
    return any(order.index(Severity(each)) >= order.index(threshold) for each in severities)
