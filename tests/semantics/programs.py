"""Generated expressions and rules that are well typed."""

from itertools import count

from tests.semantics import stated
from tests.semantics.logs import SIGNALS
from tests.semantics.reference.lacking import OFF, ON
from tests.semantics.reference.tree import (
    DATE,
    PERIOD_UNITS,
    SPELLINGS,
    TRUTH,
    Expr,
    Fault,
    Span,
    Summary,
    literal,
    named,
)

NUMBERS = ("°C", "K", "kW", "kWh", "h", "")
_LIMITS = {
    "°C": (20, 25, 30, 0, 40),
    "K": (0, 5, 10, -10, 0.5),
    "kW": (1, 0, 2, 0.5),
    "kWh": (1, 0, 4, 100),
    "h": (0.25, 0, 0.05, 1, 12),
    "K/h": (0, 10, -30),
    "°": (30, 0, 45),
    "": (1, 0, 0.5, 2, 3),
}
# For a result's kind: each operator with the kinds of its operands.
_FORMULAS = {
    "°C": ("+ °C K", "- °C K"),
    "K": ("- °C °C", "kelvin °C", "* K 1"),
    "kW": ("/ kWh h", "* kW 1"),
    "kWh": ("* kW h",),
    "h": ("/ kWh kW",),
    "": ("/ K K", "/ kW kW", "* 1 1", "sin °", "cos °"),
    "°": ("atan 1", "asin 1", "acos 1"),
}
_SUMMARIES = {
    "K": (("trend", "°C"), ("standard_deviation", "°C")),
    "kWh": (("integral", "kW"), ("increase", "kWh")),
    "h": (("duration", TRUTH), ("downtime", TRUTH)),
    "": (
        ("share", TRUTH),
        ("starts", TRUTH),
        ("count", TRUTH),
        ("coverage", "°C"),
        ("correlation", "°C"),
    ),
}
_CLOCKS = {
    "time_of_day": ("00:00", "02:00", "02:30", "03:00", "12:00", "23:30"),
    "weekday": ("monday", "friday", "saturday", "sunday"),
    "month": (1, 3, 10, 12),
}
_ORDER = ("sample", "hour", "day", "week", "month", "year", "log")
_PLAIN_WORDS = ("surely", "possibly", "fitted_and", "if_fitted")


