"""The words that outputs look up by a key, marked so that `make translations` finds them.

A word with two meanings, such as `fault`, is a message: its code tells the two apart.
"""

from diag.dsl.messages import Message, phrase

STATUSES = {
    # Severities.
    "critical": phrase("critical"),
    "warning": Message("severity_warning", "warning"),
    "info": phrase("info"),
    # Of a fault.
    "detected": phrase("detected"),
    "clear": phrase("clear"),
    "unknown": phrase("unknown"),
    "skipped": phrase("skipped"),
    # Of a check or a setting.
    "ok": phrase("ok"),
    "changed": phrase("changed"),
    "violated": phrase("violated"),
    # Of a day.
    "no_data": phrase("without data"),
    "incomplete": phrase("incomplete"),
    "implausible": phrase("implausible"),
    "fault": phrase("with a fault"),
    "correct": phrase("correct"),
    # Of a controller's message.
    "recurring": phrase("recurring"),
    "not cleared": phrase("not cleared"),
}

CERTAINTIES = {"sure": phrase("Sure"), "likely": phrase("Likely"), "doubtful": phrase("Doubtful")}
"""Of a guess."""

TRUTHS = {
    "holds": phrase("yes"),
    "fails": phrase("no"),
    "unknown": phrase("unknown"),
    "lacking": phrase("skipped"),
}
"""Of a step in an explanation."""

STAGES = {
    "signal": phrase("signal"),
    "param": phrase("param"),
    "setting": phrase("setting"),
    "schedule": phrase("schedule"),
    "let": phrase("let"),
    "feature": phrase("feature"),
    "trait": phrase("trait"),
    "method": phrase("method"),
    "condition": phrase("condition"),
    "symptom": phrase("symptom"),
    "fault": Message("stage_fault", "fault"),
    "check": phrase("check"),
    "metric": phrase("metric"),
}

MONTHS = (
    phrase("January"),
    phrase("February"),
    phrase("March"),
    phrase("April"),
    phrase("May"),
    phrase("June"),
    phrase("July"),
    phrase("August"),
    phrase("September"),
    phrase("October"),
    phrase("November"),
    phrase("December"),
)

DAYS_OF_THE_WEEK = (
    phrase("monday"),
    phrase("tuesday"),
    phrase("wednesday"),
    phrase("thursday"),
    phrase("friday"),
    phrase("saturday"),
    phrase("sunday"),
)

OPTIONS = {
    *DAYS_OF_THE_WEEK,
    phrase("on"),
    phrase("off"),
    phrase("unknown"),
    phrase("never"),
    phrase("automatic"),
    phrase("day"),
    phrase("setback"),
    phrase("standby"),
    phrase("holiday"),
    phrase("manual"),
    phrase("eco"),
    phrase("curve"),
    phrase("fixed"),
    phrase("pulse"),
    phrase("time"),
    phrase("both"),
}
"""The values of switches and choices that are translated. Any other is shown as it is written."""

NEEDS = {
    "timezone": phrase("timezone"),
    "baseline": phrase("a baseline (see diag learn)"),
    "finer_samples": phrase("finer samples (the log is too coarse)"),
    "hour": phrase("hour"),
    "day": phrase("day"),
    "week": phrase("week"),
    "month": phrase("month"),
    "year": phrase("year"),
}
"""What a `Reason` can name besides declarations."""

PER_PERIOD = {
    "run": phrase("per run"),
    "hour": phrase("per hour"),
    "day": phrase("per day"),
    "week": phrase("per week"),
    "month": phrase("per month"),
    "year": phrase("per year"),
    "log": phrase("per log"),
}
