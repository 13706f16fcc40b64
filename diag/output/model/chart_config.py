"""Reads the `charts.toml` files that lie beside the rules."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from diag.compiler.ir.grain import REPORT
from diag.compiler.ir.program import SHIPPED, Definition, Program
from diag.compiler.load.find import shipped_folder, shipped_rulesets
from diag.dsl.errors import did_you_mean
from diag.dsl.messages import Message
from diag.dsl.support.decode import read_source
from diag.dsl.syntax.bilingual_text import Words
from diag.runtime.plant.toml_reader import Entry, parse_toml

FILE_NAME = "charts.toml"
FORMAT = 1
# For each kind of chart: the keys that it needs, and those that it may have.
_KINDS = {
    "bars": (("values",), ("references", "per", "stacked")),
    "scatter": (("x", "values"), ("per",)),
    "runs": (("of",), ()),
}
_PERIODS = ("day", "month", "year")


@dataclass(frozen=True)
class DeclaredChart:
    kind: str
    title: Words
    needs: dict[str, list[Definition]]
    """By key. Without the first of each, the chart is left out."""
    references: list[Definition]
    per: str | None
    stacked: bool


@dataclass(frozen=True)
class DeclaredComparison:
    """A figure by which the plants of a fleet are compared."""

    metric: Definition
    weight: Definition | None
    """What a ratio's months are weighted by. None for a sum, which is compared per day."""
    better: str | None
    """`more` or `less`, if either is."""


@dataclass
class DeclaredCharts:
    headline: list[Definition] = field(default_factory=list)
    """The metrics that a summary leads with."""
    day: list[Definition] = field(default_factory=list)
    """What a day's chart shows."""
    charts: list[DeclaredChart] = field(default_factory=list)
    alike: list[Definition] = field(default_factory=list)
    """Like plants agree in the values of these params or traits, and in having these signals."""
    compared: list[DeclaredComparison] = field(default_factory=list)


def declared_charts(program: Program) -> DeclaredCharts:
    sources = dict.fromkeys(each.span.source.name for each in program.definitions.values())
    folders = {_folder(name): name for name in [*sources, *sorted(program.requested)]}
    declared = DeclaredCharts()
    for folder, rules in folders.items():
        if folder is not None and (folder / FILE_NAME).is_file():
            source = read_source(folder / FILE_NAME, str(Path(rules).with_name(FILE_NAME)))
            _File(program, folder).add_to(declared, parse_toml(source))
    return declared


def _folder(source: str) -> Path | None:
    if source.startswith(SHIPPED):
        return _shipped_folder_of(source)
    return _folder_of(Path(source))


@cache
def _shipped_folder_of(source: str) -> Path | None:
    return _folder_of(shipped_folder() / source.removeprefix(SHIPPED))


def _folder_of(path: Path) -> Path | None:
    return path.resolve().parent if path.is_file() else None


