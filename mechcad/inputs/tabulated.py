"""A quantity given as a table against an angle or a distance: a cam's lift, or a speed ratio."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.inputs import limits
from mechcad.inputs.smoothing.function import Boundary, FittedFunction, fit_function, laps
from mechcad.inputs.smoothing.noise import Scatter, last_digit, strays
from mechcad.inputs.tables import choice
from mechcad.inputs.tables.columns import Column
from mechcad.inputs.tables.headings import Heading
from mechcad.inputs.tables.order import rising, whole_turn
from mechcad.inputs.tables.source import Quantity, Readings, TableSource, shown
from mechcad.model.context import Context
from mechcad.model.spec import LARGEST, Number

_DEGREE = np.pi / 180


class Tabulated(TableSource):
    """Rows of an angle in degrees and a value."""

    file: str | None = None
    """A file that holds the table: CSV, TSV, text or xlsx."""
    points: Annotated[tuple[tuple[Number, Number], ...], Field(max_length=limits.ROWS)] | None = None
    """The rows themselves, instead of a file."""

    def fit(
        self,
        context: Context,
        key: str,
        quantity: Quantity,
        *,
        periodic: bool,
        along: Literal["angle", "length"] = "angle",
    ) -> FittedFunction:
        """The table as a smooth function, with lengths in millimetres and angles in radians.

        A periodic table covers one turn, with or without its closing row. Any other lift starts and ends at rest
        unless its rows show otherwise, and keeps the rise from its first row to its last; a ratio ends freely.
        """
        readings = self._readings(context, key, quantity, along)
        readings, at = rising(readings, self._factors[0] * readings.size(readings.first, along), turns=along == "angle")
        factor = self._factors[1] * readings.size(readings.second, quantity)
        values, step = readings.second.values * factor, last_digit(readings.second.values) * abs(factor)
        if max(abs(values).max(), abs(at).max()) > LARGEST:
            raise DesignError(f"{readings.name} holds a number larger than {LARGEST:,.0f}", readings.key)
        scatter = Scatter.of(at, values, step).stated(self._error(quantity, context))
        t, heights = at, values
        if periodic:
            t = whole_turn(readings, at, self._factors, key)
            heights = (
                _closed(readings, values, scatter, quantity) if len(t) == len(at) else np.append(values, values[0])
            )
        elif quantity != "ratio" and self._factors[0] == 1:
            _warn_of_crank(readings, key)
        boundary: Boundary = "periodic" if periodic else "free" if quantity == "ratio" else "at rest"
        kept = self._kept(readings, t, heights, max(scatter.error * 1.5, 2 * step), boundary)
        t = t * (_DEGREE if along == "angle" else 1)
        fit = fit_function(t[kept], heights[kept], scatter, boundary)
        rows = kept[kept < len(values)]
        misses = abs(fit.function(t[rows], 0).value - values[rows])
        dwells = f", with {fit.dwells} flat stretch{'es' * (fit.dwells > 1)}" if fit.dwells else ""
        readings[rows].report_fit(misses, scatter, quantity, dwells)
        _report_overshoot(readings, fit, values[rows], scatter, quantity)
        size = _DEGREE if quantity == "angle" else 1.0
        return FittedFunction(lambda t, order: fit.function(t, order) * size, fit.breaks, fit.dwells)

    def _readings(self, context: Context, key: str, quantity: Quantity, along: Quantity) -> Readings:
        if self.file is not None and self.points is None:
            roles = (
                choice.ANGLE if along == "angle" else choice.TRAVEL,
                choice.RATIO if quantity == "ratio" else choice.LIFT,
            )
            path = context.file(self.file, f"{key}.file")
            return self._read(path, context, key, lambda block, key: choice.for_function(block, *roles, key))
        if self.file is not None or self.points is None or len(self.points) < 3:
            raise DesignError("a table needs either a file or at least three points", key)
        if unused := next((name for name in ("columns", "sheet") if getattr(self, name)), None):
            raise DesignError("belongs to a table in a file; leave it out", f"{key}.{unused}")
        first, second = (Column(k, Heading(), values) for k, values in enumerate(np.array(self.points).T))
        return Readings("the table", f"{key}.points", context, first, second, np.arange(len(self.points)) + 1, "row")

    def _kept(self, readings: Readings, t: Array, values: Array, least: float, boundary: Boundary) -> Array:
        """The rows that are no slips of the pen or the gauge. The first and last always stay."""
        rows = np.arange(len(t))
        if self.error == 0:
            return rows
        least = max(least, 1e-4 * np.ptp(values))
        found = strays(*laps(t, values), least) - (len(t) - 1) if boundary == "periodic" else strays(t, values, least)
        found = found[(found > 0) & (found < len(t) - 1)]
        readings.report_strays(found)
        return np.delete(rows, found)


def _warn_of_crank(readings: Readings, key: str) -> None:
    """A whole turn shows crank degrees by its length, but a part of one cannot."""
    if "crank" in readings.first.heading.name.lower():
        message = f"{readings.name}: {readings.first} was taken as the cam's own angle"
        readings.note("table_units", "warn", f"{message}; for a four-stroke engine, set {key}.scale = [0.5, 1]")


def _closed(readings: Readings, values: Array, scatter: Scatter, quantity: Quantity) -> Array:
    """The values with the first and the last made one, as they are readings of the same place."""
    gap = abs(values[-1] - values[0])
    if gap > max(1.5 * scatter.error, 1e-9 * np.ptp(values)) * (1 + 1e-9):
        first, last = readings.second.values[[0, -1]] + 0
        unit = readings.context.units.millimetres if quantity == "length" else 1
        advice = f"mend it, delete it, or allow the difference with error = {gap * 1.01 / unit:.3g}"
        problem = f"the turn starts at {first:.10g} and must end there, not at {last:.10g}"
        raise DesignError(f"{readings.place(-1)}: {problem}; {advice}", readings.key)
    both = values[0] if scatter.step else (values[0] + values[-1]) / 2
    return np.concatenate([[both], values[1:-1], [both]])


def _report_overshoot(
    readings: Readings, fit: FittedFunction, values: Array, scatter: Scatter, quantity: Quantity
) -> None:
    curve = fit.function(grid(fit.breaks), 0).value
    beyond = max(curve.max() - values.max(), values.min() - curve.min())
    if beyond > 0.01 * np.ptp(values) + scatter.error + 1e-9:
        swing = shown(beyond, quantity, readings.context)
        message = f"between the rows of {readings.name}, the curve swings {swing} beyond their range"
        readings.note("table_rows", "warn", f"{message}; add rows where they are far apart, and three for a dwell")
