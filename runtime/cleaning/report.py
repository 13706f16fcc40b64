"""What the cleaning did not take as logged: of which signal, when, and why."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from diag.dsl.messages import Message
from diag.runtime.arrays import Times
from diag.runtime.time.axes import Axis
from diag.runtime.time.clock import Clock

OUT_OF_RANGE = Message("why_out_of_range", "The value is outside the possible range")
SPIKE = Message("why_spike", "The value leaps away and back faster than the quantity can")
PEAK = Message("why_peak", "The value is many times what this plant otherwise reaches")
PLACEHOLDER = Message(
    "why_placeholder", "The value leaps to a number that stands for none, as after a power cut"
)
SCALE_END = Message("why_scale_end", "The value leaps to the end of its scale and stays there")
UNSIGNED = Message("why_unsigned", "These look like negative numbers written without a sign")
SAME_NUMBER = Message("why_same_number", "Several columns show the same number at once")
ENDED = Message("why_ended", "The column has ended, and its last value is not carried on")
METER_STRAY = Message(
    "why_meter_stray", "The meter strays from its count, and then goes on from where it was"
)
METER_LEAP = Message(
    "why_meter_leap", "The meter takes a step that it cannot have counted, so the step is left out"
)
METER_STANDS = Message(
    "why_meter_stands",
    "The meter gains next to nothing while it should count. If its column holds the total of the "
    'day before, write `holds = "yesterday"`',
)
DAILY_AMOUNT = Message(
    "why_daily_amount",
    "The meter's column seems to hold one amount for each day, and no running total. If it is "
    'that of the day before, write `holds = "yesterday"`',
)
AMOUNTS = Message(
    "meter_read_as_amounts",
    "Its values fall as often as they rise, so they are added up as amounts per row. State this "
    'with `holds = "amount"`, or write `holds = "total"` if it is a meter reading',
)


@dataclass(frozen=True, eq=False)
class SetAside:
    signal: str | None
    """None for all signals."""
    reason: Message
    start: Times
    end: Times
    """Of each unbroken period."""

    def within(self, samples: Axis) -> SetAside | None:
        start = np.maximum(self.start, samples.start[0])
        end = np.minimum(self.end, samples.end_at(-1))
        inside = start < end
        return replace(self, start=start[inside], end=end[inside]) if inside.any() else None

    def message(self, clock: Clock) -> Message:
        if self.reason.code == AMOUNTS.code:
            return Message(
                "amounts_recognised", "`{name}`: {reason}.", name=self.signal, reason=self.reason
            )
        start, end = (
            f"{clock.moment(int(x)):%Y-%m-%d %H:%M}" for x in (self.start[0], self.end[-1])
        )
        when = Message.counted(
            "set_aside_when",
            "from {start} to {end}",
            "{count} times between {start} and {end}",
            count=len(self.start),
            start=start,
            end=end,
        )
        if self.signal is None:
            return Message(
                "rows_set_aside",
                "All signals are set aside {when}. {reason}.",
                when=when,
                reason=self.reason,
            )
        return Message(
            "readings_set_aside",
            "`{name}` is set aside {when}. {reason}.",
            name=self.signal,
            when=when,
            reason=self.reason,
        )

    def as_json(self, time: Callable[[int], str]) -> dict[str, Any]:
        """In English whatever the language, as problems are."""
        periods = zip(self.start.tolist(), self.end.tolist(), strict=True)
        return {
            "signal": self.signal,
            "code": self.reason.code,
            "reason": str(self.reason),
            "periods": [{"start": time(start), "end": time(end)} for start, end in periods],
        }
