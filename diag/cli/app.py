"""Puts the commands together. Each imports its heavy libraries only when it runs."""

from __future__ import annotations

import glob
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from diag.cli.machine_guard import machine_guarded
from diag.i18n.catalogue import LANGUAGES

# Each command's module, in the order of the help page.
COMMANDS = {
    "run": "run",
    "explain": "explain",
    "inspect": "inspect",
    "init": "init",
    "import": "import_logs",
    "new": "new",
    "check": "check",
    "test": "test",
    "fmt": "fmt",
    "lsp": "lsp",
    "rules": "rules",
    "sweep": "sweep",
    "compile": "compile",
    "simulate": "simulate",
    "validate": "validate",
    "learn": "learn",
    "plan": "plan",
    "fleet": "fleet",
    "serve": "serve",
}
BAD_INPUT = 2
SHELL_EXPANDS_WILDCARDS = os.name != "nt"


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"diag {version('diag')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Finds faults in heating plants from their logs."""


def build_app(only: str | None = None) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for name, module in COMMANDS.items():
        if only in (None, name):
            app.command(name)(import_module(f"diag.cli.commands.{module}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    from diag.dsl.errors import InputError
    from diag.i18n.translator import errors_in

    is_process = arguments is None
    if arguments is None:
        arguments = sys.argv[1:]
        if not SHELL_EXPANDS_WILDCARDS:
            arguments = [path for each in arguments for path in _expanded(each)]
    _set_encodings()
    asked = arguments[0] if arguments and arguments[0] in COMMANDS else None
    language = _language(arguments)
    with machine_guarded(language, BAD_INPUT, is_process):
        try:
            with errors_in(language):
                build_app(asked)(arguments, prog_name="diag", obj={"is_process": is_process})
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(BAD_INPUT)


def _expanded(argument: str) -> list[str]:
    """As on Windows, only `*` and `?` are wildcards: brackets are part of a name."""
    if argument.startswith("-") or not {"*", "?"}.intersection(argument):
        return [argument]
    # `Path.glob` refuses a pattern that begins with a drive.
    return sorted(glob.glob(argument.replace("[", "[[]"))) or [argument]  # noqa: PTH207


def _set_encodings() -> None:
    """Windows writes files and pipes in a code page, and some terminals lack `₂` or `→` too."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


def _language(arguments: list[str]) -> str:
    """That of the last `--lang`. The command itself refuses one that is not known."""
    language = "en"
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if argument == "--":
            break
        option, _, value = argument.partition("=")
        if option == "--lang" and (value or following) in LANGUAGES:
            language = value or following
    return language
