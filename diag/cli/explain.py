"""`diag explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from diag.cli.options import Lang, Language, Logs, MoreRules, PlantFile
from diag.cli.set_option import SetParams

if TYPE_CHECKING:
    from rich.console import Console

    from diag.report.steps import Step
    from diag.report.wording import Wording

_MARKS = {
    "holds": ("yes", "bold red"),
    "fails": ("no", "bold blue"),
    "unknown": ("unknown", "bold yellow"),
    "lacking": ("skipped", "dim"),
}
_WIDEST = 120


def command(
    name: Annotated[
        str, typer.Argument(metavar="FAULT", help="A fault, or any other name of the rules.")
    ],
    logs: Logs,
    at: Annotated[
        str | None,
        typer.Option(metavar="T", help="A time. Of a day, or the log, the most telling moment."),
    ] = None,
    plant: PlantFile = None,
    rules: MoreRules = None,
    set_params: SetParams = None,
    lang: Lang = Language.en,
) -> None:
    """Show why a fault was found at some time, or why it was not."""
    from rich.console import Console

    from diag.cli.progress import progress_on_terminal
    from diag.cli.run import warn
    from diag.dsl.errors import printable
    from diag.report.explanation import explain, find_rule
    from diag.report.wording import Wording
    from diag.runtime.diagnose import diagnose
    from diag.runtime.period import parse_when
    from diag.runtime.plant import load_plant
    from diag.runtime.set_params import with_params

    parse_when(at)  # A slip should not cost a long read.
    with progress_on_terminal(lang.value) as progress:
        diagnosis = diagnose(
            logs,
            with_params(load_plant(plant), set_params),
            rules or [],
            progress=progress.files,
            also_read=lambda program: [find_rule(program, name)],
        )
        found = explain(diagnosis.findings, name, at, lang.value)
    warn(diagnosis)
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    console.print(printable(f"{found.title} ({found.name})"), style="bold", soft_wrap=True)
    for line in [found.verdict, *(f"  - {reason}" for reason in found.reasons), *found.notes]:
        console.print(printable(line), soft_wrap=True)
    console.print()
    _print_step(console, found.tree, Wording.of(diagnosis.findings, lang.value), "", "")


def _print_step(console: Console, step: Step, say: Wording, branch: str, trunk: str) -> None:
    from rich.text import Text

    from diag.dsl.errors import printable

    word, style = _MARKS.get(step.state, ("", ""))
    head = Text.assemble((f"[{say(word)}] " if word else "", style), printable(step.title))
    head.append(f"  {printable(step.name)}" if step.name else "", "dim")
    details = [Text(printable(detail), "italic") for detail in step.details]
    under = trunk + ("│  " if step.below else "   ")
    for n, text in enumerate([head, *details]):
        for m, line in enumerate(text.wrap(console, max(40, console.width - len(under)))):
            line.rstrip()
            console.print(Text.assemble((under if n or m else branch, "dim"), line), soft_wrap=True)
    for n, inner in enumerate(step.below, 1):
        last = n == len(step.below)
        lines = ("└─ ", "   ") if last else ("├─ ", "│  ")
        _print_step(console, inner, say, trunk + lines[0], trunk + lines[1])