@dataclass(frozen=True)
class _File:
    program: Program
    folder: Path

    def add_to(self, declared: DeclaredCharts, root: Entry) -> None:
        top = root.table(("format", "headline", "day", "chart", "alike", "compare"))
        if "format" not in top:
            raise root.error(
                Message("charts_format_missing", "The file does not give its format."),
                Message(
                    "charts_format_missing_hint", "Begin with `format = {format}`.", format=FORMAT
                ),
            )
        if top["format"].expect(float) != FORMAT:
            raise top["format"].error(
                Message(
                    "charts_format_unknown",
                    "This version of diag reads only format {format}.",
                    format=FORMAT,
                )
            )
        if "headline" in top:
            declared.headline += filter(None, self._names(top["headline"], "headline"))
        if "day" in top:
            declared.day += filter(None, self._names(top["day"], "day"))
        for entry in top["chart"].items() if "chart" in top else ():
            if (chart := self._chart(entry)) is not None:
                declared.charts.append(chart)
        for entry in top["alike"].items() if "alike" in top else ():
            declared.alike += filter(None, [self._mark_of_kind(entry)])
        for entry in top["compare"].items() if "compare" in top else ():
            declared.compared += filter(None, [self._comparison(entry)])

    def _mark_of_kind(self, entry: Entry) -> Definition | None:
        found = self._definition(entry)
        if found and found.stage not in ("param", "setting", "trait", "signal"):
            raise entry.error(
                Message(
                    "alike_not_an_input",
                    "`{name}` is a {stage}, but `alike` takes params, settings, "
                    "traits and signals.",
                    name=found.name,
                    stage=found.stage,
                )
            )
        return found

    def _comparison(self, entry: Entry) -> DeclaredComparison | None:
        keys = entry.table(("sum", "ratio", "weight", "better"))
        if keys.keys() - {"better"} not in ({"sum"}, {"ratio", "weight"}):
            raise entry.error(
                Message(
                    "comparison_incomplete",
                    "A comparison needs either `sum`, or `ratio` and `weight`.",
                )
            )
        better = _choice(keys.pop("better"), ("more", "less")) if "better" in keys else None
        named = {key: self._metric(each, key) for key, each in keys.items()}
        metric = named.get("sum") or named.get("ratio")
        if metric is None or not all(named.values()):
            return None
        return DeclaredComparison(metric, named.get("weight"), better)

    def _metric(self, entry: Entry, key: str) -> Definition | None:
        if found := self._definition(entry):
            _require_metric(found, entry, key)
        return found

    def _chart(self, entry: Entry) -> DeclaredChart | None:
        if "kind" not in entry.table():
            raise entry.error(
                Message("chart_kind_missing", "This chart has no `kind`."),
                Message(
                    "chart_kind_missing_hint", "The kinds are {kinds}.", kinds=", ".join(_KINDS)
                ),
            )
        kind = _choice(entry.table()["kind"], tuple(_KINDS))
        required, optional = _KINDS[kind]
        keys = entry.table(("kind", "title", *required, *optional))
        for key in ("title", *required):
            if key not in keys or keys[key].value == []:
                raise entry.error(
                    Message(
                        "chart_key_missing",
                        "A chart of kind `{kind}` needs `{key}`.",
                        kind=kind,
                        key=key,
                    )
                )
        needs = {key: self._names(keys[key], key) for key in required}
        references = self._names(keys["references"], "references") if "references" in keys else []
        for key in ("x", "of"):
            if len(needs.get(key, ())) > 1:
                raise keys[key].error(
                    Message("chart_too_many_names", "`{key}` takes one name.", key=key)
                )
        _require_one_quantity([*needs.get("values", ()), *references], entry)
        chart = DeclaredChart(
            kind,
            _title(keys["title"]),
            {key: list(filter(None, found)) for key, found in needs.items()},
            list(filter(None, references)),
            _choice(keys["per"], _PERIODS) if "per" in keys else None,
            "stacked" in keys and keys["stacked"].expect(bool),
        )
        return chart if all(found[0] for found in needs.values()) else None

    def _names(self, entry: Entry, key: str) -> list[Definition | None]:
        """None for a name from a ruleset that is not in use."""
        found = [self._definition(item) for item in entry.items()]
        for each in filter(None, found):
            grain, kind = each.node.grain, each.type.kind
            if key == "day" and (grain == REPORT or kind not in ("truth", "number", "choice")):
                raise entry.error(
                    Message(
                        "chart_not_a_series", "`{name}` has no course over a day.", name=each.name
                    ),
                    Message("chart_not_a_series_hint", "Name a signal."),
                )
            if key == "of" and kind != "truth":
                raise entry.error(
                    Message(
                        "chart_has_no_runs",
                        "`{name}` is not on/off, so it has no runs.",
                        name=each.name,
                    )
                )
            if key not in ("day", "of"):
                _require_metric(each, entry, key)
        return found

    def _definition(self, entry: Entry) -> Definition | None:
        name, definitions = entry.expect(str), self.program.definitions
        ruleset = name.partition(".")[0]
        if name in definitions:
            return definitions[name]
        if "." in name and ruleset not in self.program.rulesets and self._exists(ruleset):
            return None
        in_full = [known for known in definitions if known.partition(".")[2] == name]
        hint = (
            Message("chart_short_name_hint", "Write it in full: `{name}`.", name=in_full[0])
            if in_full
            else did_you_mean(name, definitions)
        )
        raise entry.error(
            Message("chart_name_unknown", "The rules declare no `{name}`.", name=name), hint
        )

    def _exists(self, ruleset: str) -> bool:
        header = re.compile(rf"^\s*ruleset\s+{re.escape(ruleset)}\b", re.MULTILINE)
        beside = (read_source(path).text for path in sorted(self.folder.glob("*.rules")))
        return ruleset in shipped_rulesets() or any(map(header.search, beside))


def _require_metric(named: Definition, entry: Entry, key: str) -> None:
    if named.stage != "metric":
        raise entry.error(
            Message(
                "chart_not_a_metric",
                "`{name}` is a {stage}, but `{key}` takes metrics.",
                name=named.name,
                stage=named.stage,
                key=key,
            )
        )


def _choice(entry: Entry, options: tuple[str, ...]) -> str:
    if (value := entry.expect(str)) not in options:
        hint = did_you_mean(value, options) or Message(
            "chart_choice_unknown_hint", "Write one of {options}.", options=", ".join(options)
        )
        raise entry.error(
            Message(
                "chart_choice_unknown",
                "`{value}` is not a choice for `{key}`.",
                value=value,
                key=entry.keys[-1],
            ),
            hint,
        )
    return value


def _title(entry: Entry) -> Words:
    if isinstance(entry.value, str):
        words = Words(entry.value)
    else:
        words = Words(**{key: text.expect(str) for key, text in entry.table(("en", "de")).items()})
    if not words.in_language("en").strip():
        raise entry.error(Message("chart_title_empty", "This title is empty."))
    return words


def _require_one_quantity(metrics: list[Definition | None], entry: Entry) -> None:
    found = list(filter(None, metrics))
    for other in found[1:]:
        if not other.type.fits(found[0].type):
            raise entry.error(
                Message(
                    "chart_mixed_quantities",
                    "One axis cannot show both: `{first}` is {first_type}, "
                    "but `{second}` is {second_type}.",
                    first=found[0].name,
                    first_type=found[0].type.describe(),
                    second=other.name,
                    second_type=other.type.describe(),
                )
            )
