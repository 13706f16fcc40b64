"""`diag plan`."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from diag.cli.options import End, Format, Lang, Language, PlantFile, Start
from diag.cli.set_option import SetParams
from diag.dsl.messages import Message, phrase

_SECONDS_BETWEEN_LINES = 10


class Objective(StrEnum):
    cost = "cost"
    co2 = "co2"


def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FORECAST...", help="The forecast; with --replay, past logs."),
    ],
    plant: PlantFile = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Compare three controls on past logs.")
    ] = False,
    logs: Annotated[
        list[Path] | None,
        typer.Option(
            "--log", metavar="LOG", help="Learn the heat demand from it. May be repeated."
        ),
    ] = None,
    objective: Annotated[Objective, typer.Option(help="What to minimise.")] = Objective.cost,
    horizon: Annotated[str, typer.Option(metavar="SPAN", help="How far to look ahead.")] = "36h",
    step: Annotated[
        str | None, typer.Option(metavar="SPAN", help="15min for a plan and 1h for a replay.")
    ] = None,
    set_params: SetParams = None,
    start: Start = None,
    end: End = None,
    output: Annotated[
        Format, typer.Option("--format", help="For people or scripts.")
    ] = Format.text,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the charts to this .html file.")
    ] = None,
    lang: Lang = Language.en,
) -> None:
    """Plan heat pump and stores for the least cost or CO₂. It advises, and controls nothing."""
    from diag.cli.commands.run import warn
    from diag.dsl.errors import Diagnostic, error_in, printable
    from diag.dsl.support.atomic_write import replacing
    from diag.output.model.quantities import Quantities
    from diag.output.terminal.progress import progress_on_terminal
    from diag.output.write import check_targets
    from diag.planner.control.milp import highs
    from diag.planner.forecast import make_plan
    from diag.planner.output import json_documents, pages, tables
    from diag.planner.replay import replay_logs
    from diag.planner.request import Request, step_and_horizon
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.plant.set_params import with_params

    highs()
    if replay and logs:
        raise error_in(
            "--log",
            Message("replay_with_log", "A replay takes the demand from its own log."),
            Message("replay_with_log_hint", "Leave `--log` out."),
        )
    if report and report.suffix.lower() != ".html":
        raise error_in(
            report,
            Message("plan_report_not_html", "A plan's report is a page."),
            Message("plan_report_not_html_hint", "Let its name end in .html."),
        )
    spans = step_and_horizon(step or ("1h" if replay else "15min"), horizon)
    described = with_params(load_plant(plant), set_params)
    request = Request(described, plant, objective.value, *spans, start, end)
    check_targets([report] if report else [], [*files, *(logs or ()), *filter(None, [plant])])

    if replay:
        with _replay_progress(lang.value) as progress:
            compared = replay_logs(files, request, progress)
        read, doubts = [compared.log], []
        say = Quantities(lang.value, read[0].clock)
        sheet, document = (
            tables.replay_sheet(compared, say),
            json_documents.replay_document(compared, say),
        )
        page = report and pages.replay_page(compared, say)
    else:
        with progress_on_terminal(lang.value, phrase("Planning")):
            plan = make_plan(files, logs or [], request)
        read, doubts = plan.recordings, plan.warnings
        say = Quantities(lang.value, read[0].clock)
        sheet, document = tables.plan_sheet(plan, say), json_documents.plan_document(plan, say)
        page = report and pages.plan_page(plan, say)

    for recording in read:
        warn(recording.diagnosis, lang.value)
    for doubt in doubts:
        print(Diagnostic(doubt, level="warning").render(say), file=sys.stderr)
    if report and page:
        with replacing(report) as draft:
            draft.write_bytes(page.encode())
    if output is Format.json:
        print(json.dumps(document, indent=2))
    else:
        print("\n".join(map(printable, tables.as_text(sheet))))


@contextmanager
def _replay_progress(language: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. Elsewhere a line now and then, since a replay can take minutes."""
    from diag.i18n.translator import Translator
    from diag.output.terminal.progress import progress_on_terminal

    replaying = phrase("Replaying")
    if sys.stderr.isatty():
        with progress_on_terminal(language, replaying) as phases:
            yield partial(phases.counting, replaying)
        return
    label, last = Translator(language)(replaying), time.monotonic()

    def line(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{label}: {100 * done // total} %", file=sys.stderr, flush=True)

    yield line
