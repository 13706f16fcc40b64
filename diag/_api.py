"""`diag.run` and `diag.prepare`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from diag._result import Result
from diag.compiler.keepers import ForOnePlant
from diag.compiler.load.find import Rules
from diag.dsl.errors import error_in
from diag.dsl.messages import Message
from diag.i18n.catalogue import LANGUAGES
from diag.i18n.translator import errors_in
from diag.runtime.diagnose import diagnose
from diag.runtime.plant.plant_file import Plant, load_plant
from diag.runtime.set_up import set_up

_Path = str | PathLike[str]


def run(
    logs: Any,
    plant: _Path | Mapping[str, Any] | None = None,
    rules: _Path | Sequence[_Path] | None = None,
    *,
    start: str | date | None = None,
    end: str | date | None = None,
    lang: str = "en",
) -> Result:
    """Finds the faults in a plant's logs.

    `logs` is a file, folder or zip, a Polars, Arrow or pandas table, or a list of these. `plant`
    is a plant file, or a dict with the same content. `rules` adds rules files or shipped
    rulesets to the plant's. `start` and `end` limit the period and are both included.

    Raises `InputError` for anything that cannot be used. Its text is in `lang`, as the
    findings are.
    """
    _require_language(lang)
    with errors_in(lang):
        sources = _sources(logs)
        return Result(diagnose(sources, _plant(plant), _requests(rules), start, end), lang)


def prepare(
    plant: _Path | Mapping[str, Any] | None = None, rules: _Path | Sequence[_Path] | None = None
) -> PreparedPlant:
    """Reads the plant file and the rules once, for running them on many logs.

    The arguments are those of `run`. Later edits to the files are not seen; prepare again.
    Raises `InputError` for a mistake that shows without a log.
    """
    return PreparedPlant(_plant(plant), _requests(rules))


class PreparedPlant:
    """What `diag.prepare` returns."""

    def __init__(self, plant: Plant, rules: list[Rules]) -> None:
        self._plant, self._rules, self._keeper = plant, rules, ForOnePlant()
        if plant.rulesets:
            set_up(plant, rules, None, keeper=self._keeper).facts(frozenset())
        elif rules:  # The log may be a controller's, which brings rules and params of its own.
            self._keeper.program(rules)

    def run(
        self,
        logs: Any,
        *,
        start: str | date | None = None,
        end: str | date | None = None,
        lang: str = "en",
    ) -> Result:
        """Gives what `diag.run` gives. Logs with the same signals share one binding and plan."""
        _require_language(lang)
        with errors_in(lang):
            given = _sources(logs), self._plant, self._rules, start, end
            return Result(diagnose(*given, keeper=self._keeper), lang)


def _require_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise error_in(
            None,
            Message("language_unknown", "There are no texts in `{language}`.", language=lang),
            Message("language_unknown_hint", "Choose `en` or `de`."),
        )


def _sources(logs: Any) -> list[Any]:
    if not (listed := _listed(logs)):
        raise error_in(None, Message("no_log_given", "No log was given."))
    return [Path(each) if isinstance(each, str | PathLike) else each for each in listed]


def _plant(plant: _Path | Mapping[str, Any] | None) -> Plant:
    return load_plant(Path(plant) if isinstance(plant, str | PathLike) else plant)


def _requests(rules: _Path | Sequence[_Path] | None) -> list[Rules]:
    return [each if isinstance(each, str) else Path(each) for each in _listed(rules)]


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
