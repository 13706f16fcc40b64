"""Finds the assignment of columns to signals with the most points, and how clearly it leads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from diag.runtime.recognise.candidates import Candidate, Examiner
from diag.runtime.recognise.knowledge import Role, Test

NEEDED = 4.0
"""The points that a column must earn to be better than none."""
CLEAR_LEAD = 1.0
_BEAM = 24
_HOPELESS = 12.0
"""So many points behind, an assignment no longer catches up."""

_Choice = tuple[Candidate | None, ...]
"""One entry for each role so far."""


@dataclass(frozen=True)
class Placed:
    candidate: Candidate
    lead: float
    """Over the best assignment that gives the signal other values, or none."""
    rivals: tuple[Candidate, ...]
    """Those that are nearly as good."""
    against: float
    """The points that its behaviour cost it."""


def assign(shortlists: Mapping[Role, Sequence[Candidate]], examiner: Examiner) -> dict[str, Placed]:
    """By signal. A beam search takes the roles in turn; then each is tried with other columns."""
    search = _Search({role: each for role, each in shortlists.items() if each}, examiner)
    finalists = search.finalists()
    best = max([finalists[0], *search.neighbours(finalists[0])], key=search.total)
    top = search.total(best)
    others = [(top - search.total(each), each) for each in (*finalists, *search.neighbours(best))]
    others.sort(key=lambda each: each[0])
    placed = {}
    for place, own in enumerate(best):
        if own is None:
            continue
        alike = {each for each in shortlists[own.role] if own.is_like(each)}
        differing = [(lead, each[place]) for lead, each in others if each[place] not in alike]
        rivals = dict.fromkeys(each for lead, each in differing if each and lead < 2 * CLEAR_LEAD)
        against = search.against(best, place)
        placed[own.role.name] = Placed(own, differing[0][0], tuple(rivals), against)
    return placed


def settled(placed: Mapping[str, Placed]) -> dict[str, Placed]:
    """Those that are mapped. Behaviour alone must lead by more than a name."""
    return {
        name: each
        for name, each in placed.items()
        if each.lead >= (1.5 if each.candidate.fit.basis == "values" else 1) * CLEAR_LEAD
    }


def _clash(one: Candidate | None, other: Candidate | None) -> bool:
    if one is None or other is None or set(one.columns).isdisjoint(other.columns):
        return False
    if one.scale.on and other.scale.on and set(one.scale.on).isdisjoint(other.scale.on):
        return False
    return one.role.shared is None or one.role.shared != other.role.shared


class _Search:
    def __init__(self, shortlists: Mapping[Role, Sequence[Candidate]], examiner: Examiner) -> None:
        self._lists, self._examiner = list(shortlists.values()), examiner
        self._places = {role.name: place for place, role in enumerate(shortlists)}
        self._due: list[list[tuple[int, Test, list[int]]]] = [[] for _ in shortlists]
        """For each role, the tests between roles of which it is the last."""
        for place, role in enumerate(shortlists):
            for test in (each for each in (*role.must, *role.points) if each.others):
                others = [self._places[name] for name in test.others if name in self._places]
                self._due[max([place, *others])].append((place, test, others))
        everyone = [each for its in self._lists for each in its]
        by_column: dict[str, list[Candidate]] = {}
        for each in everyone:
            for column in each.columns:
                by_column.setdefault(column, []).append(each)
        self._clashes = {
            own: {each for c in own.columns for each in by_column[c] if _clash(own, each)}
            for own in everyone
        }
        self._tested: dict[tuple[object, ...], float] = {}

    def _test(self, choice: _Choice, owner: int, test: Test, places: list[int]) -> float:
        own = choice[owner]
        if own is None:
            return 0.0
        others = [each for place in places if (each := choice[place])]
        key = (test, own, *others)
        if key not in self._tested:
            self._tested[key] = self._examiner.points(test, own, others)
        return self._tested[key]

    def _gain(self, choice: _Choice, place: int) -> float:
        own = choice[place]
        gain = own.points - NEEDED if own else 0.0
        for due in self._due[place]:
            gain += self._test(choice, *due)
            if gain == -math.inf:
                break
        return gain

    def total(self, choice: _Choice) -> float:
        """A column that loses the signal it was tested against is lost too."""
        lost = {
            owner
            for due in self._due
            for owner, test, places in due
            if test.curve is None and self._test(choice, owner, test, places) < 0
        }
        if lost:
            return self.total(tuple(None if n in lost else each for n, each in enumerate(choice)))
        return sum(self._gain(choice, place) for place in range(len(choice)))

    def against(self, choice: _Choice, place: int) -> float:
        own = choice[place]
        assert own is not None
        points = [self._examiner.points(t, own) for t in own.role.points if not t.others]
        points += [self._test(choice, *d) for due in self._due for d in due if d[0] == place]
        return -sum(each for each in points if each < 0)

    def finalists(self) -> list[_Choice]:
        beam: list[tuple[float, _Choice]] = [(0.0, ())]
        for place, candidates in enumerate(self._lists):
            grown = [
                (points + self._gain((*choice, each), place), (*choice, each))
                for points, choice in beam
                for each in (None, *candidates)
                if each is None or self._clashes[each].isdisjoint(choice)
            ]
            grown.sort(key=lambda each: -each[0])
            beam = [each for each in grown[:_BEAM] if each[0] > grown[0][0] - _HOPELESS] or grown[
                :1
            ]
        return [choice for _, choice in beam]

    def neighbours(self, choice: _Choice) -> Iterator[_Choice]:
        """One role takes another column or none. A role that loses its column takes any other."""
        for place, candidates in enumerate(self._lists):
            for new in (each for each in (None, *candidates) if each is not choice[place]):
                clashes = self._clashes[new] if new else set()
                moved = [None if each in clashes else each for each in choice]
                moved[place] = new
                yield tuple(moved)
                for loser in (n for n, each in enumerate(choice) if each in clashes and n != place):
                    for other in self._lists[loser]:
                        if self._clashes[other].isdisjoint(moved):
                            yield (*moved[:loser], other, *moved[loser + 1 :])
