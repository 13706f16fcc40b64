"""Charts of series over a stretch of time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diag.compiler.ir.grain import SAMPLE
from diag.compiler.ir.program import Definition
from diag.compiler.ir.texts import TextCode
from diag.compiler.ir.types import LABEL, Type
from diag.dsl.units import CLOCK, DATE
from diag.output.explain.traces import Moments, Trace, Traces
from diag.output.html.charts.chart import Chart, Curve, Lane, Panel, Style
from diag.output.html.charts.downsample import Thinning
from diag.output.model.window import Window
from diag.output.model.wording import Wording
from diag.runtime.arrays import SECOND, Numbers, Times
from diag.runtime.time.axes import Axis

_LANE_RESOLUTION = 1500
"""Pauses shorter than this part of a chart's width cannot be seen."""
_MOST_TEXTS = 4


@dataclass(frozen=True, eq=False)
class Plotted:
    """A series that a chart is to show. Several traces are averaged, as a soft limit's ends are."""

    label: str
    traces: tuple[Trace, ...]
    type: Type
    limit_of: Trace | None = None
    colour: int | None = None
    texts: Mapping[float, TextCode] = field(default_factory=dict)
    """For a series of texts: what its values stand for."""

    @property
    def is_lane(self) -> bool:
        return self.type.kind in ("truth", "label")

    @cached_property
    def panel(self) -> tuple[str, tuple[str, ...]]:
        """Series of one unit share a panel."""
        return "h" if self.type.unit == CLOCK else self.type.unit.symbol, self.type.options

    @cached_property
    def style(self) -> Style:
        if self.limit_of is not None:
            return "limit"
        return "line" if self.traces[0].grain == SAMPLE and not self.type.options else "steps"

    def at(self, instants: Times) -> Numbers:
        return self.shown([trace.at(instants) for trace in self.traces])

    def shown(self, values: Sequence[Numbers]) -> Numbers:
        """From the values of its traces, in base units."""
        mean, unit = values[0] if len(values) == 1 else np.mean(values, axis=0), self.type.unit
        return mean if (unit.factor, unit.offset) == (1, 0) else mean / unit.factor - unit.offset


def plotted(definition: Definition, traces: Traces, say: Wording) -> Plotted | None:
    """None where the plant never has a value of it, and for a date, which makes no curve."""
    trace = traces.of(definition.node)
    if trace is None or not trace.is_ever_known(traces.whole) or definition.type.unit == DATE:
        return None
    logged = traces.run.inputs.signals.get(definition.name)
    if definition.type.kind == "label" or (definition.type.is_code and logged and logged.texts):
        texts = traces.texts(definition.node)
        return Plotted(say.label(definition), (trace,), LABEL, texts=texts)
    alike = [each.name for each in traces.usable_signals if each.type == definition.type]
    colour = alike.index(definition.name) if definition.name in alike else None
    return Plotted(say.label(definition), (trace,), definition.type, colour=colour)


def time_chart(
    title: str, series: Sequence[Plotted], window: Window, traces: Traces, most_points: int
) -> Chart | None:
    """None where nothing was logged in the window."""
    chart = time_charts(series, [window], traces, most_points).get(window)
    return chart and replace(chart, title=title)


def time_charts(
    series: Sequence[Plotted], windows: Sequence[Window], traces: Traces, most_points: int
) -> dict[Window, Chart]:
    """For each window in which something was logged. Many at once are much quicker."""
    logged = {window: rows for window in windows if (rows := window.rows(traces.samples))}
    if not logged or not series:
        return {}
    samples = _Samples(logged, traces.samples)
    thin = Thinning(samples.start, samples.end, most_points, samples.firsts)
    drafts = [_Draft(window) for window in logged]
    points = [slice(*edges) for edges in pairwise(thin.edges)]
    for each in sorted(series, key=lambda each: each.limit_of is not None):
        values = each.shown([samples.values_of(trace) for trace in each.traces])
        if each.is_lane:
            for draft, lanes in zip(drafts, samples.lanes(each, values), strict=True):
                draft.lanes += lanes
            continue
        thinned = thin(values)
        for n in np.flatnonzero(np.logical_or.reduceat(np.isfinite(values), samples.firsts)):
            drafts[n].add(each, thinned[points[n]])
    x = thin.instants / SECOND
    return {draft.window: draft.chart(x[own]) for draft, own in zip(drafts, points, strict=True)}


class _Draft:
    """A chart while its series are added. Limits come last."""

    def __init__(self, window: Window) -> None:
        self.window, self.lanes = window, list[Lane]()
        self._panels: dict[tuple[str, tuple[str, ...]], Panel] = {}
        self._places: dict[Trace | None, int] = {}

    def add(self, series: Plotted, values: Numbers) -> None:
        if series.panel not in self._panels:
            self._panels[series.panel] = Panel(series.panel[0], [], names=series.panel[1])
        curves = self._panels[series.panel].curves
        if series.limit_of is None:
            self._places[series.traces[0]] = len(curves)
        limit_of = self._places.get(series.limit_of)
        curves.append(Curve(series.label, values, series.style, None, series.colour, limit_of))

    def chart(self, x: Numbers) -> Chart:
        shown = [p for p in self._panels.values() if any(c.style != "limit" for c in p.curves)]
        x_range = self.window.start // SECOND, self.window.end // SECOND
        return Chart("", "time", x, shown, x_range=x_range, lanes=self.lanes)


