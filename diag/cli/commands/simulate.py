"""`diag simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from diag.cli.options import MoreRules

OwnSignals = Annotated[
    list[str] | None,
    typer.Option(
        "--signal", metavar="NAME=COLUMN", help="Feeds a signal of your rules. May be repeated."
    ),
]


def command(
    plant: Annotated[str, typer.Argument(help="solar, solvis, heat_pump or pump_start.")] = "solar",
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")] = Path(
        "simulated"
    ),
    seed: Annotated[int, typer.Option(help="Draws the plant, its weather and its noise.")] = 0,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="First day. June for solar, January for heat pumps."),
    ] = None,
    days: Annotated[int, typer.Option(help="Length of the log.")] = 14,
    step: Annotated[str, typer.Option(metavar="SPAN", help="Between rows: 10s to 1h.")] = "1min",
    sensors: Annotated[
        str, typer.Option(metavar="SET", help="full; minimal (solar); basic or meters (heat_pump).")
    ] = "full",
    causes: Annotated[
        list[str] | None,
        typer.Option(
            "--cause",
            metavar="CAUSE",
            help="A fault, as in air_in_loop,onset=3d,end=6d,size=0.8. May be repeated.",
        ),
    ] = None,
    design: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Fixes a design value. May be repeated."),
    ] = None,
    log_format: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="parquet, or card (usual for solvis)."),
    ] = None,
    rules: MoreRules = None,
    signals: OwnSignals = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that no simulation wrote.")
    ] = False,
    list_causes: Annotated[
        bool, typer.Option("--list-causes", help="Show this plant's causes and stop.")
    ] = False,
    list_design: Annotated[
        bool, typer.Option("--list-design", help="Show what --set can fix and stop.")
    ] = False,
) -> None:
    """Simulate a plant with known faults; write its log, plant file and ground truth."""
    from diag.compiler.cache import program_to_run
    from diag.dsl.errors import Diagnostic, printable
    from diag.dsl.messages import Message, phrase
    from diag.output.terminal.progress import progress_on_terminal
    from diag.simulator import Injection, Scenario, simulate, write
    from diag.simulator.core.notation import parse_date, parse_design_value, parse_span
    from diag.validation.attach_rules import parse_signals, with_rules

    if list_causes or list_design:
        lines = _cause_lines(plant) if list_causes else []
        typer.echo("\n".join(lines + (_design_lines(plant) if list_design else [])))
        return

    scenario = Scenario(
        plant=plant,
        seed=seed,
        start=None if start is None else parse_date(start),
        days=days,
        step=parse_span(step),
        sensors=sensors,
        design=dict(parse_design_value(text) for text in design or ()),
        causes=tuple(Injection.parse(text) for text in causes or ()),
    )
    columns = parse_signals(signals, program_to_run(rules or ())) if signals else {}
    with progress_on_terminal(work=phrase("Simulating")) as phases:
        simulation = with_rules(simulate(scenario), rules or (), columns, out)
        phases.writing(out)
        written = write(simulation, out, log_format, force)
    for path in written:
        typer.echo(printable(str(path)))
    for cause in simulation.truth.causes:
        if not cause.acting:
            message = Message(
                "cause_never_acted",
                "`{cause}` never had the chance to act in this log.",
                cause=cause.cause,
            )
            hint = Message("see_what_cause_needs", "`--list-causes` says what it needs.")
            typer.echo(Diagnostic(message, hint=hint, level="warning").render(), err=True)


def _cause_lines(plant: str) -> list[str]:
    from diag.simulator.core.design import spell
    from diag.simulator.plants import find_plant

    lines = []
    for cause in find_plant(plant).causes.values():
        needs = [f"{name}={spell(value)}" for name, value in cause.needs.items()]
        needs += [f"the column {cause.signal}"] if cause.signal else []
        lines += [f"{cause.name} ({cause.layer})", f"  {cause.description}"]
        lines += [f"  size 1: {cause.size}"] if cause.size else []
        lines += [f"  acts:   {cause.acts}"]
        lines += [f"  shows:  {cause.season.value}"] if cause.season else []
        lines += [f"  needs:  {', '.join(needs)}"] if needs else []
    return lines


def _design_lines(plant: str) -> list[str]:
    from diag.simulator import design_limits

    return [f"{name:<26}{limits.described()}" for name, limits in design_limits(plant).items()]
