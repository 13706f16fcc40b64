"""`diag init`."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from diag.cli.options import Logs
from diag.dsl.messages import Message, phrase


def command(
    logs: Logs,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Write it here.")
    ] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option("--rules", metavar="FILE_OR_RULESET", help="Map to these, not the likeliest."),
    ] = None,
    plant: Annotated[
        Path | None,
        typer.Option("--plant", metavar="FILE", help="Keep what this file says, and add to it."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List all that could be added, and the other columns.")
    ] = False,
) -> None:
    """Propose a plant file for a log, on standard output or in a file."""
    from diag.dsl.errors import error_in
    from diag.dsl.support.atomic_write import replacing
    from diag.dsl.support.decode import read_source
    from diag.output.terminal.progress import progress_on_terminal
    from diag.propose.given_file import given_content, rulesets_seen_from
    from diag.propose.plant_text import plant_text
    from diag.propose.propose import propose
    from diag.runtime.plant.plant_file import load_plant

    if out is not None and out.exists():
        if out.suffix.lower() != ".toml":
            raise error_in(
                out,
                Message("out_is_no_plant_file", "This exists and is no plant file."),
                Message("name_a_toml_file", "Name a `.toml` file."),
            )
        if not force:
            raise error_in(
                out,
                Message("plant_file_exists", "This file exists."),
                Message("force_replaces_plant_file", "Add `--force` to replace it."),
            )
    with progress_on_terminal(work=phrase("Reading and recognising")) as phases:
        proposal = propose(logs, rules or [], load_plant(plant), phases.files)
    folder = out.parent if out else Path()
    proposal = replace(proposal, rulesets=rulesets_seen_from(folder, proposal.rulesets))
    given_text = read_source(plant).text if plant else ""
    text = plant_text(proposal, given_content(plant, folder), everything, given_text)
    if out is None:
        print(text, end="")
        if sys.stdout.isatty():
            print("\nAdd `--out plant.toml` to save this.", file=sys.stderr)
        return
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    print(f"Wrote {out}. Check its guesses, then run `diag run` with `--plant {out}`.")
