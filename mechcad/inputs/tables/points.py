"""A table's two columns as points of the plane."""

from dataclasses import replace

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.tables.choice import ANGLE
from mechcad.inputs.tables.columns import Column
from mechcad.inputs.tables.source import Readings
from mechcad.model.spec import LARGEST


def distinct_points(readings: Readings, scale: tuple[float, float], unit: float | None) -> tuple[Readings, Array]:
    """The rows that do not repeat the one before, and their points in millimetres. A `unit` overrules the table's."""
    points = _points(readings, scale, unit)
    moved = np.append(True, abs(np.diff(points)) > 1e-7 * abs(points - points[0]).max() + 1e-9)
    if len(np.unique(points[moved])) < 3 or abs(points).max() > LARGEST:
        raise DesignError(f"{readings.name} needs three or more different points within a kilometre", readings.key)
    return readings[moved], points[moved]


def seems_closed(points: Array) -> bool:
    """Whether the way from the last point to the first is one more step like the others."""
    steps, gap = abs(np.diff(points)), abs(points[-1] - points[0])
    return bool(gap <= 1.5 * steps.max() and gap < steps.sum() / 2.9)


def looped(points: Array) -> Array:
    """Ending on the first point, which takes the place of a last one that is only another reading of it."""
    again = len(points) > 3 and abs(points[-1] - points[0]) < 0.2 * abs(np.diff(points))[[0, -1]].min()
    return np.append(points[:-1] if again else points, points[0])


def _points(readings: Readings, scale: tuple[float, float], unit: float | None) -> Array:
    first, second = readings.first, readings.second

    def lengths(column: Column, other: Column) -> Array:
        """A unit that only one coordinate names holds for both."""
        named = replace(column, heading=replace(column.heading, unit=column.heading.unit or other.heading.unit))
        return column.values * (unit or readings.size(named, "length"))

    if ANGLE.suits(first.heading):
        angles = np.radians(first.values * scale[0] * readings.size(first, "angle"))
        return np.asarray(lengths(second, second) * scale[1] * np.exp(1j * angles))
    return np.asarray(lengths(first, second) * scale[0] + 1j * lengths(second, first) * scale[1])
