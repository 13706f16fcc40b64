"""Tells what was taken for what in a run without a plant file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from diag.dsl.messages import phrase
from diag.i18n.translator import Translator
from diag.output.model.vocabulary import CERTAINTIES
from diag.output.model.wording import Wording
from diag.runtime.judge.findings import Diagnosis, FaultResult

if TYPE_CHECKING:
    from diag.runtime.recognise.guesses import Guess, Recognition

_BASES = {
    "own_name": phrase("by its name"),
    "name": phrase("by its name"),
    "channel": phrase("by its terminal and its values"),
    "values": phrase("by its values"),
}


def _source(guess: Guess) -> str:
    factor = f" × {guess.factor:g}" if guess.factor != 1 else ""
    return " + ".join(guess.columns) + factor + (f" [{guess.unit}]" if guess.unit else "")


def recognition_rows(found: Recognition, say: Wording, in_full: bool) -> Iterator[tuple[str, str]]:
    """A row for each certainty; in full, one for each signal."""
    for certainty, heading in CERTAINTIES.items():
        guesses = {n: guess for n, guess in found.guesses.items() if guess.certainty == certainty}
        pairs = [f"{say.label(name)} = {_source(guess)}" for name, guess in guesses.items()]
        if not in_full:
            yield say(heading), " · ".join(pairs)
            continue
        for pair, (name, guess) in zip(pairs, guesses.items(), strict=True):
            yield say(heading), f"{pair}  ({name}, {say(_BASES[guess.basis])})"
    left = [
        f"{say.label(name)}: {', '.join(columns)}?" for name, columns in found.left_open.items()
    ]
    yield say("Left open"), " · ".join(left)


def recognition_notes(diagnosis: Diagnosis, say: Wording) -> list[str]:
    """For a report, which is read without the terminal's summary."""
    rows = recognition_rows(diagnosis.recognition, say, False) if diagnosis.recognition else ()
    return [f"{say('Recognised from the log')} – {label}: {text}" for label, text in rows if text]


def how_to_keep(say: Wording) -> str:
    return say("To keep or correct this: `diag init LOGS --out plant.toml`, in the logs' folder.")


def doubtful_guesses(fault: FaultResult, diagnosis: Diagnosis, say: Wording) -> list[str]:
    guesses = diagnosis.recognition.guesses if diagnosis.recognition else {}
    return [
        say(
            "the doubtful guess {signal} = {column}",
            signal=say.label(name),
            column=_source(guesses[name]),
        )
        for name in fault.guessed
    ]


def recognition_as_json(diagnosis: Diagnosis, language: str) -> dict[str, Any]:
    """Empty where a plant file or rules were named."""
    if diagnosis.found_plant_file:
        return {"plant_file": str(diagnosis.found_plant_file)}
    if (found := diagnosis.recognition) is None:
        return {}
    say = Translator(language)
    signals = {
        name: {
            "columns": list(guess.columns),
            "mapping": guess.mapping,
            "certainty": guess.certainty,
            "basis": guess.basis,
            "doubt": guess.doubt and {"code": guess.doubt.code, "message": say(guess.doubt)},
        }
        for name, guess in found.guesses.items()
    }
    return {
        "recognised": {
            "rulesets": list(found.rulesets),
            "signals": signals,
            "left_open": {name: list(columns) for name, columns in found.left_open.items()},
            "changes_only": found.changes_only,
        }
    }
