"""Keeps the latest bound programs, since the same plant or a like one often runs again."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace

from diag.compiler.bind.expressions import Facts
from diag.compiler.bind.program import BoundProgram, bind_program
from diag.compiler.ir.graph import exactly
from diag.compiler.ir.program import Program
from diag.dsl.support.latest import Latest

_latest = Latest[BoundProgram](6)


def bound_for(
    program: Program,
    facts: Facts,
    latest: Latest[BoundProgram] = _latest,
    bind: Callable[[Program, Facts], BoundProgram] = bind_program,
) -> BoundProgram:
    """As `bind_program`. Each caller gets a binder of its own."""
    key = (id(program), key_of(facts))  # The entry keeps the program alive, and so its id.
    bound = latest.get(key) or latest.keep(key, bind(program, facts))
    return replace(bound, facts=facts, binder=bound.binder.copy())


def key_of(facts: Facts) -> Hashable:
    values = tuple(frozenset((n, exactly(x)) for n, x in each.items()) for each in facts.values)
    others = (x for name, x in vars(facts).items() if name not in ("values", "learnt"))
    return values, frozenset(facts.learnt.items()), *others
