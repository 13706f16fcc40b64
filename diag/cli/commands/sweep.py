"""`diag sweep`."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from diag.cli.options import End, Format, Lang, Language, Logs, MoreRules, PlantFile, Start
from diag.cli.set_option import SetParams
from diag.dsl.messages import Message, phrase
from diag.i18n.formats import with_marks
from diag.i18n.translator import Translator
from diag.output.model.vocabulary import STATUSES
from diag.output.terminal.table import in_columns

if TYPE_CHECKING:
    from diag.runtime.judge.findings import FaultResult
    from diag.tuning.sweep import Sweep

_MOST_MARKS = 62


def command(
    logs: Logs,
    vary: Annotated[
        str,
        typer.Option(
            metavar="NAME=VALUES", help='A param with "100 °C .. 140 °C" or "110 °C, 130 °C".'
        ),
    ],
    step: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Of the range; a tenth of it by default.")
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Show this one, not all that depend on the param."),
    ] = None,
    plant: PlantFile = None,
    rules: MoreRules = None,
    set_params: SetParams = None,
    start: Start = None,
    end: End = None,
    output: Annotated[
        Format, typer.Option("--format", help="For people or scripts.")
    ] = Format.text,
    lang: Lang = Language.en,
) -> None:
    """Show how the days of faults change over a range of one param."""
    from diag.cli.commands.run import warn
    from diag.dsl.errors import printable
    from diag.output.terminal.progress import progress_on_terminal
    from diag.runtime.diagnose import diagnose
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.plant.set_params import assignment, with_params
    from diag.tuning.sweep import sweep

    with progress_on_terminal(lang.value) as phases:
        swept = sweep(
            lambda described: diagnose(logs, described, rules or [], start, end, phases.files),
            with_params(load_plant(plant), set_params),
            assignment(vary, "--vary"),
            step,
            fault or [],
            partial(phases.counting, phrase("Trying values {done}/{total}")),
        )
    warn(swept.first, lang.value)
    if output is Format.json:
        print(json.dumps(_document(swept), indent=2))
    else:
        print("\n".join(map(printable, _lines(swept, Translator(lang.value)))))


def _shown_values(swept: Sweep) -> list[str]:
    from diag.compiler.ir.values import show_value

    return [show_value(value, swept.param.type) for value in swept.values]


def _document(swept: Sweep) -> dict[str, Any]:
    faults = {
        name: [
            {
                "value": value,
                "status": result.status,
                "hours": round(result.episodes.hours, 6),
                "days": [day.isoformat() for day in result.episodes.days],
            }
            for value, result in zip(_shown_values(swept), results, strict=True)
        ]
        for name, results in swept.faults.items()
    }
    return {"format": 1, "param": swept.param.name, "faults": faults}


def _lines(swept: Sweep, say: Translator) -> Iterator[str]:
    days, per_mark = swept.days, math.ceil(len(swept.days) / _MOST_MARKS)
    period = say("{start} to {end}", start=say.day(days[0]), end=say.day(days[-1]))
    heading = [swept.param.name, say("status"), say("days"), say("hours"), period]
    for name, results in swept.faults.items():
        yield f"{name}: {results[0].rule.title.in_language(say.language)}"
        rows = [
            [value, *_figures(result, say), _marks(result, days, per_mark)]
            for value, result in zip(_shown_values(swept), results, strict=True)
        ]
        yield from (f"  {line}" for line in in_columns([heading, *rows]))
        yield ""
    yield say(
        Message.counted(
            "sweep_legend",
            "Each mark is a day: # with the fault, . without.",
            "Each mark is {count} days: # with the fault, . without.",
            count=per_mark,
        )
    )


def _figures(result: FaultResult, say: Translator) -> list[str]:
    status = say(STATUSES[result.status])
    if result.status in ("unknown", "skipped"):
        return [status, "", ""]
    hours = with_marks(f"{result.episodes.hours:5.1f}", say.language)
    return [status, f"{len(result.episodes.days):4}", hours]


def _marks(result: FaultResult, days: list[date], per_mark: int) -> str:
    if result.status in ("unknown", "skipped"):
        return ""
    found = set(result.episodes.days)
    periods = (days[first : first + per_mark] for first in range(0, len(days), per_mark))
    return "".join("." if found.isdisjoint(period) else "#" for period in periods)
