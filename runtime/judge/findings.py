"""What a run found: plain records, from which every output is made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from diag.compiler.bind.program import BoundProgram
from diag.compiler.ir.program import SEVERITIES, Definition, Verdict
from diag.dsl.errors import Diagnostic
from diag.dsl.syntax.bilingual_text import Words
from diag.dsl.units import Unit
from diag.runtime.arrays import HOUR, Numbers, Times
from diag.runtime.cleaning.report import SetAside
from diag.runtime.execute.execute import Evaluation
from diag.runtime.plant.about import About
from diag.runtime.readers.log import Problem

if TYPE_CHECKING:
    from diag.runtime.controllers.review import ControllerReview
    from diag.runtime.recognise.guesses import Recognition

FaultStatus = Literal["detected", "clear", "unknown", "skipped"]
CheckStatus = Literal["ok", "changed", "violated", "skipped"]
CourseKind = Literal["ongoing", "recurring", "over", "isolated"]
PlantVerdict = Literal["fault", "sound", "not_judged"]
DayClass = Literal["no_data", "incomplete", "implausible", "fault", "correct"]


@dataclass(frozen=True, eq=False)
class Episodes:
    start: Times = field(default_factory=lambda: np.empty(0, np.int64))
    end: Times = field(default_factory=lambda: np.empty(0, np.int64))
    strength: Numbers = field(default_factory=lambda: np.empty(0))
    days: tuple[date, ...] = ()
    """The plant's days that they touch."""

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def time(self) -> int:
        """For how long they last together."""
        return sum((self.end - self.start).tolist())

    @property
    def hours(self) -> float:
        return self.time / HOUR

    def strongest_first(self) -> Times:
        """Indices; among equally strong episodes the longest comes first."""
        return np.lexsort((self.start - self.end, -self.strength))


NO_EPISODES = Episodes()


@dataclass(frozen=True)
class Reason:
    """Why something could not be judged, and the declarations that this is about.

    `kind` is one of `missing`, `disabled`, `not_applicable`, `no_values`, `never_held`,
    `incomplete` and `undecided`.
    """

    kind: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Listed:
    """One value of the signal that a fault `lists`, and when it stood while the fault held."""

    value: str
    count: int
    first: int
    last: int
    """When it first and last came."""
    hours: float


@dataclass(frozen=True)
class Evidence:
    seen: dict[str, float] = field(default_factory=dict)
    """Features and their methods, with the share of the fault's time in which they held."""
    measured: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The lowest and highest value of each signal in the strongest episode, in base units."""
    listed: tuple[Listed, ...] = ()
    """The most frequent first."""


@dataclass(frozen=True)
class Course:
    """How a fault has gone, counted in the days on which it had a chance to show."""

    kind: CourseKind
    since: date
    """The first day of the present spell; of all, unless it is ongoing."""
    days_held: int
    days_with_chance: int
    """Both from `since` to the end of the log."""
    quiet_days: int
    """Days with a chance since it last held."""
    quiet_dates: tuple[date, ...] = field(default=(), compare=False)
    """Those days."""

    @property
    def is_current(self) -> bool:
        return self.kind in ("ongoing", "recurring")


@dataclass(frozen=True)
class FaultResult:
    rule: Verdict
    status: FaultStatus
    severity: str
    """The rule's; but at most a warning if it hangs on an assumption, and a note if isolated."""
    episodes: Episodes = NO_EPISODES
    judged: float = 0.0
    """The share of the log's time in which it could be judged."""
    missing: tuple[str, ...] = ()
    reason: Reason | None = None
    assumed: tuple[str, ...] = ()
    explained_by: dict[str, Episodes] = field(default_factory=dict)
    gather_evidence: Callable[[], Evidence] = Evidence
    loss: tuple[float, Unit] | None = None
    """In that unit."""
    traits: tuple[str, ...] = ()
    """Those that the finding, or the all-clear, rests on."""
    course: Course | None = None
    """Of a fault that was detected."""
    cost: float | None = None
    """What the loss is worth, in €."""
    yearly_loss: float | None = None
    """In the unit of `loss`, if a current fault goes on."""
    yearly_cost: float | None = None
    grain: str = "sample"
    """Of its truth. A fault that is judged per day is told in days."""
    guessed: tuple[str, ...] = ()
    """Signals whose columns are doubtful guesses, where it would not stand without those."""

    @property
    def is_current(self) -> bool:
        return self.course is not None and self.course.is_current

    @property
    def needs_action(self) -> bool:
        return self.is_current and self.severity != "info"

    @cached_property
    def evidence(self) -> Evidence:
        return self.gather_evidence()


@dataclass(frozen=True)
class CheckResult:
    rule: Verdict
    status: CheckStatus
    values: dict[str, str]
    """The settings and schedules it looks at, as a plant file would give them."""
    factory: dict[str, str]
    missing: tuple[str, ...] = ()
    reason: Reason | None = None
    offending: dict[str, list[str]] = field(default_factory=dict)
    """By weekday, the times of a schedule that break it."""


@dataclass(frozen=True)
class Category:
    """The checks of one group."""

    words: Words
    checks: tuple[CheckResult, ...]

    def count(self, *statuses: CheckStatus) -> int:
        return sum(check.status in statuses for check in self.checks)


