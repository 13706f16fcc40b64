"""Expressions and rules as plain trees, and their rule text."""

from dataclasses import dataclass

# Numbers are held in these units. Each spelling gives how many of it make one, and its zero.
SPELLINGS = {
    "°C": {"°C": (1, 0), "degC": (1, 0), "°F": (1.8, 32)},
    "K": {"K": (1, 0)},
    "kW": {"kW": (1, 0), "W": (1000, 0), "kJ/h": (3600, 0)},
    "kWh": {"kWh": (1, 0), "Wh": (1000, 0), "MJ": (3.6, 0)},
    "h": {"h": (1, 0), "min": (60, 0), "s": (3600, 0)},
    "K/h": {"K/h": (1, 0), "K/d": (24, 0)},
    "": {"": (1, 0), "%": (100, 0)},
    "°": {"°": (1, 0)},
}
TRUTH = "on/off"
PERIOD_UNITS = {"hour": "h", "day": "d", "month": "months"}


@dataclass(frozen=True)
class Expr:
    op: str
    kind: str
    """A key of `SPELLINGS`, or `TRUTH`."""
    args: tuple = ()
    detail: object = None

    def walk(self):
        """Parts come before the whole."""
        for part in self.args:
            yield from part.walk()
        if isinstance(self.detail, Summary):
            for grain in (self.detail.source, self.detail.per):
                if isinstance(grain, Expr):
                    yield from grain.walk()
        yield self


@dataclass(frozen=True)
class Span:
    length: int
    """Seconds on samples, and a count on periods."""
    unit: str = "s"

    def __str__(self):
        return f"{self.length} {self.unit}"


@dataclass(frozen=True)
class Summary:
    """A grain is `sample`, the name of a period, or the condition whose runs it follows."""

    name: str
    source: object
    per: object = None
    over: Span | None = None
    allowing: int | None = None
    """In per cent."""


@dataclass(frozen=True)
class Fault:
    name: str
    grain: object
    whens: tuple
    unless: tuple = ()
    """Pairs of a fault and how it is widened: None, a `Span`, or "that day"."""


def literal(value, kind, spelling=None):
    return Expr("literal", kind, detail=(value, kind if spelling is None else spelling))


def named(stage, name, body):
    return Expr("named", body.kind, (body,), (stage, name))


# From the loosest binding to the tightest, as in the manual's table.
_LEVELS = (
    "if", "otherwise", "while", "or", "and", "since", "for within", "not",
    "> >= < <= == != between in clock_between", "+ -", "* /", "negative", "^", "ago",
)  # fmt: skip
_LEVEL = {op: level for level, ops in enumerate(_LEVELS) for op in ops.split()}
_SUM, _ATOM = _LEVEL["+"], len(_LEVELS)


def text(e, at_least=0):
    """With no more brackets than the manual asks for, so that the parser is put to the test."""
    negative = e.op == "literal" and _bare(e).startswith("-")
    level = _LEVEL["negative"] if negative else _LEVEL.get(e.op, _ATOM)
    if e.op == "summary" and (e.detail.per or e.detail.allowing is not None):
        level = _LEVEL["^"]
    return f"({_bare(e)})" if level < at_least else _bare(e)


def _bare(e):
    level, sums = _LEVEL.get(e.op), lambda: [text(part, _SUM) for part in e.args]
    match e.op:
        case "literal":
            value, spelling = e.detail
            factor, zero = SPELLINGS[e.kind][spelling]
            return f"{value * factor + zero:.12g} {spelling}".strip()
        case "signal" | "word":
            return e.detail
        case "named":
            return e.detail[1]
        case "if":
            return "if {} then {} else {}".format(*(text(part, 1) for part in e.args))
        case "not":
            return f"not {text(e.args[0], level)}"
        case "negative":
            return f"-{text(e.args[0], level + 1)}"
        case "^":
            return f"{text(e.args[0], level + 1)} ^ {e.detail}"
        case "for" | "within":
            return f"{text(e.args[0], level)} {e.op} {e.detail}"
        case "ago":
            return f"{text(e.args[0], _ATOM)} {e.detail} ago"
        case ">" | ">=" | "<" | "<=" | "==" | "!=":
            value, *limits = sums()
            return f"{value} {e.op} {' .. '.join(limits)}"
        case "between":
            return "{} between {} and {}".format(*sums())
        case "clock_between":
            return "{} between {} and {}".format(*e.detail)
        case "in":
            value, *options = sums()
            return f"{value} in ({', '.join(options)})"
        case "change" | "rate":
            return f"{e.op}({text(e.args[0], 1)} over {e.detail})"
        case "latch":
            return f"latch({text(e.args[0], 1)} until {text(e.args[1], 1)})"
        case "latest":
            return f"latest({_gated(*e.args)})"
        case "interpolate":
            rows = ", ".join(f"{text(x)} -> {text(y)}" for x, y in e.detail)
            return f"interpolate({text(e.args[0])}, [{rows}])"
        case "summary":
            return _summary(e)
    if level is not None:
        return f"{text(e.args[0], level + (e.op == 'since'))} {e.op} {text(e.args[1], level + 1)}"
    return f"{e.op}({', '.join(text(part) for part in e.args)})"


def _gated(*parts):
    return " while ".join(text(part, _LEVEL["while"] + 1) for part in parts)


def _summary(e):
    how = e.detail
    words = f"{how.name}({_gated(*e.args)}{f' over {how.over}' if how.over else ''})"
    if how.per is not None:
        words += f" per run of {text(how.per)}" if isinstance(how.per, Expr) else f" per {how.per}"
    return words if how.allowing is None else f"{words} allowing {how.allowing} % missing"


def declarations(roots):
    """The lines that declare every name in these expressions."""
    lines = {}
    for e in (each for root in roots for each in root.walk() if each.op == "named"):
        (stage, name), body = e.detail, e.args[0]
        if body.op == "methods":
            methods = "".join(f"  by m{n}: {text(part)}\n" for n, part in enumerate(body.args))
            lines[name] = f"{stage} {name} {{\n{methods}}}"
        else:
            lines[name] = f"{stage} {name} = {text(body)}"
    return list(lines.values())


def fault_text(fault):
    lines = [f"when {text(symptom)}" for symptom in fault.whens]
    for other, widened in fault.unless:
        how = f"within {widened}" if isinstance(widened, Span) else widened or ""
        lines.append(f"unless {other.name} {how}")
    return f'fault {fault.name} {{ title "A fault"  severity warning  {"  ".join(lines)} }}'
