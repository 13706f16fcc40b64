"""A diagnosis as the JSON result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from diag.compiler.ir.grain import CALENDAR_GRAINS
from diag.compiler.ir.program import Definition, Verdict
from diag.compiler.ir.types import Type
from diag.compiler.ir.values import show_value
from diag.dsl.units import CLOCK, DATE
from diag.i18n.translator import Translator
from diag.output.model.recognition import recognition_as_json
from diag.output.model.remarks import category_summary, why_not_judged
from diag.output.model.wording import Wording
from diag.runtime.judge.faults import local_dates
from diag.runtime.judge.findings import (
    Category,
    CheckResult,
    Diagnosis,
    FaultResult,
    Findings,
    MetricResult,
    Reason,
    TraitPeriod,
    TraitResult,
)
from diag.runtime.readers.log import Problem

if TYPE_CHECKING:
    from diag.runtime.controllers.changes import Change
    from diag.runtime.controllers.review import ControllerReview, MessageReview

FORMAT = 1
_DATE_LENGTH = {"day": 10, "month": 7, "year": 4}


def rounded(value: float | None) -> float | None:
    """Ten digits: the last few depend on the order in which a machine adds."""
    if value is None or not math.isfinite(value):
        return None
    return float(f"{round(value, 12):.10g}") + 0.0


def as_json(diagnosis: Diagnosis, language: str = "en", per: Sequence[str] = ()) -> dict[str, Any]:
    """`per` names the periods for which the metrics are given besides the whole log."""
    return _Writer(diagnosis, language, per).whole()


def problem_as_json(problem: Problem) -> dict[str, Any]:
    """In English whatever the language, since scripts may match the text."""
    message = problem.message
    return {
        "file": problem.file,
        "line": problem.line,
        "message": str(message),
        "code": message.code,
    }


def outline_of(fault: FaultResult, findings: Findings, language: str) -> dict[str, Any]:
    """What the JSON result and the table of faults say of a fault alike."""
    rule = fault.rule
    return {
        "status": fault.status,
        "severity": fault.severity,
        **_texts(rule, language),
        "course": fault.course and fault.course.kind,
        "hours": rounded(fault.episodes.hours),
        "missing": list(fault.missing),
        "reason": fault.reason and why_not_judged(fault.reason, Translator(language)),
        "judged": rounded(fault.judged),
        "assumed": list(fault.assumed),
        "traits": list(fault.traits),
        "explains": [each.rule.name for each in findings.explained_away_by(fault)],
        "reckoned": rule.loss and rule.loss.method and rule.loss.method.in_language(language),
        "risk": rule.risk and rule.risk.in_language(language),
    }


def _texts(rule: Verdict, language: str) -> dict[str, Any]:
    return {
        "title": rule.title.in_language(language),
        "group": rule.group,
        "causes": [cause.in_language(language) for cause in rule.causes],
        "actions": [action.in_language(language) for action in rule.actions],
    }


def _amount(value: bool | float | None, type_: Type) -> dict[str, Any]:
    """`value` is in base units. A choice, a date and a time of day are written as texts."""
    if value is None or isinstance(value, bool):
        shown: Any = value
    elif type_.kind == "choice" or type_.unit in (CLOCK, DATE):
        shown = show_value(value, type_)
    else:
        shown = rounded(type_.unit.from_base(value))
    return {"value": shown, "unit": "" if type_.unit in (CLOCK, DATE) else type_.unit.symbol}


class _Writer:
    def __init__(self, diagnosis: Diagnosis, language: str, per: Sequence[str]) -> None:
        self._diagnosis, self._findings, self._language = diagnosis, diagnosis.findings, language
        run = diagnosis.findings.evaluation
        self._periods = {
            name: [
                str(day)[:length] for day in local_dates(run, run.axis(CALENDAR_GRAINS[name]).start)
            ]
            for name, length in _DATE_LENGTH.items()
            if name in per
        }

    def whole(self) -> dict[str, Any]:
        diagnosis, findings = self._diagnosis, self._findings
        stamps = findings.evaluation.inputs.samples.start
        return {
            "format": FORMAT,
            "plant": diagnosis.plant,
            "verdict": findings.verdict,
            "not_judged": [fault.rule.name for fault in findings.unjudged_essentials],
            "data": {
                "rows": diagnosis.rows,
                "start": self._time(stamps[0]),
                "end": self._time(stamps[-1]),
                "problems": [problem_as_json(each) for each in diagnosis.problems],
                "set_aside": [each.as_json(self._time) for each in diagnosis.set_aside],
                "days": {str(day.date): day.quality for day in findings.days},
            },
            "faults": {n: self._fault(fault) for n, fault in findings.in_order().items()},
            "checks": {name: self._check(check) for name, check in findings.checks.items()},
            "metrics": {name: self._metric(metric) for name, metric in findings.metrics.items()},
            "traits": {name: self._trait(trait) for name, trait in findings.traits.items()},
            "categories": {n: self._category(each) for n, each in findings.categories().items()},
            "controller": diagnosis.controller and self._controller(diagnosis.controller),
            **recognition_as_json(diagnosis, self._language),
        }

    def _trait(self, trait: TraitResult) -> dict[str, Any]:
        rule, reason = trait.rule, trait.reason
        latest = next((each for each in reversed(trait.periods) if each.value is not None), None)
        return {
            "title": Wording.of(self._findings, self._language).label(rule),
            **_amount(latest.value if latest else None, rule.type),
            "stated": latest is not None and latest.stated,
            "periods": [self._trait_period(rule, period) for period in trait.periods],
            "missing": list(reason.names) if reason and reason.kind == "missing" else [],
            "reason": self._reason(reason),
        }

    def _trait_period(self, rule: Definition, period: TraitPeriod) -> dict[str, Any]:
        definitions = self._findings.bound.program.definitions
        return {
            "first": str(period.first),
            "last": str(period.last),
            "value": _amount(period.value, rule.type)["value"],
            "stated": period.stated,
            "evidence": {
                name: {"value": rounded(100 * figure), "unit": "%"}
                if definitions[name].type.kind == "truth"
                else _amount(figure, definitions[name].type)
                for name, figure in period.evidence.items()
            },
        }

    def _category(self, category: Category) -> dict[str, Any]:
        return {
            "title": category.words.in_language(self._language),
            "ok": category.count("ok"),
            "changed": category.count("changed"),
            "violated": category.count("violated"),
            "skipped": category.count("skipped"),
            "summary": category_summary(category, Translator(self._language)),
        }

    def _controller(self, review: ControllerReview) -> dict[str, Any]:
        return {
            "name": review.name,
            "titles": {key: text for key, (_, text) in review.titles.items()},
            "overview": {
                each.setting.name: {
                    "title": each.setting.words.in_language(self._language),
                    "value": each.value,
                }
                for each in review.overview
            },
            "not_fitted": {
                "parts": list(review.absent_parts),
                "channels": list(review.absent_channels),
            },
            "messages": review.messages and self._messages(review.messages),
            "configuration": {part: name for part, (name, _) in review.configuration.items()},
            "changes": list(map(self._change, review.changes)),
        }

    def _change(self, change: Change) -> dict[str, Any]:
        return {
            "time": self._time(change.time),
            "latest": change.latest and self._time(change.latest),
            "settings": {
                each.setting.name: {
                    key: None if value is None else show_value(value, each.setting.type)
                    for key, value in (("before", each.before), ("after", each.after))
                }
                for each in change.settings
            },
            "effects": {
                each.metric: {
                    "before": rounded(each.before),
                    "after": rounded(each.after),
                    "margin": rounded(each.margin),
                    "days": each.days,
                }
                for each in change.effects
            },
        }

    def _messages(self, review: MessageReview) -> dict[str, Any]:
        return {
            "kinds": [
                {
                    "text": kind.text,
                    "code": kind.code,
                    "times": list(map(self._time, kind.times)),
                    "recurring": kind.recurring,
                    "cleared": kind.cleared,
                }
                for kind in review.kinds
            ],
            "restarts": list(map(self._time, review.restarts)),
            "close_restarts": list(map(self._time, review.close_restarts)),
        }

    def _time(self, instant: int) -> str:
        return self._findings.evaluation.inputs.clock.moment(instant).isoformat()

    def _reason(self, reason: Reason | None) -> str | None:
        return why_not_judged(reason, Translator(self._language)) if reason else None

    def _fault(self, fault: FaultResult) -> dict[str, Any]:
        episodes, definitions = fault.episodes, self._findings.bound.program.definitions
        units = {name: definitions[name].type.unit for name in fault.evidence.measured}
        return {
            **outline_of(fault, self._findings, self._language),
            "days": [str(day) for day in episodes.days],
            "episodes": [
                {"start": self._time(start), "end": self._time(end), "strength": round(float(s), 3)}
                for start, end, s in zip(
                    episodes.start, episodes.end, episodes.strength, strict=True
                )
            ],
            **({"guessed": list(fault.guessed)} if fault.guessed else {}),
            "explained_by": {
                name: {"hours": rounded(each.hours), "days": [str(day) for day in each.days]}
                for name, each in fault.explained_by.items()
            },
            "evidence": {name: round(share, 3) for name, share in fault.evidence.seen.items()},
            "measured": {
                name: {
                    "min": rounded(units[name].from_base(low)),
                    "max": rounded(units[name].from_base(high)),
                    "unit": units[name].symbol,
                }
                for name, (low, high) in fault.evidence.measured.items()
            },
            "listed": [
                {
                    "value": each.value,
                    "count": each.count,
                    "first": self._time(each.first),
                    "last": self._time(each.last),
                    "hours": rounded(each.hours),
                }
                for each in fault.evidence.listed
            ],
            "loss": fault.loss and {"value": rounded(fault.loss[0]), "unit": fault.loss[1].symbol},
            **self._stakes(fault),
            **self._course(fault),
        }

    def _stakes(self, fault: FaultResult) -> dict[str, Any]:
        def amount(value: float | None, unit: str) -> dict[str, Any] | None:
            return None if value is None else {"value": rounded(value), "unit": unit}

        return {
            "cost": amount(fault.cost, "€"),
            "yearly_loss": fault.loss and amount(fault.yearly_loss, fault.loss[1].symbol),
            "yearly_cost": amount(fault.yearly_cost, "€"),
        }

    def _course(self, fault: FaultResult) -> dict[str, Any]:
        course, episodes = fault.course, fault.episodes
        return {
            "first_seen": course and self._time(episodes.start[0]),
            "last_seen": course and self._time(episodes.end[-1]),
            "chances": course
            and {
                "since": str(course.since),
                "days": course.days_with_chance,
                "held": course.days_held,
                "quiet_since": course.quiet_days,
            },
        }

    def _check(self, check: CheckResult) -> dict[str, Any]:
        return {
            "status": check.status,
            "severity": check.rule.severity,
            "values": check.values,
            "factory": check.factory,
            "offending": check.offending,
            "missing": list(check.missing),
            "reason": self._reason(check.reason),
            **_texts(check.rule, self._language),
        }

    def _metric(self, metric: MetricResult) -> dict[str, Any]:
        return {
            "value": rounded(metric.value),
            "unit": metric.rule.type.unit.symbol,
            "coverage": rounded(metric.coverage),
            "missing": list(metric.missing),
            "reason": self._reason(metric.reason),
            "assumed": list(metric.assumed),
            "traits": list(metric.traits),
            **{f"per_{name}": self._figures(metric, name) for name in self._periods},
        }

    def _figures(self, metric: MetricResult, period: str) -> dict[str, Any]:
        if not metric.per:
            return {}
        figures = metric.per[period]
        rows = zip(
            self._periods[period], figures.value.tolist(), figures.coverage.tolist(), strict=True
        )
        return {when: {"value": rounded(x), "coverage": rounded(share)} for when, x, share in rows}
