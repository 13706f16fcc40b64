"""Decides which rulesets apply to a log, and which column is which of their signals."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from diag.dsl.messages import Message
from diag.runtime.readers import OpenLogs
from diag.runtime.readers.options import ReadOptions
from diag.runtime.recognise.assign import NEEDED, Placed, assign, settled
from diag.runtime.recognise.candidates import Candidate, Shortlists
from diag.runtime.recognise.guesses import Certainty, Guess, Recognition
from diag.runtime.recognise.kinds import Kinds, choose_kinds
from diag.runtime.recognise.knowledge import Knowledge, Role
from diag.runtime.recognise.measures import liveliest
from diag.runtime.recognise.naming import Fit, name_fits, read_names
from diag.runtime.recognise.sample import take_sample

_LIKELY_LEAD, _SURE_LEAD = 2.0, 3.0
_CONTRADICTED = 2.0
_MOST_NAMED = 4
_MOST_NAMELESS = 60


def recognise(
    logs: OpenLogs,
    knowledge: Knowledge,
    rulesets: Sequence[str] = (),
    given: Mapping[str, tuple[str, ...]] | None = None,
    options: ReadOptions | None = None,
) -> Recognition:
    """Without `rulesets`, they are chosen among those that say how one can tell.

    `given` are signals that are settled already, with their columns if they have any. With the
    `options` that the logs were opened with, a long log is not parsed whole.
    """
    with np.errstate(all="ignore"):
        return _Recogniser(logs, knowledge, rulesets, given or {}, options).result()


class _Recogniser:
    def __init__(
        self,
        logs: OpenLogs,
        knowledge: Knowledge,
        rulesets: Sequence[str],
        given: Mapping[str, tuple[str, ...]],
        options: ReadOptions | None,
    ) -> None:
        self._kinds, self._asked, self._given = knowledge.kinds, list(rulesets), given
        names = read_names(logs, knowledge)
        self._notions = frozenset[str]().union(*(name.notions for name in names))
        taken = {column for columns in given.values() for column in columns}
        free = [name for name in names if name.column not in taken]
        self._fits = {
            role: dict.fromkeys(given[name][:1], Fit(100.0, "own_name"))
            if name in given
            else name_fits(role, names if role.shared else free)
            for name, role in knowledge.roles.items()
            if role.signal.ruleset in (rulesets or knowledge.kinds)
        }
        wanted = {column for fits in self._fits.values() for column in fits}
        self._sample = take_sample(logs, [n.column for n in names if n.column in wanted], options)
        self._thin_out_nameless()
        lists = Shortlists(self._sample, names, knowledge.vocabulary)
        lists.note_fraction(self._fits)
        self._lists = {role: lists.of(role, fits) for role, fits in self._fits.items()}
        self._examiner = lists.examiner
        self._assigned: dict[tuple[str, ...], dict[str, Placed]] = {}

    def _thin_out_nameless(self) -> None:
        nameless = {c for its in self._fits.values() for c in its if its[c].basis == "values"}
        if len(nameless) <= _MOST_NAMELESS:
            return
        kept = liveliest(self._sample, sorted(nameless))[:_MOST_NAMELESS]
        for role, its in self._fits.items():
            named = {column: fit for column, fit in its.items() if fit.basis != "values"}
            self._fits[role] = named | {column: its[column] for column in kept if column in its}
        wanted = {column for its in self._fits.values() for column in its}
        traces = {column: each for column, each in self._sample.traces.items() if column in wanted}
        self._sample = replace(self._sample, traces=traces)

    def _assign(self, rulesets: Sequence[str]) -> dict[str, Placed]:
        if tuple(rulesets) not in self._assigned:
            lists = {r: each for r, each in self._lists.items() if r.signal.ruleset in rulesets}
            self._assigned[tuple(rulesets)] = assign(lists, self._examiner)
        return self._assigned[tuple(rulesets)]

    def result(self) -> Recognition:
        kinds = Kinds(tuple(self._asked))
        if not self._asked:
            kinds = choose_kinds(self._kinds, self._notions, self._assign, self._examiner)
        if kinds.might_be:
            return self._unproven(kinds.might_be)
        rulesets, is_hint = kinds.rulesets, kinds.is_hint
        placed = self._assign(rulesets)
        mapped = {n: each for n, each in settled(placed).items() if n not in self._given}
        used = {column for each in settled(placed).values() for column in each.candidate.columns}
        unsettled = [
            role
            for role in self._lists
            if role.signal.ruleset in rulesets and role.name not in (*mapped, *self._given)
        ]
        possible = {r.name: self._possible(r, placed.get(r.name), used) for r in unsettled}
        makes = [each.candidate.fit.make for each in mapped.values()]
        return Recognition(
            tuple(rulesets),
            {name: _guess(each, is_hint) for name, each in mapped.items()},
            {name: columns for name, columns in possible.items() if columns},
            {
                role.name: column
                for role in unsettled
                for column, fit in self._fits[role].items()
                if fit.basis == "own_name" and (column in self._sample.traces)
            },
            {name: value for make in makes if make for name, value in make.params.items()},
            self._sample.changes_only,
        )

    def _unproven(self, ruleset: str) -> Recognition:
        """Nothing is mapped, but the candidates are named."""
        placed = self._assign([ruleset])
        left_open = {n: self._possible(p.candidate.role, p, ()) for n, p in placed.items()}
        return Recognition(left_open=left_open, might_be=ruleset)

    def _possible(
        self, role: Role, placed: Placed | None, used: Collection[str]
    ) -> tuple[str, ...]:
        """The columns that came close, and those whose name fits though their values do not."""
        close: list[Candidate] = [placed.candidate, *placed.rivals] if placed else []
        columns = [column for each in close for column in each.columns]
        columns += [
            column
            for column, fit in self._fits[role].items()
            if fit.basis == "name" and fit.points >= NEEDED + _SURE_LEAD
            if (trace := self._sample.traces.get(column)) and trace.least != trace.most
        ]
        return tuple(column for column in dict.fromkeys(columns) if column not in used)[
            :_MOST_NAMED
        ]


def _guess(placed: Placed, is_hint: bool) -> Guess:
    own = placed.candidate
    scale, make = own.scale, own.fit.make
    certainty: Certainty = "sure" if own.is_named and placed.lead >= _SURE_LEAD else "likely"
    if not make and (scale.unit or scale.factor != 1 or own.fit.has_unknown_words):
        certainty = "likely"
    note = make.note if make else ""
    guess = Guess(
        own.columns, certainty, own.fit.basis, scale.unit, scale.factor, scale.on, None, note
    )
    doubt = _doubt(placed, is_hint)
    return replace(guess, certainty="doubtful", doubt=doubt) if doubt else guess


def _doubt(placed: Placed, is_hint: bool) -> Message | None:
    own = placed.candidate
    if own.scale.doubt or own.fit.basis == "own_name":
        return own.scale.doubt
    if own.is_named and placed.against >= _CONTRADICTED:
        return Message("guess_contradicted", "it does not behave as its name says")
    if placed.rivals:
        others = Message.any_of(f"`{each.columns[0]}`" for each in placed.rivals[:_MOST_NAMED])
        return Message("guess_has_rivals", "it could also be {columns}", columns=others)
    if placed.lead < _LIKELY_LEAD:
        return Message("guess_weak", "its name and its values say little")
    if is_hint:
        return Message("guess_kind_of_plant", "the log does not clearly show this kind of plant")
    return None