@dataclass(frozen=True, eq=False)
class Figures:
    """A metric for each period of one grain, in its own unit."""

    value: Numbers
    coverage: Numbers


@dataclass(frozen=True)
class MetricResult:
    rule: Definition
    per: Mapping[str, Figures]
    """By `day`, `month`, `year` and `log`; empty where it cannot be computed."""
    missing: tuple[str, ...] = ()
    reason: Reason | None = None
    assumed: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()

    @property
    def value(self) -> float | None:
        value = float(self.per["log"].value[0]) if self.per else np.nan
        return value if np.isfinite(value) else None

    @property
    def coverage(self) -> float:
        return float(self.per["log"].coverage[0]) if self.per else 0.0


@dataclass(frozen=True)
class TraitPeriod:
    """Days in a row on which a trait had one value."""

    first: date
    last: date
    value: bool | float | None
    """A number is in base units, and a choice is its index."""
    stated: bool
    """By the plant file, as against worked out from the log."""
    gather_evidence: Callable[[], dict[str, float]] = field(default=dict, compare=False)

    @cached_property
    def evidence(self) -> dict[str, float]:
        """For what the trait names: a number's median in base units, or a truth's share."""
        return self.gather_evidence()


@dataclass(frozen=True)
class TraitResult:
    rule: Definition
    periods: tuple[TraitPeriod, ...] = ()
    reason: Reason | None = None
    """Why it is unknown throughout."""


class Day(NamedTuple):
    date: date
    quality: DayClass
    coverage: float
    worst: str | None
    """The highest severity found on it."""


@dataclass(frozen=True)
class Findings:
    faults: dict[str, FaultResult]
    checks: dict[str, CheckResult]
    metrics: dict[str, MetricResult]
    days: list[Day]
    bound: BoundProgram
    evaluation: Evaluation
    """Gives any series of the rules, for charts and explanations."""
    traits: dict[str, TraitResult] = field(default_factory=dict)
    unjudged_essentials: tuple[FaultResult, ...] = ()
    """Faults that keep the plant from getting an all-clear, since they could not be judged."""

    @property
    def verdict(self) -> PlantVerdict:
        """How the plant stands at the end of its log."""
        violated = (c for c in self.checks.values() if c.status == "violated")
        if any(f.needs_action for f in self.faults.values()) or any(
            check.rule.severity != "info" for check in violated
        ):
            return "fault"
        judged = any(fault.status in ("detected", "clear") for fault in self.faults.values())
        if not self.faults:
            judged = any(check.status != "skipped" for check in self.checks.values())
        return "sound" if judged and not self.unjudged_essentials else "not_judged"

    def in_order(self) -> dict[str, FaultResult]:
        """All the faults by name: those detected as `detected` has them, and then the rest."""
        return {fault.rule.name: fault for fault in self.detected()} | self.faults

    def detected(self) -> list[FaultResult]:
        """Those that need action first; then by severity, loss, and how much else they explain."""

        def urgency(fault: FaultResult) -> tuple[bool, int, bool, float, int, float]:
            loss = fault.loss[1].to_base(fault.loss[0]) if fault.loss else 0.0
            explains = explained[fault.rule.name]
            severity, hours = SEVERITIES.index(fault.severity), fault.episodes.hours
            return fault.needs_action, severity, fault.is_current, loss, explains, hours

        explained = Counter(name for fault in self.faults.values() for name in fault.explained_by)
        found = [fault for fault in self.faults.values() if fault.status == "detected"]
        return sorted(found, key=urgency, reverse=True)

    def categories(self) -> dict[str, Category]:
        """By group, or by ruleset for checks without one; in the order of the declared groups."""
        groups = self.bound.program.groups
        checks: dict[str, list[CheckResult]] = {name: [] for name in groups}
        for check in self.checks.values():
            checks.setdefault(check.rule.group or check.rule.ruleset, []).append(check)
        return {
            name: Category(groups.get(name, Words(name)), tuple(each))
            for name, each in checks.items()
            if each
        }

    def explained_away_by(self, better: FaultResult) -> list[FaultResult]:
        """Not those that are findings all the same, at other times."""
        return [fault for fault in self._explained_away if better.rule.name in fault.explained_by]

    @cached_property
    def _explained_away(self) -> list[FaultResult]:
        return [x for x in self.faults.values() if x.explained_by and x.status != "detected"]


@dataclass(frozen=True)
class Diagnosis:
    plant: str | None
    rows: int
    problems: list[Problem]
    warnings: list[Diagnostic]
    findings: Findings
    titles: dict[str, str] = field(default_factory=dict)
    """What the log says of itself, such as system and firmware."""
    controller: ControllerReview | None = None
    """Where the log is that of a known controller."""
    sources: tuple[Path, ...] = ()
    """The files and folders that were read, which no output may overwrite."""
    about: About = field(default_factory=About)
    set_aside: tuple[SetAside, ...] = ()
    """The readings that were not taken as logged."""
    recognition: Recognition | None = None
    """What was guessed, where there was no plant file."""
    found_plant_file: Path | None = None
    """The one beside the logs, where none was named."""
