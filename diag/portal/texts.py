"""Texts that are kept for a later reader, whose language is not known yet."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from diag.dsl.errors import Diagnostic
from diag.i18n.catalogue import LANGUAGES
from diag.i18n.translator import Translator

Texts = dict[str, str]
"""By language."""
Record = dict[str, Any]


def in_each_language(worded: Callable[[Translator], str]) -> Texts:
    return {language: worded(Translator(language)) for language in LANGUAGES}


def kept_errors(diagnostics: Iterable[Diagnostic]) -> list[Record]:
    return [_kept(each) for each in diagnostics]


def _kept(error: Diagnostic) -> Record:
    """With its place apart, so that an editor can show it there."""
    record: Record = {
        "code": error.message.code,
        "level": error.level,
        "text": in_each_language(error.render),
        "message": in_each_language(lambda say: say(error.message)),
    }
    if span := error.span:
        line, column = span.source.locate(span.start)
        record["place"] = [span.source.name, line, column, span.end - span.start]
    return record
