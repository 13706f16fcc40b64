"""Scales tables that hold a card's whole numbers, but not its row of factors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from diag.dsl.messages import Message
from diag.runtime.readers.merge.batches import Batch
from diag.runtime.readers.options import Meaning
from diag.runtime.readers.problems import Notes
from diag.runtime.readers.tables import Field

# Besides the probes. Names are in lower case, without spaces and hyphens.
_ALSO_IN_TENTHS = frozenset(("s18", "vsg", "wpleist", "wppel", "nd", "hd", "pvpakt"))
_DEMANDS = frozenset(("anfhk1", "anfhk2", "anfhk3"))
_HIGHEST_DEMAND = 100
# No usual temperature of a plant lies here in °C, and nearly all do in tenths.
_ONLY_TENTHS = (130, 2600)
# These could be either: 0 on a free input, and what an open probe reads in whole degrees.
_TELLS_NOTHING = (0, 220, 250, 999)


def scale_tenths(
    batches: Sequence[Batch],
    fields: Sequence[dict[str, Field]],
    meanings: Mapping[str, Meaning],
    notes: Notes,
) -> bool:
    """Changes the divisors in `fields`, and says whether it did.

    A column for which the plant file has a factor is left as it is.
    """
    scaled = False
    probes = {name for name, meaning in meanings.items() if meaning.probe_limits}
    if not probes:
        return False
    on_card = {
        name: field.divisor
        for batch, own in zip(batches, fields, strict=True)
        if batch.layout.scaled_units
        for name, field in own.items()
    }
    for batch, own in zip(batches, fields, strict=True):
        if batch.layout.scaled_units or batch.layout.stored or batch.layout.long:
            continue
        plain = {
            name: field
            for name, field in own.items()
            if field.divisor == 1
            and field.heading.unit in (None, "°C")
            and meanings.get(name, Meaning()).factor == 1
        }
        if not _are_tenths(_numbers(batch, {n: f for n, f in plain.items() if n in probes})):
            continue
        divisors = _divisors(_numbers(batch, plain), probes, on_card)
        own.update({name: replace(own[name], divisor=each) for name, each in divisors.items()})
        others = ", ".join(name for name in divisors if name not in probes)
        notes.add(batch.tables[0].file, None, _told(others))
        scaled = True
    return scaled


def _numbers(batch: Batch, fields: Mapping[str, Field]) -> dict[str, pl.Series]:
    if not fields:
        return {}
    cells = batch.load(field.key for field in fields.values()).cells
    usable = {n: cells[f.key] for n, f in fields.items() if not cells[f.key].dtype.is_nested()}
    numbers = {n: each.cast(pl.Float64, strict=False).drop_nulls() for n, each in usable.items()}
    return {name: each.drop_nans() for name, each in numbers.items() if len(each)}


def _is_whole(values: pl.Series) -> bool:
    return bool((values == values.round()).all())


def _are_tenths(probes: Mapping[str, pl.Series]) -> bool:
    if not all(map(_is_whole, probes.values())):
        return False
    medians = pl.Series([values.median() for values in probes.values()], dtype=pl.Float64)
    telling = medians.filter(~medians.is_in(list(map(float, _TELLS_NOTHING))))
    return 2 * telling.is_between(*_ONLY_TENTHS).sum() > len(telling)


def _divisors(
    columns: Mapping[str, pl.Series], probes: set[str], on_card: Mapping[str, float]
) -> dict[str, float]:
    """A card that is read at the same time knows best."""
    whole = {name: values for name, values in columns.items() if _is_whole(values)}
    keys = {name: "".join(filter(str.isalnum, name.casefold())) for name in whole}
    demands = [name for name in whole if keys[name] in _DEMANDS]
    tenths = probes | {name for name in whole if keys[name] in _ALSO_IN_TENTHS}
    if any((whole[name] > _HIGHEST_DEMAND).any() for name in demands):
        tenths.update(demands)
    divisors = {name: on_card.get(name, 10.0 if name in tenths else 1.0) for name in whole}
    return {name: divisor for name, divisor in divisors.items() if divisor != 1}


def _told(others: str) -> Message:
    if not others:
        return Message("temperatures_in_tenths", "The temperatures are read as tenths of a degree.")
    return Message(
        "scaled_like_card",
        "The temperatures are read as tenths of a degree, and {columns} are scaled as on a card. "
        "If that is wrong for one, map it with its `factor`.",
        columns=others,
    )
