"""Faults: what explains them away, their episodes and their status."""

from dataclasses import dataclass

from tests.semantics.reference.lacking import LACKING, prune
from tests.semantics.reference.moment import NO, UNKNOWN, apply
from tests.semantics.reference.past import over_span
from tests.semantics.reference.timeline import SECOND, overlap
from tests.semantics.reference.tree import TRUTH, Expr, Span


@dataclass(frozen=True)
class Verdict:
    status: str
    episodes: tuple = ()
    """The start, end and strength of each."""
    explained_by: frozenset = frozenset()
    judged: float = 0.0


def verdict(interpreter, fault):
    when = prune(Expr("methods", TRUTH, fault.whens), interpreter.log.signals)
    if when is None:
        return Verdict("skipped")
    grain = prune(fault.grain, interpreter.log.signals) or LACKING
    axis, before = interpreter.axis(grain), interpreter.values(when, grain)
    after, explained_by = list(before), set()
    for other, widened in fault.unless:
        for start, end, _ in verdict(interpreter, other).episodes:
            better = _widen(interpreter, (start, end), widened)
            for i, stands in enumerate(axis.stands):
                if before[i] > 0 and overlap(stands, better):
                    after[i] = NO
                    explained_by.add(other.name)
    episodes = tuple(
        (axis.starts[run[0]], axis.stands[run[-1]][1], max(after[i] for i in run))
        for run in interpreter.stretches(after, axis)
    )
    whole = interpreter.axis("log").stands[0]
    judged = sum(
        overlap(stands, whole)
        for stands, p, tried in zip(
            axis.stands, after, _tried(interpreter, when, grain), strict=True
        )
        if p > 0 or (p < 0 and tried)
    )
    status = "detected" if episodes else "clear" if judged or explained_by else "unknown"
    if status == "unknown" and LACKING in when.walk():
        status = "skipped"
    return Verdict(status, episodes, frozenset(explained_by), judged / (whole[1] - whole[0]))


def _widen(interpreter, episode, how):
    if isinstance(how, Span):
        return episode[0] - how.length * SECOND, episode[1] + how.length * SECOND
    if how == "that day":
        days = [day for day in interpreter.axis("day").stands if overlap(day, episode)]
        return days[0][0], days[-1][1]
    return episode


def _tried(interpreter, e, grain):
    """The truth of `e` as far as it was put to the test: unknown outside its `while` conditions."""
    if not any(each.op == "while" for each in e.walk()):
        return interpreter.values(e, grain)
    parts = [_tried(interpreter, part, grain) for part in e.args]
    match e.op:
        case "while":
            return [p if q > 0 else UNKNOWN for p, q in zip(*parts, strict=True)]
        case "or" | "methods":
            return [max(filter(None, each), default=UNKNOWN) for each in zip(*parts, strict=True)]
        case "within":
            return parts[0]
        case "for":
            return over_span(min, interpreter.axis(grain), parts[0], e.detail)
    return [apply(e, each) for each in zip(*parts, strict=True)]
