"""`diag compile`."""

from __future__ import annotations

from typing import Annotated

import typer

from diag.cli.options import PlantFile


def command(
    rules: Annotated[list[str] | None, typer.Argument(metavar="[FILE_OR_RULESET]...")] = None,
    plant: PlantFile = None,
    plan: Annotated[bool, typer.Option("--plan", help="Print every step.")] = False,
) -> None:
    """Compile rules down to their plan, for the signals of a plant file or else for all."""
    from diag.compiler.bind.program import bind_program
    from diag.compiler.ir.plan import FusedLoop, KernelCall, Select, TruthPass
    from diag.compiler.lower.lower import lower
    from diag.compiler.lower.print_plan import show_plan
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.set_up import set_up

    setup = set_up(load_plant(plant), rules or [], None, str(plant) if plant else None)
    bound = bind_program(setup.program, setup.facts(setup.signals_without_a_log()))
    steps = lower(bound.roots)
    if plan:
        print(show_plan(bound, steps), end="\n\n")
    kinds = FusedLoop, (KernelCall, TruthPass), Select
    counts = [sum(isinstance(step, kind) for step in steps) for kind in kinds]
    print("{} fused loops, {} kernel calls, {} Polars queries.".format(*counts))
