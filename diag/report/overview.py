"""What both the page and the workbook say about a diagnosis as a whole."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from diag.compiler.grain import SAMPLE
from diag.compiler.program import SEVERITIES
from diag.dsl.declarations import Words
from diag.report.controller import MessageRow, controller_facts, message_rows
from diag.report.traces import Window
from diag.report.wording import Wording
from diag.runtime.findings import CheckResult, Diagnosis, FaultResult, MetricResult, Reason

_NO_SETTING = Reason("missing")
_COUNTED = {
    "critical": ("1 critical fault", "{count} critical faults"),
    "warning": ("1 warning", "{count} warnings"),
    "info": ("1 note", "{count} notes"),
    "violated": ("1 setting to correct", "{count} settings to correct"),
}


@dataclass(frozen=True)
class Overview:
    diagnosis: Diagnosis
    say: Wording

    @property
    def plant(self) -> str:
        return self.diagnosis.plant or self.say("Plant")

    @property
    def period(self) -> str:
        days = self.diagnosis.findings.days
        edges = [self.say.day(day.date) for day in (days[0], days[-1])]
        return (
            edges[0]
            if len(days) == 1
            else self.say("{start} to {end}", start=edges[0], end=edges[1])
        )

    @property
    def stamps(self) -> Window:
        samples = self.diagnosis.findings.evaluation.axis(SAMPLE)
        return Window(int(samples.start[0]), int(samples.start[-1]))

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What the log says of the plant."""
        review = self.diagnosis.controller
        return controller_facts(review, self.say) if review else [*self.diagnosis.titles.items()]

    @cached_property
    def messages(self) -> list[MessageRow]:
        review = self.diagnosis.controller
        return message_rows(review, self.say) if review else []

    @property
    def not_on_the_card(self) -> list[str]:
        shown = self.diagnosis.controller.overview if self.diagnosis.controller else ()
        return [self.say.label(each.setting) for each in shown if not each.value]

    def _applies(self, result: FaultResult | CheckResult) -> bool:
        """False for what is left out because a known controller's plant lacks that part."""
        review, reason = self.diagnosis.controller, result.reason
        return not (review and reason) or not (
            reason.kind == "not_applicable"
            or {result.rule.ruleset, result.rule.group} & review.absent_parts.keys()
            or review.absent_signals.intersection(reason.names)
        )

    def check_title(self, check: CheckResult) -> str:
        """Checks that are repeated for several parts share a title, and differ by group."""
        title, group = self.say.label(check.rule), self.say.group(check.rule)
        return f"{group}: {title}" if group else title

    @cached_property
    def detected(self) -> list[FaultResult]:
        return self.diagnosis.findings.detected()

    @cached_property
    def ruled_out(self) -> list[FaultResult]:
        faults = self.diagnosis.findings.faults.values()
        return [fault for fault in faults if fault.status == "clear" and not fault.explained_by]

    def checks(self, *statuses: str) -> list[CheckResult]:
        checks = self.diagnosis.findings.checks.values()
        return [check for status in statuses for check in checks if check.status == status]

    @cached_property
    def metrics(self) -> list[MetricResult]:
        return [each for each in self.diagnosis.findings.metrics.values() if each.value is not None]

    @property
    def tone(self) -> str:
        """The highest severity; else `good`, or `unknown` where nothing could be judged."""
        severities = [fault.severity for fault in self.detected]
        severities += [check.rule.severity for check in self.checks("violated")]
        if severities:
            return max(severities, key=SEVERITIES.index)
        return "good" if self.ruled_out else "unknown"

    @property
    def verdict(self) -> str:
        counts = Counter(fault.severity for fault in self.detected)
        counts["violated"] = len(self.checks("violated"))
        said = [
            self.say(phrases[counts[kind] > 1], count=counts[kind])
            for kind, phrases in _COUNTED.items()
            if counts[kind]
        ]
        nothing = "No fault found." if self.ruled_out else "No fault could be judged."
        return ", ".join(said) or self.say(nothing)

    @property
    def reach(self) -> str:
        """How far the verdict goes."""
        faults = list(filter(self._applies, self.diagnosis.findings.faults.values()))
        return self.say(
            "Of {total} possible faults, {clear} were ruled out and {open} could not be judged.",
            total=len(faults),
            clear=len(self.ruled_out),
            open=sum(fault.status in ("unknown", "skipped") for fault in faults),
        )

    @cached_property
    def days_with_data(self) -> int:
        return sum(day.quality != "no_data" for day in self.diagnosis.findings.days)

    def share_of_days(self, fault: FaultResult) -> float:
        return min(1.0, len(fault.episodes.days) / max(1, self.days_with_data))

    def texts(self, texts: Iterable[Words]) -> list[str]:
        return [self.say.words(text) for text in texts]

    def evidence(self, fault: FaultResult) -> list[str]:
        return list(dict.fromkeys(map(self.say.label, fault.evidence.seen)))

    def explained(self, fault: FaultResult) -> list[str]:
        return [self.say.label(f.rule) for f in self.diagnosis.findings.explained_away_by(fault)]

    def assumptions(self, fault: FaultResult) -> list[str]:
        lines = [self._with_value(name) for name in fault.assumed]
        if fault.severity != fault.rule.severity:
            lines.append(self.say("Critical if that is right."))
        return lines

    def check_values(self, check: CheckResult) -> list[str]:
        definitions = self.diagnosis.findings.bound.program.definitions
        lines = [self._with_value(n) for n in check.values if definitions[n].stage != "schedule"]
        days_by_times: dict[str, list[str]] = defaultdict(list)
        for day, times in check.offending.items():
            days_by_times[", ".join(times).replace("-", "–")].append(self.say.heading(day)[:2])
        return lines + [f"{', '.join(days)}: {times}" for times, days in days_by_times.items()]

    def _with_value(self, name: str) -> str:
        say, plant = self.say, self.diagnosis.findings.bound
        rule = plant.program.definitions[name]
        value = say.value(plant.fixed_value(rule.node), rule.type)
        usual = rule.factory and say.value(plant.fixed_value(rule.factory), rule.type)
        note = f" ({say('factory {value}', value=usual)})" if usual and usual != value else ""
        return f"{say.label(rule)}: {value}{note}"

    @cached_property
    def notes(self) -> list[str]:
        """Files go by their bare names: the report is sent to others."""
        lines = []
        for problem in self.diagnosis.problems:
            place = PurePath(problem.file).name + (f":{problem.line}" if problem.line else "")
            lines.append(f"{place}: {problem.message}")
        return lines + [warning.partition("\n")[0] for warning in self.diagnosis.warnings]

    def metric_note(self, metric: MetricResult) -> str:
        say, notes = self.say, [self.say("rests on an assumption")] * bool(metric.assumed)
        if metric.coverage < 1 - self.diagnosis.findings.bound.facts.max_missing:
            notes.append(say("from {share} of the time", share=say.percent(metric.coverage)))
        return ", ".join(notes)

    @cached_property
    def not_judged(self) -> list[tuple[str, list[str]]]:
        """For each reason, the faults and checks that it kept from being judged."""
        findings = self.diagnosis.findings
        by_reason: dict[Reason, list[str]] = defaultdict(list)
        for fault in filter(self._applies, findings.faults.values()):
            if fault.reason is not None:
                by_reason[fault.reason].append(self.say.label(fault.rule))
        for check in filter(self._applies, findings.checks.values()):
            if check.reason is not None:
                reason = _NO_SETTING if check.missing else check.reason
                by_reason[reason].append(self.check_title(check))
        order = sorted(by_reason, key=lambda reason: (reason.kind == "missing", len(reason.names)))
        lacking = self.say("The setting is not known")
        return [(lacking if r is _NO_SETTING else self.say.reason(r), by_reason[r]) for r in order]
