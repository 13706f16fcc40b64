"""The catalogue for the terminal and as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from diag.catalogue.records import INPUTS, RESULTS, Catalogue, Record
from diag.compiler.ir.program import Definition
from diag.dsl.messages import phrase
from diag.i18n.translator import Translator
from diag.output.terminal.table import in_columns

_MARKUP = re.compile(r"([\\`*_\[\]<>|&#~$])")
_ENGLISH = Translator()
_HEADINGS = {
    "fault": phrase("Faults"),
    "check": phrase("Checks"),
    "metric": phrase("Metrics"),
    "trait": phrase("Traits"),
    "signal": phrase("Signals"),
    "param": phrase("Params"),
    "setting": phrase("Settings"),
    "schedule": phrase("Schedules"),
}
_SECOND_COLUMN = {
    "fault": phrase("Severity"),
    "check": phrase("Severity"),
    "param": phrase("Default"),
}


def _of(document: Record, stage: str, ruleset: str | None = None) -> dict[str, Record]:
    records = document.get(f"{stage}s", {})
    return {n: r for n, r in records.items() if ruleset in (None, n.partition(".")[0])}


def _row(name: str, record: Record, say: Translator) -> list[str]:
    """Its name, its severity, default or unit, and its words."""
    value = record.get("severity") or record.get("default") or record["kind"]
    if record.get("essential"):
        value += f" ({say('essential')})"
    if "default" in record:
        value += f" ({say('assumed')})" * record["assumed"]
        value += f" ({say('no default')})" * (not record["default"])
    return [name, value, record.get("title") or record["description"]]


def _heading(ruleset: str, document: Record) -> str:
    return ": ".join(filter(None, [ruleset, document["rulesets"][ruleset]["description"]]))


def _tables(
    document: Record, stages: Sequence[str], say: Translator, ruleset: str | None = None
) -> Iterator[str]:
    for stage in stages:
        if records := _of(document, stage, ruleset):
            yield from ("", say(_HEADINGS[stage]))
            rows = (_row(name, record, say) for name, record in records.items())
            yield from (f"  {line}" for line in in_columns(rows))


def list_as_text(document: Record, stages: Sequence[str], say: Translator) -> Iterator[str]:
    for index, ruleset in enumerate(document["rulesets"]):
        yield from [""] * bool(index)
        yield _heading(ruleset, document)
        yield from _tables(document, stages, say, ruleset)


def rule_as_text(catalogue: Catalogue, rule: Definition, say: Translator) -> Iterator[str]:
    [(name, record)] = _of(catalogue.document([rule], with_source=True), rule.stage).items()
    yield ": ".join(filter(None, [f"{rule.stage} {name}", _row(name, record, say)[2]]))
    yield f"{record['file']}:{record['line']}"
    yield from _tables(catalogue.document(catalogue.inputs_of(rule)), INPUTS, say)
    for source in [*catalogue.steps_of(rule), record["source"]]:
        yield from ("", *source.split("\n"))


def as_markdown(document: Record, say: Translator = _ENGLISH) -> Iterator[str]:
    for index, ruleset in enumerate(document["rulesets"]):
        yield from [""] * bool(index)
        yield f"# {_escaped(_heading(ruleset, document))}"
        yield from (
            "",
            say(
                "Generated from the rules. `diag rules {ruleset}.NAME` shows one in full.",
                ruleset=ruleset,
            ),
        )
        for stage in (*RESULTS, *INPUTS):
            if records := _of(document, stage, ruleset):
                yield from ("", f"## {say(_HEADINGS[stage])}", "")
                yield from _markdown_table(stage, records, ruleset, say)
                for name, record in records.items() if stage in ("fault", "check") else ():
                    yield from _markdown_verdict(name, record, ruleset, say)


def _markdown_table(
    stage: str, records: dict[str, Record], ruleset: str, say: Translator
) -> Iterator[str]:
    second = say(_SECOND_COLUMN.get(stage, phrase("Kind")))
    ranged = any(record.get("plausible") for record in records.values())
    yield f"| {say('Name')} | {second} | {say('Meaning')} |" + f" {say('Plausible')} |" * ranged
    yield "|---" * (3 + ranged) + "|"
    for name, record in records.items():
        ends = record.get("plausible")
        plausible = say("{low} to {high}", low=ends[0], high=ends[1]) if ends else ""
        cells = _row(name, record, say)[1:] + [plausible] * ranged
        yield f"| {_names([name], ruleset)} | {' | '.join(map(_escaped, cells))} |"


def _markdown_verdict(name: str, record: Record, ruleset: str, say: Translator) -> Iterator[str]:
    yield from ("", f"### {_names([name], ruleset)}", "")
    yield " ".join(_sentence(record[key]) for key in ("title", "description") if record[key])
    facts = {say("Group"): _escaped(record["group"] or "")}
    for stage in (*INPUTS, "trait"):
        facts[say(_HEADINGS[stage])] = _names(record[f"{stage}s"], ruleset)
    facts[say("Gives way to")] = _names(record["unless"], ruleset)
    facts[say("Causes")] = " ".join(map(_sentence, record["causes"]))
    facts[say("Action")] = " ".join(map(_sentence, record["actions"]))
    facts[say("At stake")] = " ".join(_loss(record.get("loss"), say))
    facts[say("Risk")] = _sentence(record["risk"]) if record.get("risk") else ""
    facts[say("Can show on")] = _escaped(record.get("chances") or "")
    facts[say("Note")] = " ".join(_notes(record, say))
    yield ""
    yield from (f"- **{label}:** {text}" for label, text in facts.items() if text)


def _loss(loss: Record | None, say: Translator) -> Iterator[str]:
    if not loss:
        return
    yield say("Estimated in {unit}.", unit=_escaped(loss["kind"]))
    if loss["reckoned"]:
        yield _sentence(loss["reckoned"])
    if loss["priced"]:
        yield say("With a price, it is also given as a cost.")
    if loss["yearly"]:
        yield say("It is also projected to a year.")


def _notes(record: Record, say: Translator) -> Iterator[str]:
    if record.get("essential"):
        yield say("Unless this fault could be judged, the plant gets no all-clear.")
    if record.get("once_is_enough"):
        yield say("A single brief episode counts in full.")


def _names(names: Iterable[str], ruleset: str) -> str:
    return ", ".join(f"`{name.removeprefix(f'{ruleset}.')}`" for name in names)


def _sentence(text: str) -> str:
    return _escaped(text if text.endswith((".", "?", "!")) else f"{text}.")


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\1", text)
