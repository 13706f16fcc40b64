"""Turns the columns of a log into signals in base units."""

from __future__ import annotations

import re
from functools import reduce

import numpy as np

from diag.compiler.ir.program import Definition
from diag.compiler.ir.texts import TextCode
from diag.dsl.errors import InputError, did_you_mean, error_in
from diag.dsl.messages import Message
from diag.dsl.units import Unit, UnitError, reading_unit
from diag.runtime.arrays import Numbers, Truths, truths
from diag.runtime.deferred import Multiple, as_array, still_deferred
from diag.runtime.plant.mapping import Feed, comparable
from diag.runtime.readers.log import Column, Log
from diag.runtime.readings import switched
from diag.runtime.signals.inputs import SignalData

_NUMBER = re.compile(r"\s*-?[0-9]+(\.[0-9]+)?\s*")


def signal_data(signal: Definition, feed: Feed, log: Log, origin: str) -> SignalData:
    """`origin` names the log, for errors about a column that no plant file mentions."""
    converter = _Converter(signal, feed, origin)
    columns = {name: log.columns[name] for name in feed.columns}
    states = [column.states for column in columns.values() if column.states is not None]
    state = reduce(np.maximum, states) if states else None
    entries = [column.own_rows for column in columns.values() if column.own_rows is not None]
    own_rows = reduce(np.logical_or, entries) if len(entries) == len(columns) else None
    if signal.type.kind == "truth":
        switches = [converter.switch(name, column) for name, column in columns.items()]
        any_on = reduce(np.maximum, switches)
        return SignalData(-any_on if feed.invert else any_on, state, own_rows=own_rows)
    if len(columns) > 1 and (signal.type.unit.point or signal.type.kind != "number"):
        raise converter.error(
            Message(
                "columns_cannot_be_added",
                "Several columns cannot be added up to `{signal}`.",
                signal=signal.name,
            )
        )
    first = next(iter(columns.values()))
    if signal.type.kind == "label":
        return _texts(first)
    if signal.type.is_code and len(columns) == 1 and first.labels:
        return _texts(first, keep_numbers=True)
    numbers = [converter.number(name, column) for name, column in columns.items()]
    return SignalData(
        numbers[0] if len(numbers) == 1 else reduce(np.add, map(as_array, numbers)),
        state,
        own_rows=own_rows,
        column_unit=None if signal.type.options else converter.unit(*next(iter(columns.items()))),
        forms=((0, feed.holds),),
    )


def _texts(column: Column, keep_numbers: bool = False) -> SignalData:
    """A column that holds nothing but numbers reads as their digits."""
    places, labels = column.values, column.labels
    if labels is None:
        distinct = np.unique(places[~np.isnan(places)])
        labels = tuple(f"{number:.15g}" for number in distinct)
        places = np.where(np.isnan(places), np.nan, np.searchsorted(distinct, places))
    texts = tuple(map(TextCode, labels))
    values = [float(t.text) if keep_numbers and _NUMBER.fullmatch(t.text) else t for t in texts]
    codes = np.array([*values, np.nan])[np.nan_to_num(places, nan=-1).astype(np.int64)]
    return SignalData(codes, column.states, texts)


class _Converter:
    def __init__(self, signal: Definition, feed: Feed, origin: str) -> None:
        self._signal, self._feed, self._origin = signal, feed, origin

    def error(self, message: Message, hint: Message | None = None) -> InputError:
        entry = self._feed.entry
        return entry.error(message, hint) if entry else error_in(self._origin, message, hint)

    def switch(self, name: str, column: Column) -> Truths:
        if self._feed.on:
            is_on = np.isin(column.values, self._on_codes(name, column))
            return truths(is_on) * ~np.isnan(column.values)
        logged = still_deferred(column)
        if logged and self._feed.factor == 1 and not self._feed.above:
            return truths(logged.source)
        values = column.values
        self._refuse_words(
            name,
            column,
            Message("say_on_words", 'Say which mean on: `{{ column = "…", on = ["…"] }}`.'),
        )
        values = values * self._feed.factor if self._feed.factor != 1 else values
        limits = (0.0, 100.0) if (self._feed.unit or column.unit) == "%" else (-np.inf, np.inf)
        return switched(values, self._feed.above or 0.0, *limits)

    def _on_codes(self, name: str, column: Column) -> list[float]:
        labels = [comparable(label) for label in column.labels or ()]
        words = [comparable(each) for each in self._feed.on if isinstance(each, str)]
        if words and column.labels is None and not np.isnan(column.values).all():
            hint = Message(
                "no_on_needed", "Numbers above 0 and words such as ON and EIN need no `on`."
            )
            raise self.error(
                Message(
                    "column_holds_numbers",
                    "The column `{column}` holds numbers, not words.",
                    column=name,
                ),
                hint,
            )
        for word in words:
            # A mode that never occurs is fine; one that nearly does is a slip.
            if word not in labels and (meant := did_you_mean(word, column.labels or (), 0.85)):
                raise self.error(
                    Message(
                        "word_never_read",
                        "The column `{column}` never reads `{word}`.",
                        column=name,
                        word=word,
                    ),
                    meant,
                )
        numbers = [each for each in self._feed.on if not isinstance(each, str)]
        if column.labels is None:
            return numbers
        return [n for n, label in enumerate(labels) if label in words + [f"{x:g}" for x in numbers]]

    def number(self, name: str, column: Column) -> Numbers | Multiple:
        options = [comparable(option) for option in self._signal.type.options]
        if options and column.labels is not None:
            labels = [comparable(label) for label in column.labels]
            codes = np.array(
                [options.index(x) if x in options else -1.0 for x in labels] + [np.nan]
            )
            return codes[np.nan_to_num(column.values, nan=-1).astype(np.int64)]
        self._refuse_words(name, column, None)
        unit, values = self.unit(name, column), column.values
        if self._feed.factor != 1:
            values = values * self._feed.factor
        if unit.offset:
            values = values + unit.offset
        return Multiple(values, unit.factor) if unit.factor != 1 else values

    def unit(self, name: str, column: Column) -> Unit:
        declared, written = self._signal.type.unit, self._feed.unit or column.unit
        if not written or (not declared.symbol and not self._feed.unit and written != "%"):
            return declared
        try:
            return reading_unit(written, declared)
        except UnitError as error:
            message = Message(
                "column_unit_mismatch",
                "The column `{column}` cannot be `{signal}`: {reason}",
                column=name,
                signal=self._signal.name,
                reason=error.message,
            )
            # Naming the signal's unit here would invite a figure of the wrong size.
            stated = f'{{ column = "{name}", unit = "…" }}'
            hint = Message(
                "state_the_unit",
                "If the log names the wrong unit, give the right one, as in `{example}`.",
                example=stated,
            )
            raise self.error(message, error.hint if self._feed.unit else hint) from None

    def _refuse_words(self, name: str, column: Column, hint: Message | None) -> None:
        if column.labels:
            message = Message(
                "column_holds_words",
                "The column `{column}` holds words such as `{word}`, but `{signal}` is {kind}.",
                column=name,
                word=column.labels[0],
                signal=self._signal.name,
                kind=self._signal.type.describe(),
            )
            raise self.error(message, hint)
