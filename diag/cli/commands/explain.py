"""`diag explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from diag.cli.options import Lang, Language, Logs, MoreRules, PlantFile
from diag.cli.set_option import SetParams
from diag.output.model.vocabulary import TRUTHS
from diag.output.terminal.console import Terminal

if TYPE_CHECKING:
    from diag.output.explain.steps import Step
    from diag.output.model.wording import Wording

_STYLES = {"holds": "red", "fails": "cyan", "unknown": "yellow", "lacking": "dim"}
_WIDEST = 120
_MOST_STEPS_UNFOLDED = 30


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
    everything: Annotated[
        bool, typer.Option("--all", help="Unfold the side branches of a long tree.")
    ] = False,
    lang: Lang = Language.en,
) -> None:
    """Show why a fault was found at some time, or why it was not."""
    from diag.cli.commands.run import warn
    from diag.compiler.ir.graph import room_to_recurse
    from diag.output.explain.explanation import explain, find_rule
    from diag.output.model.wording import Wording
    from diag.output.terminal.progress import progress_on_terminal
    from diag.runtime.diagnose import diagnose
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.plant.set_params import with_params
    from diag.runtime.signals.period import parse_when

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
    warn(diagnosis, lang.value)
    out, say = Terminal(_WIDEST), Wording.of(diagnosis.findings, lang.value)
    out.line((f"{found.title} ({found.name})", "bold"))
    out.line((found.verdict, ""))
    for reason in found.reasons:
        out.line((reason, ""), lead=[("  - ", "")])
    for note in found.notes:
        out.line((note, ""))
    out.line()
    tree = _Tree(out, say, fold=not everything and _size(found.tree) > _MOST_STEPS_UNFOLDED)
    with room_to_recurse():
        tree.print(found.tree, "", "")
    if tree.folded:
        out.line()
        out.line((say("Branches marked … are folded; `--all` shows them."), "dim"))


def _size(tree: Step) -> int:
    steps = [tree]
    for step in steps:
        steps += step.below
    return len(steps)


class _Tree:
    def __init__(self, out: Terminal, say: Wording, fold: bool) -> None:
        self._out, self._say, self._fold = out, say, fold
        self._printed: set[int] = set()
        self.folded = False

    def print(self, step: Step, branch: str, trunk: str) -> None:
        below, details, mark = (step.first or step).below, step.details, ""
        if below and id(below) in self._printed:
            below, details = [], [self._say("see above")]
        elif below and step.aside and self._fold:
            below, mark, self.folded = [], " …", True
            joints = self._say("all of these"), self._say("any of these")
            details = [detail for detail in details if detail not in joints]
        else:
            self._printed.add(id(below))
        word, style = TRUTHS.get(step.state, ""), _STYLES.get(step.state, "")
        under = (trunk + ("│  " if below else "   "), "dim")
        state = (f"[{self._say(word)}]" + " " * bool(step.title) if word else "", style)
        name = (f"  {step.name}" if step.title and step.name else f" {step.name}".rstrip(), "dim")
        self._out.line(
            state, (step.title, ""), name, (mark, ""), lead=[(branch, "dim")], under=under
        )
        for detail in details:
            self._out.line((detail, ""), lead=[under], under=under)
        for n, inner in enumerate(below, 1):
            lines = ("└─ ", "   ") if n == len(below) else ("├─ ", "│  ")
            self.print(inner, trunk + lines[0], trunk + lines[1])
