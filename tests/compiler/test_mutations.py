"""Damaged rules give a result or a proper error: never a traceback, and never a hang."""

import faulthandler
import os
import random
import re

import pytest

from diag.compiler.check.builtins import BUILTIN_NAMES, BUILTINS, SUMMARIES
from diag.compiler.check.own_reference import LEVELS, REFERENCES
from diag.compiler.pipeline import compile_rules
from diag.compiler.ruletests.check import check_tests
from diag.dsl.errors import InputError
from diag.dsl.formatter.format import format_source
from diag.dsl.parser.grammar import terminals
from diag.dsl.parser.lexer import scan
from diag.dsl.parser.parse import parse_file
from diag.dsl.support.decode import source_of
from diag.i18n.translator import Translator
from diag.lsp.analysis import Analysis
from diag.lsp.assist import hover_text, suggestions
from diag.ruletest.coverage import Coverage
from diag.ruletest.draw_failure import draw_timeline
from diag.ruletest.run import run_test
from tests.support import ROOT, THOROUGH

ROUNDS = int(os.environ.get("MUTATION_ROUNDS", 30))
FIRST_SEED = int(os.environ.get("MUTATION_SEED", 0))
SEEDS = range(FIRST_SEED, FIRST_SEED + (8 if THOROUGH else 1))
SOUND = (ROOT / "tests/compiler/every_construct.rules").read_text(encoding="utf-8")
KINDS = ["on/off", "time", "text", "date"]
FUNCTIONS = [*BUILTIN_NAMES, *BUILTINS, *SUMMARIES, *REFERENCES, *LEVELS]
STRANGERS = {
    "NUMBER": ["0", "1", "0.5", "1e-30", "1e30", "1e400", "999999999", "1,5", "-1", "٣"],
    "UNIT": ["°C", "K", "ms", "s", "h", "d", "months", "runs", "%", "kW", "", *KINDS],
    "NAME": [*FUNCTIONS, "missing", "gap", "{n}", "a.b", "log", "run", "week", "year"],
    "STRING": ['""', '"{n}"', '"never"', '"Europe/Berlin"', '"\\"', '"\0"'],
    "CLOCK": ["00:00", "24:00", "99:99"],
    "DATE": ["1900-01-01", "2200-12-31", "2024-02-30"],
}
ANYTHING = [*terminals(), *"\n#\"'\\{}[]€\ufeff\u200b\u2028🔥", "", ""]


def mutated(text, chance):
    """Mostly a word for another of its kind, since that gets furthest into the compiler."""
    lexemes = list(scan(source_of("m", text)))
    target, other = chance.sample(lexemes, 2)
    start, end, way = target.span.start, target.span.end, chance.random()
    if way < 0.7:
        target = chance.choice([each for each in lexemes if each.kind in STRANGERS])
        start, end = target.span.start, target.span.end
        alike = [each.text for each in lexemes if each.kind == target.kind]
        new = chance.choice(chance.choice([alike, STRANGERS[target.kind]]))
    elif way < 0.9:
        new = chance.choice([other.text, f"{target.text} {other.text}", chance.choice(ANYTHING)])
    elif way < 0.95:
        new, end = "", chance.choice([len(text), max(end, other.span.end)])
    else:
        new = target.text * chance.choice([2, 100, 5000])
    return text[:start] + new + text[end:], start


def meaning(source):
    """The formatter may cut a text into pieces, and reflow comments."""
    words = (each.text for each in scan(source) if each.kind != "comment")
    return "\n".join(words).replace('"\n"', "")


def exercise(source, offset):
    analysis = Analysis((source,), {})
    hover_text(analysis, source, offset, "en")
    suggestions(analysis, source, offset, "en")
    if not parse_file(source)[1]:
        tidy = source_of("m", format_source(source))
        assert meaning(tidy) == meaning(source)
        assert format_source(tidy) == tidy.text
    program = compile_rules([source])
    coverage = Coverage(program)
    for outcome in run_tests(program):
        coverage.add(outcome)
        for mismatch in outcome.mismatches:
            draw_timeline(outcome, mismatch, Translator("en"))


def run_tests(program):
    return (run_test(program, each) for each in check_tests(program))


@pytest.fixture(autouse=True)
def a_hang_ends_the_run():
    faulthandler.dump_traceback_later(600 + ROUNDS, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


def test_the_sound_file_passes_and_holds_every_keyword():
    outcomes = list(run_tests(compile_rules([source_of("m", SOUND)])))
    assert [each.diagnostic.render() for o in outcomes for each in o.mismatches] == []
    used = {each.text for each in scan(source_of("m", SOUND))}
    assert {word for word in terminals() if word[0].isalpha()} - used == {"use"}


@pytest.mark.parametrize("seed", SEEDS)
def test_mutated_rules(seed):
    chance, results = random.Random(seed), 0
    for _ in range(ROUNDS):
        text = SOUND
        for _ in range(chance.choice([1, 1, 1, 2, 4])):
            text, offset = mutated(f"{text}\n# a\n# b", chance)
        source = source_of("m", text)
        try:
            exercise(source, min(offset, len(source.text)))
            results += 1
        except InputError as error:
            assert re.match(r"m:\d+:\d+: error: \S", str(error)), text
            assert "Formatting would change" not in str(error), text
        except Exception as error:
            error.add_note("\n".join(set(text.split("\n")) - set(SOUND.split("\n")))[:2000])
            raise
    assert 0 < results < ROUNDS