class Writer:
    """Draws expressions. The first operand has the grain asked for; the others may be fixed."""

    def __init__(self, pick, step, periods=(), spans=(1, 2, 3, 5, 10, 0)):
        """`pick` returns one of its arguments. `step` is in seconds, and `spans` in steps."""
        self.pick, self.step, self.periods, self.spans = pick, step, periods, spans
        self.fixed_truths = True
        self.states = False
        """Whether there are params, schedules and traits."""
        self._numbers, self._conditions, self._made = count(), [], {}

    def fresh(self, stage):
        return f"{stage}_{next(self._numbers)}"

    def name(self, stage, body):
        return named(stage, self.fresh(stage), body)

    def grain(self, *names):
        name = self.pick(*names)
        if name != "run":
            return name
        if not self._conditions or self.pick(False, False, True):
            plain = Writer(self.pick, self.step)
            plain._numbers = self._numbers
            body = plain.make(TRUTH, "sample", self.pick(0, 0, 1))
            self._conditions.append(self.name("condition", body))
        return self.pick(*self._conditions)

    def span(self, grain):
        if self.step >= 86400 and grain in _ORDER[:5] and self.pick(False, False, True):
            return Span.of_months(self.pick(1, 2, 3, 6, 12), grain)
        if grain == "sample":
            odd = self.pick(0, 0, 0, self.step // 2, self.step // 10, self.step // 10 + 1)
            return Span(self.pick(*self.spans) * self.step + odd)
        return Span(self.pick(1, 2, 3, 5), PERIOD_UNITS.get(grain, "runs"))

    def literal(self, kind):
        if kind == TRUTH:
            return self.pick(ON, OFF)
        return literal(self.pick(*_LIMITS[kind]), kind, self.pick(*SPELLINGS[kind]))

    def make(self, kind, grain, depth):
        """`grain` may also be `fixed`, or None for a metric."""
        earlier = self._made.setdefault((kind, grain), [])
        if earlier and self.pick(False, False, False, False, True):
            return self.pick(*earlier)
        if depth <= 0:
            return self._leaf(kind, grain)
        ways = [self._logic, self._comparison] if kind == TRUTH else [self._arithmetic] * 2
        ways.append(self._choice)
        weight = 2 if kind in NUMBERS else int(kind == TRUTH)
        if grain not in (None, "fixed", "log"):
            ways += [self._look_back] * (3 if kind == TRUTH else 1) + [self.rolling] * weight
        if grain not in ("sample", "fixed"):
            ways += [self.summary] * 2 * weight
        if grain == "sample" and kind == TRUTH:
            ways.append(lambda *_: stated.of_texts(self, depth - 1))
        made = self.pick(*ways)(kind, grain, depth - 1)
        earlier.append(made)
        return made

    def _other(self, kind, grain, depth):
        """A later operand."""
        way = self.pick("own", "own", "own", "own", "fixed", "calendar", "throughout")
        if self.states and self.pick(False, True) and (kind != TRUTH or self.fixed_truths):
            return self._stated(kind, grain)
        if way == "fixed" and (kind != TRUTH or self.fixed_truths):
            return self.literal(kind)
        if way == "calendar" and kind in (TRUTH, "h") and grain in _ORDER[:3] and self.pick(0, 1):
            return stated.of_dates(self, kind, Expr("word", DATE, detail="date"))
        if way == "calendar" and kind == TRUTH and grain in (*_ORDER[:3], "month"):
            field = self.pick(*list(_CLOCKS)[{"day": 1, "month": 2}.get(grain, 0) :])
            ends = self.pick(*_CLOCKS[field]), self.pick(*_CLOCKS[field])
            return Expr("clock_between", TRUTH, detail=(field, *ends))
        if way == "throughout" and (longer := self._longer(grain)):
            period = self.grain(*longer)
            return Expr("throughout", kind, (self.make(kind, period, depth),), period)
        return self.make(kind, grain, self.pick(depth, 0))

    def _stated(self, kind, grain):
        values = (True, False) if kind == TRUTH else _LIMITS[kind]
        way = self.pick("param", "trait", "param", "schedule", "given")
        if way == "schedule" and kind == TRUTH and grain == "sample":
            return stated.schedule(self)
        if way == "trait" and grain not in ("fixed", "log", None) and kind in (TRUTH, *NUMBERS):
            periods = [each for each in self._longer(grain) if each in _ORDER[2:-1]]
            self.states = False
            made = stated.trait(self, kind, values, self.pick(None, *periods))
            self.states = True
            return made
        made = stated.param(self, kind, values)
        return Expr(way, kind, (made,)) if way == "given" and kind == TRUTH else made

    def _longer(self, grain):
        if grain == "sample" or grain is None:
            return self.periods if grain else ()
        after = _ORDER[_ORDER.index(grain) + 1 :] if grain in _ORDER else _ORDER[1:]
        return [each for each in self.periods if each in after]

    def _leaf(self, kind, grain):
        if grain == "fixed":
            return self.literal(kind)
        if grain == "sample" and kind in SIGNALS.values():
            if kind == TRUTH and self.pick(False, True):
                return self._comparison(kind, grain, 0)
            name = self.pick(*(name for name in SIGNALS if SIGNALS[name] == kind))
            signal = Expr("signal", kind, detail=name)
            if self.pick(*range(8)) == 7:
                asked = Expr("signal", "°C", detail="temp")
                others = {"°C": "reading", TRUTH: "implausible"}
                return Expr(others[kind], kind, (asked,)) if kind in others else signal
            return signal
        if kind == TRUTH:
            return self._comparison(kind, grain, 0)
        if grain != "sample" and kind in NUMBERS:
            return self.summary(kind, grain, 0)
        if kind == "h" and self.pick(False, True):
            return Expr("word", kind, detail="log_step")
        if kind == "h":
            return Expr("time_since", kind, (Expr("signal", TRUTH, detail="pump"),))
        return self._formula(_FORMULAS[kind][0], kind, grain, 0)

    def _formula(self, formula, kind, grain, depth):
        op, first, *others = ("" if word == "1" else word for word in formula.split())
        later = [self._other(other, grain, depth) for other in others]
        return Expr(op, kind, (self.make(first, grain, depth), *later))

    def _arithmetic(self, kind, grain, depth):
        ops = [*_FORMULAS[kind], "min", "max", "average", "round", "interpolate"]
        ops += ["+", "-", "abs", "negative", "remainder"] * (kind != "°C")
        ops += ["^", "sqrt", "ln"] * (kind == "")
        op = self.pick(*ops)
        if " " in op:
            return self._formula(op, kind, grain, depth)
        if op == "interpolate":
            rows = tuple((literal(x, "°C"), self.literal(kind)) for x in (0, 20, 30))
            return Expr(op, kind, (self.make("°C", grain, depth),), rows)
        first = self.make(kind, grain, depth)
        if op in ("round", "remainder"):
            step = self.pick(1, 0.1, 0.2, 8)
            return Expr(op, kind, (first, literal(step, kind.replace("°C", "K"))))
        if op in ("abs", "negative", "^", "sqrt", "ln"):
            return Expr(op, kind, (first,), self.pick(2, 3) if op == "^" else None)
        return Expr(op, kind, (first, self._other(kind, grain, depth)))

    def _choice(self, kind, grain, depth):
        first, second = self.make(kind, grain, depth), self._other(kind, grain, depth)
        op = self.pick("otherwise", "if", "if", "available" if self.fixed_truths else "if")
        if op == "otherwise":
            return Expr(op, kind, (first, second))
        test = Expr(op, TRUTH, (first,)) if op == "available" else self._other(TRUTH, grain, depth)
        return Expr("if", kind, (test, first, second))

    def _logic(self, kind, grain, depth):
        op = self.pick("and", "or", "and", "or", "not", "known", "plain")
        if op == "plain":
            op = self.pick(*_PLAIN_WORDS) if self.fixed_truths else "not"
        first = self.make(self.pick(TRUTH, "°C") if op == "known" else TRUTH, grain, depth)
        later = [self._other(TRUTH, grain, depth)] if op in ("and", "or") else []
        return Expr(op, kind, (first, *later))

    def _comparison(self, kind, grain, depth):
        of = self.pick("°C", "kW", "K") if grain == "sample" and not depth else self.pick(*NUMBERS)
        value = self.make(of, grain, depth)
        op = self.pick(">", "<", ">=", "<=", "soft", "soft", "soft", "==", "!=", "between", "in")
        if op in ("soft", "between", "in"):
            limits = sorted({self.pick(*_LIMITS[of]), self.pick(*_LIMITS[of])})
            ends = literal(limits[0], of), literal(limits[-1] + (len(limits) == 1), of)
            op = self.pick(">", "<") if op == "soft" else op
            return Expr(op, kind, (value, *ends))
        limit = self._other(of, grain, 0) if depth and self.pick(0, 1) else self.literal(of)
        return Expr(op, kind, (value, limit))

    def _look_back(self, kind, grain, depth):
        if kind == TRUTH:
            ops = ["for", "within", "for", "since", "latch", "started", "stopped", "ago", "after"]
            op = self.pick(*ops, *["that_day"] * (grain == "sample"))
        else:
            op = self.pick(
                "ago", "latest", *{"K": ["change"] * 3, "h": ["time_since"]}.get(kind, [])
            )
        if op == "change" and grain in _ORDER[:3] and self.pick(False, True):
            rate = Expr("rate", "K/h", (self.make("°C", grain, depth),), self.span(grain))
            # Over months it is a rate per month, which no number of hours makes a difference again.
            if not rate.detail.words:
                return Expr("*", kind, (rate, literal(1, "h")))
        if op == "that_day":
            source = self.grain("sample", *(p for p in self.periods if p in ("run", "hour")))
            return Expr(op, kind, (self.make(TRUTH, source, depth),), source)
        first = self.make({"change": "°C", "time_since": TRUTH}.get(op, kind), grain, depth)
        if op in ("since", "latch", "latest"):
            return Expr(op, kind, (first, self._other(TRUTH, grain, depth)))
        if op == "after":
            return Expr(op, kind, (first, self.make(TRUTH, grain, depth)), self.span(grain))
        spans = op in ("for", "within", "ago", "change")
        return Expr(op, kind, (first,), self.span(grain) if spans else None)

    def rolling(self, kind, grain, depth):
        barred = ["first", "last", "increase", "coverage", "downtime"]
        barred += ["sum", "count"] if grain == "sample" else ["integral", "duration"]
        name, parts = self._summed(kind, grain, depth, barred)
        allowing = self.pick(None, None, 0, 20, 50, 100)
        return self._summary(kind, parts, name, grain, None, self.span(grain), allowing)

    def summary(self, kind, grain, depth, of_periods=False):
        shorter = [p for p in self.periods if grain in _ORDER and grain in self._after(p)]
        if grain is None:
            shorter = [p for p in self.periods if p in ("run", "hour", "day")]
        source = self.grain(*["sample"] * (not of_periods), *shorter) if depth else "sample"
        barred = ["sum", "count"] if source == "sample" else ["increase", "coverage", "downtime"]
        name, parts = self._summed(kind, source, depth, barred)
        allowing = self.pick(None, None, 0, 25, 60, 100, 100) if grain else None
        return self._summary(kind, parts, name, source, grain, None, allowing)

    def _summary(self, kind, parts, name, *how):
        per_cent = self.pick(90, 0, 25, 100) if name == "percentile" else 50
        summary = Summary(name, *how, per_cent, despite_gaps=self.pick(False, True))
        if name == "trend":
            return Expr("*", kind, (Expr("summary", "K/h", parts, summary), literal(1, "h")))
        return Expr("summary", kind, parts, summary)

    @staticmethod
    def _after(period):
        return _ORDER[1:] if period == "run" else _ORDER[_ORDER.index(period) + 1 :]

    def _summed(self, kind, source, depth, barred):
        names = ["mean", "min", "max", "median", "percentile", "first", "last"]
        names += ["sum", "standard_deviation"] * (kind != "°C")
        options = [(name, kind) for name in names] + [*_SUMMARIES.get(kind, ())] * 4
        if kind == TRUTH:
            options = [("happened", TRUTH)]
        name, of = self.pick(*(option for option in options if option[0] not in barred))
        values = [self.make(of, source, 0 if name == "increase" else depth)]
        if name == "correlation":
            values.append(self.make("kW", source, 0))
        if name in ("coverage", "downtime") or self.pick(True, False):
            return name, tuple(values)
        return name, (*values, self._other(TRUTH, source, depth))

    def feature(self, grain):
        methods = [self.make(TRUTH, grain, self.pick(0, 1)) for _ in range(self.pick(1, 2, 3))]
        return self.name("feature", Expr("methods", TRUTH, tuple(methods)))

    def symptom(self, grain, depth):
        return self.name("symptom", self._symptom(grain, depth))

    def _symptom(self, grain, depth):
        if not depth:
            return self.feature(grain)
        first = self._symptom(grain, depth - 1)
        op = self.pick("while", "while", "for", "within", "and", "or", "not")
        if op == "while":
            condition = self.name("condition", self.make(TRUTH, grain, self.pick(0, 1)))
            return Expr(op, TRUTH, (first, condition))
        if op in ("and", "or"):
            return Expr(op, TRUTH, (first, self.symptom(grain, depth - 1)))
        return Expr(op, TRUTH, (first,), None if op == "not" else self.span(grain))

    def faults(self, number):
        """Each may be explained away by earlier ones."""
        faults, self.fixed_truths = [], False
        for n in range(number):
            grain = self.grain("sample", "sample", *self.periods)
            whens = [self.symptom(grain, self.pick(0, 1, 2)) for _ in range(self.pick(1, 1, 2))]
            unless = [
                (other, self.pick(None, None, "that day", self.span("sample")))
                for other in faults
                if self.pick(False, True, True)
            ]
            faults.append(Fault(f"fault_{n}", grain, tuple(whens), tuple(unless)))
        return faults
