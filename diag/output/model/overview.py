"""What summary, page and workbook all say about a diagnosis."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.program import SEVERITIES
from diag.dsl.messages import Message, phrase
from diag.dsl.syntax.bilingual_text import Words
from diag.output.model.chart_config import DeclaredCharts, declared_charts
from diag.output.model.controller import MessageRow, change_rows, controller_facts, message_rows
from diag.output.model.course import Courses
from diag.output.model.key_figures import KeyFigures
from diag.output.model.recognition import doubtful_guesses, recognition_notes
from diag.output.model.traits import Traits
from diag.output.model.unjudged import Outcome, Unjudged, group_unjudged
from diag.output.model.window import Window
from diag.output.model.wording import Wording
from diag.runtime.judge.findings import CheckResult, Diagnosis, FaultResult, MetricResult, Reason

_MOST_LACKING = 4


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
    def extent(self) -> str:
        say, clock = self.say, self.diagnosis.findings.evaluation.inputs.clock
        start, end = (say.translator.moment(clock.moment(stamp)) for stamp in self.stamps)
        rows = say.number(self.diagnosis.rows)
        return say("{rows} rows, {start} to {end}", rows=rows, start=start, end=end)

    @cached_property
    def declared(self) -> DeclaredCharts:
        return declared_charts(self.diagnosis.findings.bound.program)

    @cached_property
    def figures(self) -> KeyFigures:
        return KeyFigures(self.diagnosis.findings, self.declared, self.say)

    @cached_property
    def courses(self) -> Courses:
        return Courses(self.diagnosis.findings, self.say)

    @cached_property
    def traits(self) -> Traits:
        return Traits(self.diagnosis.findings, self.say)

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
    def changes(self) -> list[tuple[str, list[str]]]:
        """Of the controller's settings, each with its effects."""
        review, clock = self.diagnosis.controller, self.diagnosis.findings.evaluation.inputs.clock
        return change_rows(review, self.say, clock) if review else []

    @property
    def not_readable(self) -> list[str]:
        """Settings of the overview that neither the card nor the plant file gives."""
        shown = self.diagnosis.controller.overview if self.diagnosis.controller else ()
        return [self.say.label(each.setting) for each in shown if not each.value]

    def applies(self, outcome: Outcome) -> bool:
        """False for what is left out because it is about a part that the plant does not have."""
        review, reason, rule = self.diagnosis.controller, outcome.reason, outcome.rule
        if reason is None or review is None:
            return reason is None or reason.kind != "not_applicable"
        return not (
            reason.kind == "not_applicable"
            or {rule.ruleset, getattr(rule, "group", None)} & review.absent_parts.keys()
            or review.absent_signals.intersection(reason.names)
        )

    def check_title(self, check: CheckResult) -> str:
        """Checks that are repeated for several parts share a title, and differ by group."""
        title, group = self.say.label(check.rule), self.say.group(check.rule)
        named = group.casefold() in title.casefold().replace("-", " ")
        return title if named else f"{group}: {title}"

    def title(self, outcome: Outcome) -> str:
        if isinstance(outcome, CheckResult):
            return self.check_title(outcome)
        return self.say.label(outcome.rule)

    @cached_property
    def detected(self) -> list[FaultResult]:
        return self.diagnosis.findings.detected()

    @property
    def to_act_on(self) -> list[FaultResult]:
        """Warnings and critical faults that are ongoing or recurring, the most urgent first."""
        return [fault for fault in self.detected if fault.needs_action]

    @property
    def history(self) -> list[FaultResult]:
        """Faults that are over, the gravest first."""
        return [fault for fault in self.detected if fault.course and fault.course.kind == "over"]

    @property
    def minor(self) -> list[FaultResult]:
        """The notes: what was isolated, and what is still there but needs no action."""
        told = {fault.rule.name for fault in (*self.to_act_on, *self.history)}
        return [fault for fault in self.detected if fault.rule.name not in told]

    @cached_property
    def ruled_out(self) -> list[FaultResult]:
        faults = self.diagnosis.findings.faults.values()
        return [fault for fault in faults if fault.status == "clear" and not fault.explained_by]

    def checks(self, *statuses: str) -> list[CheckResult]:
        checks = self.diagnosis.findings.checks.values()
        return [check for status in statuses for check in checks if check.status == status]

    @property
    def tone(self) -> str:
        """The highest severity of what is still there; else `good`, or `unknown` if not judged."""
        severities = [fault.severity for fault in (*self.to_act_on, *self.minor)]
        severities += [check.rule.severity for check in self.checks("violated")]
        severities += ["info" for row in self.messages if row.concern]
        if self.diagnosis.findings.verdict == "not_judged":
            return "unknown"
        return max(severities, key=SEVERITIES.index, default="good")

    @property
    def verdict(self) -> str:
        """The headline."""
        say, findings = self.say, self.diagnosis.findings
        said = ", ".join(say(each) for each in self._counts() if each.values["count"])
        if findings.verdict == "fault":
            return say("Action needed: {counts}", counts=said)
        if findings.verdict == "not_judged":
            return self._why_no_verdict()
        if not findings.faults:
            return said or say("No setting to correct.")
        if self.history:
            calm = say("No fault at present.")
        else:
            calm = say("Nothing urgent.") if self.detected else say("No fault found.")
        return f"{calm.rstrip('.')}; {said}" if said else calm

    def _why_no_verdict(self) -> str:
        say, findings = self.say, self.diagnosis.findings
        if not findings.faults:
            return say("These rules look for no faults.")
        blind = findings.unjudged_essentials or tuple(
            filter(self.applies, findings.faults.values())
        )
        groups = group_unjudged(blind, findings.bound.program, findings.traits)
        # What is lacking can be mended, so it is said before any other reason.
        lacking = [n for each in groups if each.reason.kind == "missing" for n in each.reason.names]
        if lacking:
            more = len(lacking) - _MOST_LACKING
            why = say.reason(Reason("missing", tuple(lacking[:_MOST_LACKING])))
            why += f" {say('and {count} more', count=more)}" * (more > 0)
        elif groups:
            why = say.reason(groups[0].reason)
        else:
            return say("No fault could be judged.")
        return say("The plant could not be judged. {reason}.", reason=why)

    @property
    def blind_spots(self) -> list[tuple[str, Reason]]:
        """The essential faults that could not be judged, by title, each with its reason."""
        faults = self.diagnosis.findings.unjudged_essentials
        return [(self.say.label(f.rule), f.reason or Reason("undecided")) for f in faults]

    def _counts(self) -> list[Message]:
        """Of what is still there, the most urgent first. Notes count only if nothing else does."""
        found = Counter(fault.severity for fault in self.to_act_on)
        found["info"] = len(self.minor) * (self.diagnosis.findings.verdict != "fault")
        return [
            Message.counted(
                "count_critical_faults",
                "{count:,} critical fault",
                "{count:,} critical faults",
                count=found["critical"],
            ),
            Message.counted(
                "count_warnings", "{count:,} warning", "{count:,} warnings", count=found["warning"]
            ),
            Message.counted(
                "count_notes", "{count:,} note", "{count:,} notes", count=found["info"]
            ),
            Message.counted(
                "count_settings_to_correct",
                "{count:,} setting to correct",
                "{count:,} settings to correct",
                count=len(self.checks("violated")),
            ),
            Message.counted(
                "count_messages_of_concern",
                "{count:,} message to look into",
                "{count:,} messages to look into",
                count=sum(bool(row.concern) for row in self.messages),
            ),
        ]

    @property
    def reach(self) -> str:
        """How many faults were looked for, and what came of them."""
        faults = list(filter(self.applies, self.diagnosis.findings.faults.values()))
        counts = {
            phrase("{count} found"): len(self.detected),
            phrase("{count} explained by these"): sum(f.status == "clear" for f in faults)
            - len(self.ruled_out),
            phrase("{count} ruled out"): len(self.ruled_out),
            phrase("{count} not judged"): sum(
                fault.status in ("unknown", "skipped") for fault in faults
            ),
        }
        parts = ", ".join(self.say(text, count=n) for text, n in counts.items() if n)
        total = Message.counted(
            "count_possible_faults",
            "{count:,} possible fault",
            "{count:,} possible faults",
            count=len(faults),
        )
        return f"{self.say(total)}: {parts}." if faults else ""

    def _days_counted(self, fault: FaultResult) -> int:
        """The days with data, and any other on which the fault was found, as a gap is."""
        logged = {day.date for day in self.diagnosis.findings.days if day.quality != "no_data"}
        return len(logged.union(fault.episodes.days))

    def share_of_days(self, fault: FaultResult) -> float:
        return len(fault.episodes.days) / self._days_counted(fault)

    def texts(self, texts: Iterable[Words]) -> list[str]:
        return [self.say.words(text) for text in texts]

    def evidence(self, fault: FaultResult) -> list[str]:
        return list(dict.fromkeys(map(self.say.label, fault.evidence.seen)))

    def rests_on(self, fault: FaultResult) -> list[str]:
        """The traits that bear on a finding, as they were on its days."""
        return self.traits.named(self.traits.bearing_on(fault), fault.episodes.days)

    def measured(self, fault: FaultResult) -> list[str]:
        """In the strongest episode."""
        say, definitions = self.say, self.diagnosis.findings.bound.program.definitions
        return [
            f"{say.label(name)}: {say.value_range(*ends, definitions[name].type)}"
            for name, ends in fault.evidence.measured.items()
        ]

    def listed(self, fault: FaultResult) -> list[str]:
        say = self.say
        return [
            say("{code} once, on {first}", code=each.value, first=say.moment(each.first))
            if each.count == 1
            else say(
                "{code} {count} times, first on {first}, last on {last}",
                code=each.value,
                count=each.count,
                first=say.moment(each.first),
                last=say.moment(each.last),
            )
            for each in fault.evidence.listed
        ]

    def explained(self, fault: FaultResult) -> list[str]:
        return [self.say.label(f.rule) for f in self.diagnosis.findings.explained_away_by(fault)]

    def assumptions(self, fault: FaultResult) -> list[str]:
        lines = [self.with_value(name) for name in fault.assumed]
        lines += doubtful_guesses(fault, self.diagnosis, self.say)
        return lines + [self.say("Critical if that is right.")] * self.hangs_on_assumption(fault)

    def hangs_on_assumption(self, fault: FaultResult) -> bool:
        """Whether it is a warning only because it might not hold with the real values."""
        return (fault.rule.severity, fault.severity) == ("critical", "warning")

    def check_values(self, check: CheckResult) -> list[str]:
        definitions = self.diagnosis.findings.bound.program.definitions
        lines = [self.with_value(n) for n in check.values if definitions[n].stage != "schedule"]
        return lines + self.say.week(check.offending)

    def value_of(self, name: str) -> str:
        plant = self.diagnosis.findings.bound
        rule = plant.program.definitions[name]
        return self.say.value(plant.fixed_value(rule.node), rule.type)

    def with_value(self, name: str) -> str:
        say, plant = self.say, self.diagnosis.findings.bound
        rule, value = plant.program.definitions[name], self.value_of(name)
        if rule.type.kind == "table":
            return say.label(rule)
        usual = rule.factory and say.value(plant.fixed_value(rule.factory), rule.type)
        note = f" ({say('factory {value}', value=usual)})" if usual and usual != value else ""
        return f"{say.label(rule)}: {value}{note}"

    @cached_property
    def notes(self) -> list[str]:
        """Problems and warnings, without the folders of files: a report is sent to others."""
        diagnosis, lines = self.diagnosis, recognition_notes(self.diagnosis, self.say)
        for problem in diagnosis.problems:
            place = PurePath(problem.file).name + (f":{problem.line}" if problem.line else "")
            lines.append(f"{place}: {self.say(problem.message)}")
        # A warning that points into a rules or plant file is for the author of that file.
        for warning in diagnosis.warnings:
            if warning.span is None:
                place = f"{PurePath(warning.file).name}: " if warning.file else ""
                lines.append(place + self.say(Message.joined([warning.message, warning.hint])))
        # Folders that were read may have blanks in their names, which no pattern could tell.
        folders = {str(each.parent) for each in diagnosis.sources} - {".", os.sep}
        known = [re.escape(folder + os.sep) for folder in sorted(folders, key=len, reverse=True)]
        leading = re.compile(rf"(?<= )(?:{'|'.join([*known, '/'])})(?:[^ /]+/)*(?=[^ ])")
        return [leading.sub("", line) for line in lines]

    @property
    def _outcomes(self) -> list[Outcome]:
        findings = self.diagnosis.findings
        return [*findings.faults.values(), *findings.checks.values(), *findings.metrics.values()]

    @cached_property
    def not_judged(self) -> list[Unjudged]:
        findings, outcomes = self.diagnosis.findings, filter(self.applies, self._outcomes)
        return group_unjudged(outcomes, findings.bound.program, findings.traits)

    @property
    def foreign_rules(self) -> int:
        return sum(not self.applies(each) for each in self._outcomes)

    def tally(self, outcomes: Iterable[Outcome]) -> str:
        """Such as `2 faults, 11 figures`."""
        counts = Counter(map(type, outcomes))
        kinds = [
            Message.counted(
                "count_faults", "{count:,} fault", "{count:,} faults", count=counts[FaultResult]
            ),
            Message.counted(
                "count_checks", "{count:,} check", "{count:,} checks", count=counts[CheckResult]
            ),
            Message.counted(
                "count_figures", "{count:,} figure", "{count:,} figures", count=counts[MetricResult]
            ),
        ]
        return ", ".join(self.say(each) for each in kinds if each.values["count"])
