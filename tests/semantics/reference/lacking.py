"""What is left of an expression on a plant that lacks signals."""

from dataclasses import replace

from tests.semantics.reference.tree import TRUTH, Expr, Summary

ON, OFF, LACKING = (Expr("word", TRUTH, detail=word) for word in ("on", "off", "unknown"))


def fixed(e):
    """True or False for a truth that fixed values decide, else None."""
    while e is not None and e.op == "named":
        e = e.args[0]
    return True if e == ON else False if e == OFF else None


def prune(e, signals):
    """None where it is skipped."""
    if not isinstance(e, Expr):
        return e
    if e.op == "signal":
        return e if e.detail in signals else None
    parts = [prune(part, signals) for part in e.args]
    there, decided = [part for part in parts if part], [fixed(part) for part in parts]
    match e.op:
        case "available":
            return ON if there else OFF
        case "not" if decided[0] is not None:
            return OFF if decided[0] else ON
        case "if" if decided[0] is not None:
            return parts[1 if decided[0] else 2]
        case "and" | "while" if False in decided:
            return OFF
        case "or" | "methods" if True in decided:
            return ON
        case "and" | "while" | "or" | "methods" if None not in decided:
            return ON if all(decided) else OFF
        case "latch" if decided[1]:
            parts[0] = OFF
        case "or" if there:
            parts = [part or LACKING for part in parts]
        case "otherwise" | "methods" if there:
            if len(there) == 1 or (e.op == "otherwise" and decided[0] is not None):
                return there[0]
            parts = there
    if None in parts:
        return None
    if e.op == "throughout":
        e = replace(e, detail=prune(e.detail, signals))
    if isinstance(how := e.detail, Summary):
        source, per = prune(how.source, signals), prune(how.per, signals)
        if not how.over and (source is None or (how.per and per is None)):
            return None
        e = replace(e, detail=replace(how, source=source or LACKING, per=per))
    return replace(e, args=tuple(parts))
