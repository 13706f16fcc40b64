"""`diag import`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from diag.cli.commands.inspect import warn_of
from diag.cli.options import Logs, PlantFile
from diag.dsl.messages import phrase


def command(
    logs: Logs,
    into: Annotated[Path, typer.Option(metavar="DIR", help="The store; created if it is new.")],
    plant: PlantFile = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace stored values that the logs contradict.")
    ] = False,
) -> None:
    """Add logs to a Parquet store, which `diag run` reads like the logs themselves."""
    from diag.dsl.errors import printable
    from diag.output.terminal.progress import progress_on_terminal
    from diag.runtime.plant.plant_file import load_plant
    from diag.runtime.set_up import meanings_for_reading
    from diag.runtime.store.import_logs import import_logs

    described = load_plant(plant)
    meanings = partial(meanings_for_reading, described)
    with progress_on_terminal(work=phrase("Reading logs")) as phases:

        def progress(opened: int, total: int) -> None:
            if opened < total:
                phases.files(opened, total)
            else:
                phases.writing(into)

        done = import_logs(logs, into, described.read_options, overwrite, progress, meanings)
    warn_of(done.problems, "`diag inspect --format json` on the logs lists them all")
    news = "Nothing new"
    if done.changed:
        news = (
            f"Added {_counted(done.added_rows, 'row')} and {_counted(done.added_values, 'value')}"
        )
    print(printable(f"{news}; {into} holds {_counted(done.rows, 'row')}."))
    differing = _counted(done.conflicts, "stored value")
    if done.conflicts and overwrite:
        print(f"Replaced {differing}.")
    elif done.conflicts:
        print(f"Kept {differing} that the logs contradict; `--overwrite` replaces them.")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
