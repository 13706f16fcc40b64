"""Lowers for a long log, where only a few series of numbers fit into memory at once.

`lower` does all that it can in each pass, so the results of many scans wait side by side. Here
whatever reads the same few of them is computed together, and they are let go before the next are
made. That takes more passes, and some scans are run more than once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from diag.compiler.ir.graph import Node, inputs_first
from diag.compiler.ir.plan import Plan, is_long_series, is_reading
from diag.compiler.lower.lower import Kind, kind_of, lower

_MOST_AT_ONCE = 3
_Series = frozenset[Node]


def lower_narrowly(roots: Sequence[Node], computed: Iterable[Node]) -> Plan:
    done, plan = set(computed), []
    nodes = inputs_first(roots, lambda each: each.op == "const" or each in done)
    for group in (*_groups(nodes), roots):
        steps = lower(group, done, share_numbers=False)
        done.update(each for step in steps for each in step.outputs if not _is_bulky(each))
        plan += steps
    return plan


def _is_bulky(target: Node) -> bool:
    """Whether it is a series of numbers that is neither a signal nor alike for long stretches."""
    if not is_long_series(target) or is_reading(target):
        return False
    if target.op == "calendar":
        return target.value == "time_of_day"
    return target.op != "input"


def _groups(nodes: list[Node]) -> Iterator[list[Node]]:
    """The truths and summaries that read bulky series, each group after those that it needs."""
    rests_on: dict[Node, _Series] = {}
    rounds: dict[Node, int] = {}
    readers: dict[int, dict[_Series, list[Node]]] = defaultdict(lambda: defaultdict(list))
    for each in nodes:
        is_fused = kind_of(each) is Kind.LOOP
        taken = [arg for arg in each.args[:1] if each.op == "take" and _is_bulky(arg)]
        needed = frozenset(taken if is_fused else filter(is_long_series, each.args)).union(
            *(rests_on.get(arg, ()) for arg in each.args if is_fused)
        )
        rounds[each] = max((rounds.get(below, 0) for below in each.inputs), default=0)
        if _is_bulky(each):
            rests_on[each] = needed if is_fused else frozenset([each])
        elif needed and not is_reading(each):
            rounds[each] += 1
            readers[rounds[each]][needed].append(each)
    for number in sorted(readers):
        yield from _merged(readers[number])


def _merged(readers: dict[_Series, list[Node]]) -> Iterator[list[Node]]:
    groups: list[tuple[set[Node], list[Node]]] = []
    for needed in sorted(readers, key=len, reverse=True):
        fitting = [x for x in groups if len(x[0] | needed) <= max(_MOST_AT_ONCE, len(x[0]))]
        if not fitting:
            groups.append((set(), []))
        series, members = max(fitting or groups[-1:], key=lambda x: len(x[0] & needed))
        series.update(needed)
        members += readers[needed]
    return (members for _, members in groups)
