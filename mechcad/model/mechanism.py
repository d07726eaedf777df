"""A solved mechanism of any kind: an input, the bodies that it moves, and quantities that are functions of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array, Function
from mechcad.geometry.search import level_crossings, maxima, sample_parameters
from mechcad.model.body import Body, Overlay, Trace
from mechcad.model.input import Input
from mechcad.model.quantity import Plot, Quantity, evaluate

_ROUNDING = 1e-12  # as a fraction of an input that was converted between degrees and radians
_ROWS_AT_ONCE = 5000  # bounds the memory that a long table's derivatives take
_WHOLE_RANGE = 1e-9  # a range that falls short of the whole by this fraction was only found by a search
_PLOT_SAMPLES = 720  # for each turn, up to `_MAX_PLOT_TURNS`
_MAX_PLOT_TURNS = 4
_PLOT_DECIMALS = 8  # the rest is rounding error, which a plot of a constant would magnify


@dataclass(frozen=True, eq=False)
class Mechanism:
    """What every kind is once it is solved. Reports, assemblies and other mechanisms need nothing more of a kind."""

    input: Input
    quantities: Sequence[Quantity] = ()
    """In the order of their columns."""
    bodies: Sequence[Body] = ()
    _: KW_ONLY
    outputs: Sequence[Quantity] = ()
    """The angles and travels that can drive another mechanism, the main one first. They carry derivatives."""
    traces: Sequence[Trace] = ()
    overlays: Sequence[Overlay] = ()
    animated_range: tuple[float, float] | None = None
    """The inputs between which the bodies can move, if that is less than the input's range."""
    listed_rows: Mapping[str, Array] | None = None
    """The columns of its table, if the rows are not at equal steps. A construction lists the points that it draws."""

    @property
    def in_space(self) -> bool:
        """Whether it is drawn in space, with z up. The flat parts of bodies without a mesh are then extruded."""
        return any(body.mesh for body in self.bodies)

    @property
    def animated_input(self) -> Input:
        """The input, over the range in which the bodies can move."""
        if self.animated_range is None:
            return self.input
        start, end = self.animated_range
        whole = bool(np.isclose(abs(end - start), self.input.cycle.length, rtol=_WHOLE_RANGE, atol=0))
        return replace(self.input, start=start, end=end, repeats=self.input.repeats and whole)

    def joined(self, other: Mechanism) -> Mechanism:
        """With all that another has, which must be on the same input."""
        return Mechanism(
            self.input,
            [*self.quantities, *other.quantities],
            [*self.bodies, *other.bodies],
            outputs=[*self.outputs, *other.outputs],
            traces=[*self.traces, *other.traces],
            overlays=[*self.overlays, *other.overlays],
            animated_range=self.animated_range or other.animated_range,
        )

    def driven_by(self, law: Function, shaft: Input) -> Mechanism:
        """The same mechanism when its input is any function of a shaft's angle, such as another one's output.

        Its rates are then against the shaft, at the shaft's speed. The shaft's breaks must include the law's.
        """
        own = self.animated_input
        samples = sample_parameters(shaft.breaks, shaft.sample_count)
        driven = law(samples, 0).value
        if not own.holds(driven).all():
            raise GeometryError(f"the drive takes the {own.label.lower()} outside its range")

        def passes(inputs: Sequence[float] | Array) -> Array:
            """The shaft's angles at which the mechanism passes any of these inputs of its own."""
            levels = own.cycle.recurrences(np.asarray(inputs, float), driven.min(), driven.max())
            return level_crossings(law, levels, samples, driven)

        shaft = replace(
            shaft,
            breaks=np.append(shaft.breaks, passes(own.breaks)),
            dead_points=(*shaft.dead_points, *passes(own.dead_points).tolist()),
        )
        return Mechanism(
            shaft,
            [quantity.driven_by(law) for quantity in self.quantities],
            [body.driven_by(law, shaft.breaks) for body in self.bodies],
            outputs=[output.driven_by(law) for output in self.outputs],
            traces=[trace.driven_by(law) for trace in self.traces],
            overlays=[overlay.driven_by(law, shaft.breaks) for overlay in self.overlays],
        )

    def table(self, samples: int) -> dict[str, Array]:
        """The columns at equal steps from the start of the input to its end, unless it lists its own rows."""
        if self.listed_rows is not None:
            return dict(self.listed_rows)
        start, end = self.input.reported_range
        return self.columns(start + np.arange(samples + 1.0) * (end - start) / samples)

    def columns(self, reported_inputs: Array) -> dict[str, Array]:
        """The columns at a row of inputs, which are in the unit of the first column."""
        inputs = reported_inputs / self.input.dimension.factor
        # An end of the range, converted there and back, may miss it by a rounding error.
        nearest = np.clip(inputs, self.input.low, self.input.high)
        inputs = np.where(
            np.isclose(inputs, nearest, rtol=_ROUNDING, atol=0) | (not self.input.repeats), nearest, inputs
        )
        reached = np.flatnonzero(self.input.reaches(inputs)) if self.input.reaches else np.arange(len(inputs))
        quantities = [quantity for quantity in self.quantities if quantity.has_column]
        columns = {self.input.column: reported_inputs}
        for rows in np.array_split(reached, 1 + len(reached) // _ROWS_AT_ONCE):
            block: dict[str, Array] = {}
            for quantity, values in zip(quantities, evaluate(quantities, self.input, inputs[rows]), strict=True):
                block |= quantity.columns(self.input, values)
            for name, values in block.items():
                if name not in columns:
                    columns[name] = np.full(len(inputs), np.nan)
                columns[name][rows] = values
        return columns

    def plots(self) -> list[Plot]:
        """One for each title, in the order in which the quantities first name them."""
        groups: dict[str, list[Quantity]] = {}
        for quantity in self.quantities:
            if quantity.plot:
                groups.setdefault(quantity.plot, []).append(quantity)
        plotted = [quantity for group in groups.values() for quantity in group]
        inputs = sample_parameters(self.input.breaks, _PLOT_SAMPLES * min(self.input.turns, _MAX_PLOT_TURNS))
        if self.input.reaches:
            inputs = inputs[self.input.reaches(inputs)]
        values = dict(zip(plotted, evaluate(plotted, self.input, inputs), strict=True))
        reported_inputs = (inputs * self.input.dimension.factor).round(6)
        return [
            Plot(
                title,
                group[0].unit(self.input),
                reported_inputs,
                {each.label or each.name.replace("_", " "): values[each].round(_PLOT_DECIMALS) for each in group},
                tuple(dict.fromkeys(limit for each in group for limit in each.limits)),
            )
            for title, group in groups.items()
        ]

    def figures(self, sample_count: int | None = None) -> dict[str, float | None]:
        """The extremes that the quantities ask for, refined to rounding error from a first set of samples."""
        groups: dict[int, list[Quantity]] = {}
        for quantity in self.quantities:
            if quantity.extremes and quantity.bounded:
                groups.setdefault(id(quantity.function), []).append(quantity)
        # A search costs the square of the number of rows that it follows, so only one function's rates share one.
        greatest: dict[Quantity, list[float]] = {}
        for group in groups.values():
            rows = partial(self._rows_to_maximise, group)
            found = iter(maxima(rows, self.input.breaks, sample_count or self.input.sample_count))
            greatest |= {each: [next(found).value for _ in _searches(each)] for each in group}
        figures: dict[str, float | None] = {}
        for quantity in self.quantities:
            figures |= self._named_extremes(quantity, greatest.get(quantity))
        return figures

    def _rows_to_maximise(self, quantities: Sequence[Quantity], inputs: Array) -> list[Array]:
        every = zip(quantities, evaluate(quantities, self.input, inputs), strict=True)
        return [_SEARCHES[search](values) for quantity, values in every for search in _searches(quantity)]

    def _named_extremes(self, quantity: Quantity, greatest: list[float] | None) -> dict[str, float | None]:
        searches = _searches(quantity)
        found = dict(zip(searches, greatest or [np.nan] * len(searches), strict=True))
        figures = {}
        for extremum in quantity.extremes:
            if extremum == "size":
                figures[f"{quantity.name}_width_mm"] = found["right"] + found["left"]
                figures[f"{quantity.name}_height_mm"] = found["up"] + found["down"]
            elif extremum == "min":
                figures[f"min_{quantity.column(self.input)}"] = -found["min"]
            else:
                figures[f"max_{quantity.column(self.input)}"] = found[extremum]
        return {name: value if np.isfinite(value) else None for name, value in figures.items()}


_SEARCHES: dict[str, Callable[[Array], Array]] = {
    "min": np.negative,
    "max": np.positive,
    "peak": np.abs,
    "right": np.real,
    "left": lambda points: -points.real,
    "up": np.imag,
    "down": lambda points: -points.imag,
}
"""What is maximised to find each extreme."""


def _searches(quantity: Quantity) -> list[str]:
    return [
        search
        for extremum in quantity.extremes
        for search in (("right", "left", "up", "down") if extremum == "size" else (extremum,))
    ]
