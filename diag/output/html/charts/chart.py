"""A chart as data. `charts.js` draws whatever these records can say."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from diag.output.html.charts.packing import packed
from diag.runtime.arrays import Numbers

Style = Literal["line", "steps", "limit", "band", "bars", "outline", "points"]
Pack = Callable[[Numbers, int | None], dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    values: Numbers
    """One for each x of the chart; NaN is unknown."""
    style: Style = "line"
    upper: Numbers | None = None
    """A band reaches from `values` to these."""
    colour: int | None = None
    """Its place in the palette, so that a signal looks the same in every chart."""
    limit_of: int | None = None
    """The place in the panel of the earlier curve whose colour a limit takes."""


@dataclass(frozen=True, eq=False)
class Panel:
    unit: str
    curves: list[Curve]
    stacked: bool = False
    names: tuple[str, ...] = ()
    """For the values 0, 1, 2 … of a choice."""


@dataclass(frozen=True)
class Lane:
    """Something that is on or off, as stretches of x."""

    label: str
    on: list[list[int]]
    unknown: list[list[int]] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    axis: Literal["time", "number", "category"]
    x: Numbers
    """Times are in seconds since 1970; categories count from 0."""
    panels: list[Panel]
    x_label: str = ""
    x_range: tuple[float, float] | None = None
    names: list[str] = field(default_factory=list)
    """What each x is called: a category, or the day of a point."""
    lanes: list[Lane] = field(default_factory=list)
    marks: list[list[int]] = field(default_factory=list)
    """Stretches of x that are shaded through all panels."""
    mark_label: str = ""
    note: str = ""
    edges: list[str] = field(default_factory=list)
    """For a histogram: what to write at each category's lower end."""

    def as_json(self, pack: Pack = packed) -> dict[str, Any]:
        x = pack(self.x, 0 if self.axis == "time" else None)
        panels = [
            {
                "unit": panel.unit,
                "stacked": panel.stacked,
                "names": panel.names,
                "curves": [_curve(curve, pack) for curve in panel.curves],
            }
            for panel in self.panels
        ]
        return {
            "axis": self.axis,
            "x": x,
            "xLabel": self.x_label,
            "range": self.x_range,
            "names": self.names,
            "edges": self.edges,
            "panels": panels,
            "lanes": [vars(lane) for lane in self.lanes],
            "marks": self.marks,
            "markLabel": self.mark_label,
        }


def _curve(curve: Curve, pack: Pack) -> dict[str, Any]:
    return {
        "label": curve.label,
        "style": curve.style,
        "colour": curve.colour,
        "limitOf": curve.limit_of,
        "values": pack(curve.values, None),
        "upper": None if curve.upper is None else pack(curve.upper, None),
    }
