"""The terminal summary: faults by severity, settings, figures, and what could not be judged."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from diag._phrases import Phrases
from diag.compiler.grain import CALENDAR_GRAINS
from diag.compiler.program import Definition
from diag.compiler.values import show_value
from diag.dsl.declarations import Words
from diag.dsl.errors import printable
from diag.dsl.units import CLOCK
from diag.runtime.findings import CheckResult, Diagnosis, FaultResult, MetricResult, Reason
from diag.runtime.judge_faults import local_dates

_STYLES = {"critical": "bold white on red", "warning": "bold black on yellow", "info": "bold cyan"}
_FULL_COVERAGE = 0.95
_WIDEST = 110
_MOST_MESSAGES = 15


def print_summary(diagnosis: Diagnosis, language: str, per: Sequence[str] = ()) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    summary = _Summary(diagnosis, Phrases(language), console)
    summary.heading()
    summary.overview()
    summary.faults()
    summary.messages()
    summary.checks()
    summary.figures(per)
    summary.not_judged()


def _text(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style)


class _Summary:
    def __init__(self, diagnosis: Diagnosis, say: Phrases, console: Console) -> None:
        self._diagnosis, self._findings = diagnosis, diagnosis.findings
        self._say, self._console = say, console
        self._program = diagnosis.findings.bound.program

    def _words(self, words: Words) -> str:
        return words.in_language(self._say.language)

    def _label(self, definition: Definition) -> str:
        return self._words(definition.words) or definition.name.partition(".")[2]

    def _moment(self, instant: int) -> str:
        return self._say.moment(self._findings.evaluation.inputs.clock.moment(instant))

    def _quantity(self, value: float, definition: Definition) -> str:
        """`value` is in the definition's own unit."""
        unit = definition.type.unit
        if unit == CLOCK:
            return show_value(unit.to_base(value), definition.type)
        return self._say.number(value, unit.symbol)

    def _section(self, title: str) -> None:
        self._console.print()
        self._console.print(_text(title, "bold underline"))

    def _rows(self, rows: Iterable[Sequence[str]], *styles: str) -> None:
        grid = Table.grid(padding=(0, 2))
        for style in styles:
            grid.add_column(style=style, overflow="fold")
        for row in rows:
            grid.add_row(*map(_text, row))
        options = self._console.options.update_width(max(20, self._console.width - 2))
        for line in self._console.render_lines(grid, options, pad=False):
            text = Text.assemble("  ", *[(each.text, each.style or "") for each in line])
            text.rstrip()
            self._console.print(text, soft_wrap=True)

    def heading(self) -> None:
        say, diagnosis = self._say, self._diagnosis
        stamps = self._findings.evaluation.inputs.samples.start
        period = {"start": self._moment(stamps[0]), "end": self._moment(stamps[-1])}
        extent = say("{rows} rows, {start} to {end}", rows=say.number(diagnosis.rows), **period)
        name = _text(printable(diagnosis.plant or say("Plant")), "bold")
        self._console.print(Text.assemble(name, f": {extent}"))
        if diagnosis.titles and not diagnosis.controller:
            self._console.print(
                _text(", ".join(f"{k}: {v}" for k, v in diagnosis.titles.items()), "dim")
            )

    def overview(self) -> None:
        say, review = self._say, self._diagnosis.controller
        if review is None:
            return
        rows = [(say("Controller"), review.name)]
        rows += [(self._words(words), text) for words, text in review.titles.values() if text]
        rows += [(self._label(s.setting), say(s.value)) for s in review.overview if s.value]
        lacking = [self._label(each.setting) for each in review.overview if not each.value]
        absent = [*map(self._words, review.absent_parts.values()), *review.absent_channels]
        rows += [
            (say("Not on the card"), "; ".join(lacking)),
            (say("Not fitted"), ", ".join(absent)),
        ]
        self._section(say("Overview"))
        self._rows([row for row in rows if row[1]], "dim", "")

    def messages(self) -> None:
        say, controller = self._say, self._diagnosis.controller
        if controller is None:
            return
        self._section(say("Messages"))
        if (review := controller.messages) is None:
            self._rows([[say("The card has no table of messages.")]], "dim")
            return
        rows = [
            (
                say("not cleared" if k.cleared is False else "recurring"),
                k.text,
                self._times(k.times),
            )
            for k in review.notable[:_MOST_MESSAGES]
        ]
        if (rest := len(review.notable) - _MOST_MESSAGES) > 0:
            rows.append(("", say("and {count} more", count=rest), ""))
        if review.close_restarts:
            gap = say.duration(review.restart_gap_hours)
            title = say("Restarts less than {time} apart", time=gap)
            rows.insert(0, (say("recurring"), title, self._times(review.close_restarts)))
        self._rows(rows, "bold yellow", "", "dim")
        if not rows:
            told = all(kind.cleared for kind in review.kinds)
            self._rows([[say("None recurs or is left uncleared." if told else "None recurs.")]], "")

    def _times(self, instants: Sequence[int]) -> str:
        span = {"start": self._moment(instants[0]), "end": self._moment(instants[-1])}
        if len(instants) == 1:
            return span["start"]
        return self._say("{count} times, {start} to {end}", count=len(instants), **span)

    def faults(self) -> None:
        say, findings = self._say, self._findings
        for fault in findings.detected():
            self._console.print()
            self._console.print(
                Text.assemble(
                    (f" {say(fault.severity).upper()} ", _STYLES[fault.severity]),
                    _text(f" {self._words(fault.rule.title)}", "bold"),
                    _text(f"  {fault.rule.name}", "dim"),
                )
            )
            self._rows([(say(k), text) for k, text in self._about(fault) if text], "dim", "")
        clear = sum(
            fault.status == "clear" and not fault.explained_by for fault in findings.faults.values()
        )
        if findings.faults and not findings.detected():
            self._console.print()
            verdict = say("No fault found." if clear else "No fault could be judged.")
            self._console.print(_text(verdict, "bold green" if clear else "bold yellow"))
            if clear:
                counts = {"clear": clear, "total": len(findings.faults)}
                self._console.print(say("{clear} of {total} faults were ruled out.", **counts))

    def _about(self, fault: FaultResult) -> Iterator[tuple[str, str]]:
        say, episodes, definitions = self._say, fault.episodes, self._program.definitions
        span = {"start": self._moment(episodes.start[0]), "end": self._moment(episodes.end[-1])}
        yield (
            "When",
            f"{say.days(episodes.days)}\n{say('first at {start}, last until {end}', **span)}",
        )
        length = "{time} in one episode" if len(episodes) == 1 else "{time} in {count} episodes"
        yield "How long", say(length, time=say.duration(episodes.hours), count=len(episodes))
        yield "Evidence", "\n".join(self._label(definitions[name]) for name in fault.evidence.seen)
        yield (
            "Measured",
            "\n".join(self._range(definitions[n], *x) for n, x in fault.evidence.measured.items()),
        )
        yield "At stake", say.number(fault.loss[0], fault.loss[1].symbol) if fault.loss else ""
        explained = self._findings.explained_away_by(fault)
        yield (
            "Explains",
            "\n".join(f"{self._words(f.rule.title)} ({f.rule.name})" for f in explained),
        )
        yield "Assumes", self._assumptions(fault)
        yield "Causes", "\n".join(map(self._words, fault.rule.causes))
        yield "Action", "\n".join(map(self._words, fault.rule.actions))

    def _range(self, signal: Definition, low: float, high: float) -> str:
        low, high = (signal.type.unit.from_base(each) for each in (low, high))
        text = self._quantity(high, signal)
        if self._say.number(low) != self._say.number(high):
            text = self._say("{start} to {end}", start=self._say.number(low), end=text)
        return f"{self._label(signal)}: {text}"

    def _assumptions(self, fault: FaultResult) -> str:
        params = [self._program.definitions[name] for name in fault.assumed]
        if not params:
            return ""
        values = ", ".join(f"{param.name} = {param.formula}" for param in params)
        lowered = f"{self._say('Critical if that is right.')} " * (
            fault.severity != fault.rule.severity
        )
        return f"{values}\n{lowered}{self._say('Give the real value in the plant file.')}"

    def checks(self) -> None:
        say, lines = self._say, []
        for category in self._findings.categories().values():
            unchecked = sum(c.status == "skipped" and self._applies(c) for c in category.checks)
            parts = say.category(category), say("{count} not checked", count=unchecked)
            if verdict := ", ".join(filter(None, parts if unchecked else parts[:1])):
                lines.append((category, f"{self._words(category.words)}: {verdict}"))
        if lines:
            self._section(say("Settings"))
        for category, line in lines:
            self._rows([[line]], "bold")
            for status, style in (("violated", "bold red"), ("changed", "dim")):
                checks = [check for check in category.checks if check.status == status]
                self._rows([("", say(status), self._check(c)) for c in checks], "", style, "")

    def _applies(self, result: FaultResult | CheckResult | MetricResult) -> bool:
        """False for what is left out because a known controller's plant lacks that part."""
        review, reason, rule = self._diagnosis.controller, result.reason, result.rule
        if review is None or reason is None:
            return True
        about = {rule.ruleset, None if isinstance(result, MetricResult) else result.rule.group}
        return not (
            reason.kind == "not_applicable"
            or about & review.absent_parts.keys()
            or review.absent_signals.intersection(reason.names)
        )

    def _check(self, check: CheckResult) -> str:
        say, lines = self._say, [f"{self._words(check.rule.title)} ({check.rule.name})"]
        for name, value in check.values.items():
            setting = self._program.definitions[name]
            usual = check.factory.get(name)
            note = (
                f" ({say('factory {value}', value=say(usual))})"
                if usual not in (None, value) and usual
                else ""
            )
            if setting.stage != "schedule":
                lines.append(f"{self._label(setting)}: {say(value)}{note}")
        lines += [
            f"{say(day).capitalize()}: {', '.join(times)}" for day, times in check.offending.items()
        ]
        advice = check.rule.actions if check.status == "violated" else ()
        return "\n".join([*lines, *map(self._words, advice)])

    def figures(self, per: Sequence[str]) -> None:
        say, run = self._say, self._findings.evaluation
        metrics = [metric for metric in self._findings.metrics.values() if metric.value is not None]
        self._section(say("Figures"))
        classes = Counter(day.quality for day in self._findings.days)
        rows = [self._figure(metric, "log", 0) for metric in metrics]
        self._rows(rows, "", "bold", "dim")
        self._rows(
            [(say("Days"), ", ".join(f"{n} {say(k)}" for k, n in classes.most_common()))], "", ""
        )
        for period in per:
            for index, day in enumerate(local_dates(run, run.axis(CALENDAR_GRAINS[period]).start)):
                self._section(
                    {"day": say.day(day), "month": f"{day:%Y-%m}", "year": f"{day:%Y}"}[period]
                )
                self._rows(
                    [self._figure(metric, period, index) for metric in metrics], "", "bold", "dim"
                )

    def _figure(self, metric: MetricResult, period: str, index: int) -> tuple[str, str, str]:
        say, figures = self._say, metric.per[period]
        value, coverage = float(figures.value[index]), float(figures.coverage[index])
        if value != value:
            return self._label(metric.rule), say("unknown"), ""
        notes = [say("rests on an assumption")] if metric.assumed else []
        if coverage < _FULL_COVERAGE:
            notes.append(
                say("from {share} of the time", share=say.number(round(coverage * 100, 1), "%"))
            )
        return self._label(metric.rule), self._quantity(value, metric.rule), ", ".join(notes)

    def not_judged(self) -> None:
        say, findings = self._say, self._findings
        by_reason: dict[Reason, list[str]] = defaultdict(list)
        values: set[str] = set()
        foreign = 0
        for results in (findings.faults, findings.checks, findings.metrics):
            for name, result in results.items():
                if not self._applies(result):
                    foreign += 1
                elif results is findings.checks and result.missing and self._diagnosis.controller:
                    values.update(result.missing if result.reason else ())
                elif result.reason is not None:
                    by_reason[result.reason].append(name)
        if by_reason or values or foreign:
            self._section(say("Not judged"))
        lists = {
            f"{say.reason(reason)}:": by_reason[reason]
            for reason in sorted(by_reason, key=lambda r: (r.kind == "missing", len(r.names)))
        }
        if values:
            names = [n.partition(".")[2] for n in self._program.definitions if n in values]
            lists[say("Lacking these values, which the plant file can give:")] = sorted(names)
        for title, names in lists.items():
            self._rows([[title]], "")
            self._rows([("", ", ".join(names))], "", "dim")
        if foreign:
            phrase = "{count} rules are for parts or modes that this plant does not have."
            self._rows([[say(phrase, count=foreign)]], "dim")
