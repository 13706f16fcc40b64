"""`diag inspect`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from diag.cli.options import Format, Logs, PlantFile
from diag.dsl.messages import phrase

if TYPE_CHECKING:
    from diag.runtime.readers.log import Problem
    from diag.runtime.readers.survey import ColumnSurvey, Survey

_MOST_PROBLEMS = 50
_MOST_GAPS = 5
_MOST_LABELS = 4
_WIDEST_NAME = 60


def command(
    logs: Logs,
    plant: PlantFile = None,
    output: Annotated[
        Format, typer.Option("--format", help="For people or scripts.")
    ] = Format.text,
) -> None:
    """Show what is in a log: its format, period, step, gaps and columns."""
    import json
    from dataclasses import asdict

    from diag.dsl.errors import printable
    from diag.output.terminal.progress import progress_on_terminal
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.readers import open_logs
    from diag.runtime.readers.survey import survey
    from diag.runtime.set_up import meanings_for_reading

    described = load_plant(plant)
    with progress_on_terminal(work=phrase("Reading logs")) as phases:
        opened = open_logs(logs, described.read_options, phases.files)
        opened.interpret(meanings_for_reading(described, opened))
        found = survey(opened, described.read_options.max_gap)
    warn_of(found.problems, "`--format json` lists them all")
    if output is Format.json:
        print(json.dumps({"format": 1} | asdict(found), indent=2))
        return
    for line in (*_overview(found), "", *_table(found.columns), *_advice(found)):
        print(printable(line).rstrip())


def warn_of(problems: Sequence[Problem], where_to_find_more: str) -> None:
    from diag.dsl.errors import Diagnostic

    for each in problems[:_MOST_PROBLEMS]:
        warning = Diagnostic(each.message, file=each.file, line=each.line, level="warning")
        print(warning.render(), file=sys.stderr)
    if (more := len(problems) - _MOST_PROBLEMS) > 0:
        print(f"… and {more:,} more; {where_to_find_more}.", file=sys.stderr)


def _overview(found: Survey) -> Iterator[str]:
    for kind, files in found.formats.items():
        yield f"Format  {kind}" + (f" ({files:,} files)" if files > 1 else "")
    for key, text in found.titles.items():
        yield f"Title   {key}: {text}"
    yield f"Period  {_moment(found.start)} to {_moment(found.end)}"
    yield f"Rows    {found.rows:,}"
    yield f"Step    {_span(found.step_seconds) if found.step_seconds else 'no common one'}"
    if not found.gaps:
        yield "Gaps    none"
        return
    yield f"Gaps    {len(found.gaps):,}, {_span(sum(gap.seconds for gap in found.gaps))} in all"
    for gap in sorted(found.gaps, key=lambda gap: -gap.seconds)[:_MOST_GAPS]:
        yield f"        {_span(gap.seconds)} from {_moment(gap.start)}"


def _table(columns: Sequence[ColumnSurvey]) -> Iterator[str]:
    rows = [("Column", "Unit", "Missing", "Range")]
    rows += [(c.name, c.unit or "", _share(c.missing), _range(c)) for c in columns]
    name_width, unit_width = (min(_WIDEST_NAME, max(len(row[i]) for row in rows)) for i in (0, 1))
    for name, unit, missing, values in rows:
        yield f"{name:<{name_width}}  {unit:<{unit_width}}  {missing:>7}  {values}"


def _range(column: ColumnSurvey) -> str:
    parts = [f"{state} {_share(share)}" for state, share in column.sensor_states.items()]
    if column.labels:
        more = len(column.labels) - _MOST_LABELS
        words = ", ".join(label[:30] for label in column.labels[:_MOST_LABELS])
        parts.insert(0, words + (f" and {more:,} more" if more > 0 else ""))
    elif column.min is not None and column.max is not None:
        parts.insert(0, " to ".join(dict.fromkeys(map(_number, (column.min, column.max)))))
    return "; ".join(parts)


def _advice(found: Survey) -> Iterator[str]:
    if found.mostly_empty:
        yield ""
        yield "Many cells are empty. If that means no change, `[log]` needs `changes_only = true`."


def _moment(stamp: str) -> str:
    return stamp.replace("T", " ")


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"


def _share(share: float) -> str:
    """Never rounds to all or nothing."""
    percent = share * 100
    return f"{min(max(percent, 0.1), 99.9):.1f} %" if 0 < percent < 100 else f"{percent:.0f} %"


def _span(seconds: float) -> str:
    for unit, size in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size or seconds == size:
            return f"{round(seconds / size, 1):g} {unit}"
    return f"{seconds:g} s"