class _Samples:
    """Those of several windows in a row, each cut to its window."""

    def __init__(self, rows: Mapping[Window, range], axis: Axis) -> None:
        self._axis, self._windows = axis, np.array(list(rows), np.int64)
        self._rows: list[range] = []
        for each in rows.values():  # Days in a row are fetched at once.
            follows = self._rows and self._rows[-1].stop == each.start
            self._rows.append(range(self._rows.pop().start, each.stop) if follows else each)
        counts = np.array([len(each) for each in rows.values()])
        self.firsts: Times = np.cumsum(counts) - counts
        self._lasts = self.firsts + counts - 1
        self.start: Times = self._picked(axis.start)
        self.end: Times = self._picked(axis.end)
        self.start[self.firsts] = np.maximum(self.start[self.firsts], self._windows[:, 0])
        self.end[self._lasts] = np.minimum(self.end[self._lasts], self._windows[:, 1])
        self._moments = Moments(self.start)
        self._after_break = np.append(True, self.start[1:] != self.end[:-1])
        self._after_break[self.firsts] = True

    def _picked(self, values: NDArray[Any], first: int = 0) -> NDArray[Any]:
        """`first` is the row at which the values begin."""
        return np.concatenate([values[x.start - first : x.stop - first] for x in self._rows])

    def values_of(self, trace: Trace) -> Numbers:
        if trace.axis is not self._axis:
            return self._moments.read(trace)
        first, stop = min(x.start for x in self._rows), max(x.stop for x in self._rows)
        values = self._picked(trace.part(first, stop), first).astype(np.float64, copy=False)
        return np.where(values != 0, values, np.nan) if trace.is_truth else values

    def lanes(self, series: Plotted, values: Numbers) -> Iterator[list[Lane]]:
        """For each window."""
        known = self._stretches(values == values)
        on = self._stretches(values > 0) if series.type.kind == "truth" else None
        for n, (start, end) in enumerate(self._windows.tolist()):
            edges = [start // SECOND, *chain.from_iterable(known[n]), end // SECOND]
            unknown = [[a, b] for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
            if on is not None:
                yield [Lane(series.label, on[n], unknown)]
                continue
            own, window = slice(self.firsts[n], self._lasts[n] + 1), Window(start, end)
            yield [
                Lane(label, stretches_of(self.start[own], self.end[own], chosen, window), unknown)
                for label, chosen in _rarest_texts(series, values[own]).items()
            ]

    def _stretches(self, chosen: NDArray[np.bool_]) -> list[list[list[int]]]:
        """As `stretches_of`, for each window."""
        goes_on = np.append(chosen[1:] & chosen[:-1] & ~self._after_break[1:], False)
        heads = np.flatnonzero(chosen & ~np.roll(goes_on, 1))
        start, end = self.start[heads], self.end[chosen & ~goes_on]
        window = np.searchsorted(self.firsts, heads, "right") - 1
        unseen = np.diff(self._windows).ravel() // _LANE_RESOLUTION
        apart = np.ones(len(heads), np.bool_)
        apart[1:] = (window[1:] != window[:-1]) | (start[1:] - end[:-1] > unseen[window[1:]])
        joined = (np.column_stack([start[apart], end[np.roll(apart, -1)]]) // SECOND).tolist()
        edges = np.searchsorted(window[apart], np.arange(len(self.firsts) + 1)).tolist()
        return [joined[first:last] for first, last in pairwise(edges)]


def _rarest_texts(series: Plotted, values: Numbers) -> dict[str, NDArray[np.bool_]]:
    """A series of texts has a lane for each of its rarest texts, which tell the most."""
    codes, counts = np.unique(values[values == values], return_counts=True)
    texts = [series.texts.get(code) for code in codes[np.argsort(counts, kind="stable")].tolist()]
    worded = [text for text in texts if text is not None and text.text]
    return {f"{series.label}: {text.text}": values == text for text in worded[:_MOST_TEXTS]}


def stretches_of(
    start: Times, end: Times, chosen: NDArray[np.bool_], window: Window
) -> list[list[int]]:
    """In seconds, joined where they touch or nearly do."""
    start, end = start[chosen], end[chosen]
    if not len(start):
        return []
    apart = np.flatnonzero(start[1:] - end[:-1] > window.length // _LANE_RESOLUTION)
    edges = np.column_stack([start[np.append(0, apart + 1)], end[np.append(apart, -1)]])
    joined: list[list[int]] = (np.clip(edges, *window) // SECOND).tolist()
    return joined
