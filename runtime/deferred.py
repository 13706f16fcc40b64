"""Numbers that are not written out until something needs them as an array.

Each pass over a plant-year's memory costs as much as a simple rule does.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from diag.runtime.arrays import Series


class Multiple(NamedTuple):
    """The numbers `source * factor`."""

    source: Series
    factor: float = 1.0


def as_array(values: Series | Multiple) -> Series:
    if isinstance(values, Multiple):
        return np.multiply(values.source, values.factor, dtype=np.float64)
    return values


class Deferred:
    """A dataclass's field `values`. It may be given as a `Multiple`, and reads as an array."""

    def __get__(self, owner: object, _kind: type | None = None) -> Series:
        if owner is None:
            raise AttributeError("values")  # So the field has no default.
        held = vars(owner)
        values = held["values"] = as_array(held["values"])
        return values

    def __set__(self, owner: object, values: Series | Multiple) -> None:
        vars(owner)["values"] = values


def still_deferred(owner: Any) -> Multiple | None:
    """For the few readers that can do without the array."""
    given = vars(owner)["values"]
    return given if isinstance(given, Multiple) else None
