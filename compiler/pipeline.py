"""The passes from rules files to a checked program, in order."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import bind_program
from diag.compiler.check.declarations import check
from diag.compiler.ir.graph import no_collecting, room_to_recurse
from diag.compiler.ir.program import Program
from diag.compiler.load.expand import expand
from diag.compiler.load.find import Rules
from diag.compiler.load.load import Loaded, load
from diag.dsl.errors import MAX_ERRORS, Diagnostic, InputError
from diag.dsl.source import Source


def compile_rules(requests: Iterable[Rules], edited: dict[Path, Source] | None = None) -> Program:
    """Raises one error that holds every independent mistake."""
    with room_to_recurse(), no_collecting():
        return compile_loaded(load(requests, edited))


def compile_loaded(loaded: Loaded, try_defaults: bool = True) -> Program:
    with room_to_recurse(), no_collecting():
        errors = loaded.errors
        if loaded.complete:
            program = check(loaded, expand(loaded.files, errors), errors)
            errors += _errors_in_defaults(program, whole=try_defaults and not errors)
        if errors:
            raise InputError(*_in_reading_order(errors)[:MAX_ERRORS])
    own = [w for w in program.warnings if w.span and w.span.source.name in program.requested]
    return replace(program, warnings=tuple(_in_reading_order(own)))


def _errors_in_defaults(program: Program, whole: bool) -> list[Diagnostic]:
    """A negative span or a falling soft limit shows only once params have values."""
    if not whole:
        return []
    try:
        bind_program(program, Facts(frozenset(program.of_stage("signal"))), every_definition=True)
    except InputError as error:
        return list(error.diagnostics)
    return []


def _in_reading_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Keeps one of each code at each place, since `for each` repeats a mistake in every round."""
    by_place: dict[tuple[str, int, str], Diagnostic] = {}
    for each in diagnostics:
        span = each.span
        place = (span.source.name, span.start) if span else (each.file or "", 0)
        by_place.setdefault((*place, each.message.code if span else each.message), each)
    return [by_place[place] for place in sorted(by_place)]
