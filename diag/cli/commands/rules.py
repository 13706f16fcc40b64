"""`diag rules`."""

from __future__ import annotations

import json
import os.path
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from diag.cli.options import Language


class Format(StrEnum):
    text = "text"
    json = "json"
    markdown = "markdown"


def command(
    wanted: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE_OR_RULESET]... [RULE]...",
            help="Rulesets or files to list, or rules to show, such as solar.no_circulation.",
        ),
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", help="For people, scripts or a manual.")
    ] = Format.text,
    lang: Annotated[Language, typer.Option(help="The language of the rules' texts.")] = Language.en,
) -> None:
    """List rules, or show one with its signals, params and source."""
    from diag.catalogue import render
    from diag.catalogue.records import INPUTS, RESULTS, Catalogue
    from diag.compiler.load.find import shipped_rulesets
    from diag.dsl.errors import printable
    from diag.i18n.translator import Translator

    shipped, say = shipped_rulesets(), Translator(lang.value)
    requests = [each for each in wanted or [] if each in shipped or _is_a_path(each)]
    names = [each for each in wanted or [] if each not in requests]
    homes = [name.partition(".")[0] for name in names if "." in name]
    requests += [home for home in homes if home in shipped or _has_rules(home, requests)]
    catalogue = Catalogue(requests or shipped, lang.value)
    rules = [rule for name in names for rule in catalogue.named(name)] or catalogue.listed()
    if output is Format.json:
        print(json.dumps(catalogue.document(rules, with_source=True), indent=2))
        return
    if output is Format.markdown:
        lines = list(render.as_markdown(catalogue.document(rules), say))
    elif names:
        lines = [
            line for rule in rules for line in ("", *render.rule_as_text(catalogue, rule, say))
        ][1:]
    else:
        lines = list(
            render.list_as_text(catalogue.document(rules), RESULTS + INPUTS * bool(wanted), say)
        )
        if not wanted:
            lines += [
                "",
                say("`diag rules RULESET` adds signals and params; `diag rules NAME` shows one."),
            ]
    print("\n".join(map(printable, lines)))


def _is_a_path(argument: str) -> bool:
    named_like_one = argument.endswith(".rules") or "/" in argument
    return named_like_one or any(map(os.path.exists, (argument, f"{argument}.rules")))


def _has_rules(home: str, requests: list[str]) -> bool:
    """Without a file to look in, `mine.leak` is sought in `mine.rules` or the folder `mine`."""
    from diag.compiler.load.find import files_named

    return bool(home and not requests and files_named(home, Path()))
