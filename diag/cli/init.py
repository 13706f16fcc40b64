"""`diag init`."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from diag.cli.options import Logs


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
        typer.Option("--plant", metavar="FILE", help="Read the log as this plant file says."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Propose a plant file for a log, on standard output or in a file."""
    from diag.dsl.errors import error_in
    from diag.propose.plant_text import plant_text
    from diag.propose.propose import propose
    from diag.runtime.atomic import replacing
    from diag.runtime.plant import load_plant

    if out is not None and out.exists():
        if out.suffix.lower() != ".toml":
            raise error_in(out, "This exists and is no plant file.", "Name a `.toml` file.")
        if not force:
            raise error_in(out, "This file exists.", "Add `--force` to replace it.")
    proposal = propose(logs, rules or [], load_plant(plant))
    if out is not None:
        proposal = replace(
            proposal, rulesets=[_seen_from(out.parent, r) for r in proposal.rulesets]
        )
    text = plant_text(proposal)
    if out is None:
        print(text, end="")
        if sys.stdout.isatty():
            print("\nAdd `--out plant.toml` to save this.", file=sys.stderr)
        return
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    print(f"Wrote {out}. Check its guesses, then run `diag run` with `--plant {out}`.")


def _seen_from(folder: Path, rules: str) -> str:
    """A plant file's paths count from its own folder."""
    from diag.compiler.load import shipped_rulesets

    if rules in shipped_rulesets():
        return rules
    try:
        return Path(os.path.relpath(rules, folder)).as_posix()
    except ValueError:  # Another drive.
        return Path(rules).resolve().as_posix()
