"""Decides which kinds of plant a log shows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from diag.runtime.recognise.assign import NEEDED, Placed, settled
from diag.runtime.recognise.candidates import Examiner
from diag.runtime.recognise.knowledge import Kind, Test

_PLAIN_NAME = NEEDED + 2


@dataclass(frozen=True)
class Kinds:
    rulesets: tuple[str, ...] = ()
    is_hint: bool = False
    """The names would fit another kind of plant too, so that every guess is doubtful."""
    might_be: str | None = None
    """Where none is shown: one that the values would fit, though nothing proves it."""


def choose_kinds(
    kinds: Mapping[str, Kind],
    notions: frozenset[str],
    assign: Callable[[Sequence[str]], Mapping[str, Placed]],
    examiner: Examiner,
) -> Kinds:
    """`notions` are those of all the log's names; `assign` places the signals of some rulesets."""

    def any_holds(tests: Sequence[Test], placed: Mapping[str, Placed]) -> bool:
        candidates = [each.candidate for each in placed.values()]
        return any(examiner.holds(test, candidates) for test in tests)

    def lists_met(
        lists: Sequence[frozenset[str]], kind: Kind, placed: Mapping[str, Placed]
    ) -> bool:
        """Behaviour alone fits too much; without names, the kind needs evidence of its own."""
        met = [each for each in lists if each <= placed.keys()]
        if any(all(placed[name].candidate.is_named for name in each) for each in met):
            return True
        is_clear = any(len(each - settled(placed).keys()) <= 1 for each in met)
        return is_clear and (not kind.evidence or any_holds(kind.evidence, placed))

    def shows(name: str, placed: Mapping[str, Placed]) -> bool:
        """A signal counts even where two columns vie for it: the plant has it either way."""
        kind = kinds[name]
        own = [placed[signal].candidate for signal in kind.named_by & placed.keys()]
        return any(each.is_named and each.fit.points >= _PLAIN_NAME for each in own) or lists_met(
            kind.known_by, kind, placed
        )

    chosen = [name for name in kinds if shows(name, assign([name]))]
    if len(chosen) > 1:
        # Two kinds of plant must not both rest on the same columns.
        together = assign(chosen)
        chosen = [name for name in chosen if shows(name, together)]
        if sum(not kinds[name].only_with for name in chosen) > 1:
            chosen = [name for name in chosen if not any_holds(kinds[name].yields_if, together)]
    is_hint = all(kinds[name].only_with for name in chosen)
    if is_hint:
        possible = {n: kind for n, kind in kinds.items() if kind.not_with.isdisjoint(notions)}
        hinted = [n for n, k in possible.items() if lists_met(k.hinted_by, k, settled(assign([n])))]
        if not hinted:
            fitting = (
                name
                for name, kind in possible.items()
                if any(each <= assign([name]).keys() for each in (*kind.known_by, *kind.hinted_by))
                if not kind.only_with
            )
            return Kinds(might_be=max(fitting, key=lambda n: len(assign([n])), default=None))
        chosen.append(hinted[0])
        kind = kinds[hinted[0]]
        is_hint = kind.called.isdisjoint(notions)
    chosen = [name for name in chosen if kinds[name].only_with in (None, *chosen)]
    return Kinds(tuple(sorted(chosen, key=lambda n: kinds[n].only_with is not None)), is_hint)
