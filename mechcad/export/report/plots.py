"""The report's plots, laid out in shares of their frame, so that a page of any width draws them with the same text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from mechcad.export.labels import unit_sign
from mechcad.geometry.jet import Array
from mechcad.model.scene import COLOURS, Plot, Scene
from mechcad.model.units import Units

GRID = 100_000
"""Lines are written in whole steps of a grid that divides each side of the frame so often."""

_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_ANGLE_STEPS = (1, 2, 5, 10, 15, 30, 45, 60, 90, 180, 360)


@dataclass(frozen=True)
class Tick:
    """`place` is in percent of the frame, from the low end."""

    place: float
    text: str


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def spanning(cls, low: float, high: float, margin: float = 0.0, unit: str = "", most: int = 6) -> Axis:
        """With a margin that is a share of the span, and at most so many round steps. A constant gets some room."""
        if high - low <= 1e-9 * max(1.0, abs(high)):
            room = abs(high) / 10 if abs(high) > 1e-9 else 1.0
            low, high = low - room, high + room
        low, high = low - margin * (high - low), high + margin * (high - low)
        least = (high - low) / most * (1 - 1e-9)
        decade = 10.0 ** math.floor(math.log10(least))
        steps = _ANGLE_STEPS if unit == "°" and 1 < least < 360 else [decade * step for step in _ROUND_STEPS]
        return cls(low, high, next(step for step in steps if step >= least))

    def share(self, values: Array | float) -> Array:
        return np.asarray((values - self.low) / (self.high - self.low))

    def tick(self, value: float, digits: int = 12) -> Tick:
        text = f"{value + 0:.{digits}g}" if abs(value) < 1e6 or self.step < 1e4 else f"{value:.5g}".replace("e+0", "e")
        return Tick(round(100 * float(self.share(value)), 3), text.replace("-", "−"))

    @property
    def ticks(self) -> list[Tick]:
        first, last = math.ceil(self.low / self.step - 1e-6), math.floor(self.high / self.step + 1e-6)
        return [self.tick(count * self.step) for count in range(first, last + 1)]


@dataclass(frozen=True)
class Line:
    """Each stretch is the `points` of a polyline on the grid, with y downward. Gaps lie between them."""

    name: str
    colour: str
    stretches: list[str]


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    input_label: str
    x: Axis
    y: Axis
    lines: list[Line]
    limits: list[Tick]


def charts(plots: Sequence[Plot], scene: Scene | None, units: Units) -> list[Chart]:
    """The plots that have something to show, in the design's units."""
    return [
        _chart(plot, scene or Scene(()), units)
        for plot in plots
        if any(np.isfinite(plot.inputs + values).any() for values in plot.series.values())
    ]


def _chart(plot: Plot, scene: Scene, units: Units) -> Chart:
    (input_unit, input_factor), (unit, factor) = units.named(scene.unit), units.named(plot.unit)
    input_unit, unit = unit_sign(input_unit), unit_sign(unit)
    inputs, limits = plot.inputs * input_factor, [limit * factor for limit in plot.limits if math.isfinite(limit)]
    series = {name: values * factor for name, values in plot.series.items()}
    x = Axis.spanning(*_extremes(inputs), unit=input_unit, most=8 if input_unit == "°" else 6)
    if plot.view:
        y = Axis.spanning(plot.view[0] * factor, plot.view[1] * factor, unit=unit)
    else:
        y = Axis.spanning(*_extremes(np.concatenate([*series.values(), limits])), margin=0.06, unit=unit)
    lines = [
        Line(name, colour, _stretches(x.share(inputs), y.share(values)))
        for (name, values), colour in zip(series.items(), cycle(COLOURS))
    ]
    shown = [y.tick(limit, 4) for limit in limits if y.low <= limit <= y.high]
    return Chart(plot.title, unit, f"{scene.label} ({input_unit})", x, y, lines, shown)


def _extremes(values: Array) -> list[float]:
    finite = values[np.isfinite(values)]
    return [float(finite.min()), float(finite.max())]


def _stretches(across: Array, up: Array) -> list[str]:
    """A value far outside the frame is drawn nearer, since browsers lose a line with huge coordinates."""
    exists = np.isfinite(across + up)
    points = np.column_stack([across, np.clip(1 - up, -20, 20)])[exists]
    runs = np.split(np.rint(points * GRID).astype(int), np.flatnonzero(np.diff(np.flatnonzero(exists)) > 1) + 1)
    return [" ".join(map(str, run.ravel().tolist())) for run in runs if len(run) > 1]
