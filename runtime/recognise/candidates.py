"""The columns that could be a signal, each with the points that it earns by itself."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from diag.dsl.messages import Message
from diag.runtime.arrays import Numbers
from diag.runtime.recognise.formula import Scope
from diag.runtime.recognise.knowledge import OWN_COLUMN, Role, Test
from diag.runtime.recognise.naming import Fit, Name
from diag.runtime.recognise.sample import Sample, Trace
from diag.runtime.recognise.scales import Scale, in_own_unit, number_scale, switch_scale
from diag.runtime.recognise.words import SECOND, Vocabulary

_MOST_CANDIDATES = 24
_FOR_COVERAGE = 5.0
_FOR_A_PART = 1.0
_NAMED = ("own_name", "name")
_Names = dict[str, tuple[Hashable, Any]]


@dataclass(frozen=True, eq=False)
class Candidate:
    role: Role
    columns: tuple[str, ...]
    trace: Trace
    fit: Fit
    scale: Scale
    points: float = 0.0

    @property
    def is_named(self) -> bool:
        return self.fit.basis in _NAMED

    @cached_property
    def values(self) -> Numbers:
        return in_own_unit(self.role, self.trace, self.scale)

    @cached_property
    def identity(self) -> Hashable:
        type_, scale = self.role.signal.type, self.scale
        return self.columns, type_.kind, type_.unit.symbol, scale.unit, scale.factor, scale.on

    def is_like(self, other: Candidate) -> bool:
        """Whether it makes no difference which of the two is taken."""
        apart = np.abs(self.values - other.values)
        apart = apart[~np.isnan(apart)]
        if self.columns == other.columns or len(apart) < 12:
            return self.columns == other.columns
        type_, size = self.role.signal.type, float(np.nanmean(np.abs(self.values)))
        # Two probes that are both called the signal may well be a kelvin apart.
        kelvin = 1.0 if self.is_named and other.is_named else 0.1
        return float(apart.mean()) <= (kelvin if type_.unit.point else 0.03 * size)


class Examiner:
    """Tries the tests of a `columns.toml` on candidates."""

    def __init__(self, sample: Sample) -> None:
        self._moments, self._memory = sample.moments, dict[Hashable, Any]()
        self._traces, self._unknown = sample.traces, np.full(len(sample.moments.time), np.nan)

    def value(self, test: Test, own: Candidate, others: Sequence[Candidate] = ()) -> float:
        names: _Names = {
            "x": (own.identity, lambda: own.values),
            "raw": (own.columns, lambda: own.trace.values),
            "has_unit": (own.columns, lambda: float(own.trace.unit is not None)),
            "on_terminal": (own.fit.basis, lambda: float(own.fit.basis == "channel")),
        }
        return self._value(test, names, others)

    def holds(self, test: Test, placed: Sequence[Candidate]) -> bool:
        """For a test of the whole plant, in which `x` is any column that is none of its signals."""
        others = [each for each in placed if each.role.name in test.others]
        if set(test.formula.names).isdisjoint(OWN_COLUMN):
            return self._value(test, {}, others) > 0
        used = {column for each in others for column in each.columns}
        for column, trace in self._traces.items():
            names: _Names = dict.fromkeys(
                ("x", "raw"), ((column,), partial(np.array, trace.values))
            )
            names["has_unit"] = (column,), partial(float, trace.unit is not None)
            names["on_terminal"] = None, float
            if column not in used and self._value(test, names, others) > 0:
                return True
        return False

    def _value(self, test: Test, names: _Names, others: Sequence[Candidate]) -> float:
        for name in test.others:
            names[name.partition(".")[2]] = (None, lambda: self._unknown)
        for each in others:
            names[each.role.name.partition(".")[2]] = (each.identity, lambda c=each: c.values)
        return float(test.formula.value(Scope(self._moments, names, self._memory)))

    def points(self, test: Test, own: Candidate, others: Sequence[Candidate] = ()) -> float:
        """Minus infinity for a `must` that a column without a telling name fails."""
        if test.curve is None:
            holds = own.is_named or self.value(test, own, others) > 0
            return 0.0 if holds else -math.inf
        if (test.others and not others) or math.isnan(value := self.value(test, own, others)):
            return 0.0
        points = float(np.interp(value, *test.curve))
        # Under a telling name, odd behaviour may be the very fault that the rules should find.
        if points < 0 and own.is_named:
            return 0.0 if test.is_hint else points / 2
        return points


class Shortlists:
    def __init__(self, sample: Sample, names: Sequence[Name], vocabulary: Vocabulary) -> None:
        self._sample, self._vocabulary = sample, vocabulary
        self._names = {name.column: name for name in names}
        self.examiner = Examiner(sample)
        self._fraction: float | None = None

    def note_fraction(self, fits: Mapping[Role, Mapping[str, Fit]]) -> None:
        """If one temperature is plainly in tenths, so is a mild day's 45."""
        for role, its in fits.items():
            for column, fit in its.items() if role.signal.type.unit.point else ():
                found = self._candidate(role, column, fit) if fit.basis != "values" else None
                if found and found.scale.factor == 0.1 and not found.trace.unit:
                    self._fraction = found.scale.factor
                    return

    def of(self, role: Role, fits: Mapping[str, Fit]) -> list[Candidate]:
        """The best first. Where there are too many, the earlier of equally good ones stay."""
        tried = (self._candidate(role, column, fit) for column, fit in fits.items())
        found = [each for each in tried if each and self._is_possible(each)]
        found = list(self._with_parts_added(role, found)) if role.parts else found
        scored = [replace(each, points=self._points(each, found)) for each in found]
        best = sorted(scored, key=lambda each: -each.points)[:_MOST_CANDIDATES]
        return sorted(best, key=lambda each: (-each.points, each.columns))

    def _candidate(self, role: Role, column: str, fit: Fit) -> Candidate | None:
        trace = self._sample.traces.get(column)
        if trace is None:
            return None
        if role.signal.type.kind == "truth":
            scale = switch_scale(role, trace, fit, self._vocabulary)
        else:
            scale = number_scale(role, trace, fit, self._sample.moments, self._fraction)
        return Candidate(role, (column,), trace, fit, scale) if scale else None

    def _is_possible(self, own: Candidate) -> bool:
        role, examiner = own.role, self.examiner
        if own.fit.basis == "own_name":
            return True
        return all(examiner.points(t, own) == 0 for t in role.must if not t.others) and not any(
            examiner.value(test, own) > 0 for test in role.never if not test.others
        )

    def _points(self, own: Candidate, rivals: Sequence[Candidate]) -> float:
        points = sum(self.examiner.points(t, own) for t in own.role.points if not t.others)
        if own.trace.coverage < 1:
            alike = (each for each in rivals if each.fit.points >= own.fit.points - 2)
            lacking = max(each.trace.coverage for each in alike) - own.trace.coverage
            points -= _FOR_COVERAGE * lacking
        return own.fit.points + points

    def _with_parts_added(self, role: Role, found: list[Candidate]) -> Iterator[Candidate]:
        """Such as the meters for heating and for hot water, or the strings of an inverter."""
        groups: dict[Hashable, dict[Hashable, Candidate]] = {}
        for each in found:
            name = self._names[each.columns[0]]
            if SECOND in role.parts:
                stem, part = re.sub(r"\d", "", name.key), re.sub(r"\D", "", name.key)
            elif each.fit.make:
                stem, part = "", str("hot_water" in name.notions)
            else:
                stem = " ".join(sorted(name.notions - role.parts))
                part = " ".join(sorted(name.notions & role.parts))
            key = stem, each.trace.unit, each.fit.make and each.fit.make.pattern
            if not part or not each.is_named or part in groups.get(key, ()):
                yield each
            else:
                groups.setdefault(key, {})[part] = each
        for group in groups.values():
            # A name with all the parts in it is that of their total.
            parts = [each for part, each in group.items() if " " not in str(part)]
            yield from (each for each in group.values() if each not in parts)
            if parts:
                yield self._sum(parts)

    def _sum(self, parts: list[Candidate]) -> Candidate:
        largest = max(parts, key=lambda each: each.trace.most)
        best = max((each.fit for each in parts), key=lambda fit: fit.points)
        scale, points = largest.scale, best.points - _FOR_A_PART
        notions = self._names[largest.columns[0]].notions
        if len(parts) == 1 and "hot_water" in notions & largest.role.parts:
            scale = replace(
                scale, doubt=Message("guess_part", "it may be only a part of the whole")
            )
        trace = replace(largest.trace, values=np.sum([p.trace.values for p in parts], axis=0))
        columns = tuple(sorted(each.columns[0] for each in parts))
        return Candidate(largest.role, columns, trace, replace(best, points=points), scale)
