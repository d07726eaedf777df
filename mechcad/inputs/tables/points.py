"""Converts a table's two columns to points in the plane."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.tables.choice import ANGLE
from mechcad.inputs.tables.columns import Column
from mechcad.inputs.tables.data import TableData
from mechcad.model.spec import LARGEST

# A point repeats the one before if it is within the sum of these, which is far below the resolution of any gauge.
_REPEAT_FRACTION = 1e-7  # of the curve's size
_REPEAT_DISTANCE = 1e-9  # mm

_MAX_CLOSING_STEPS = 1.5  # times the longest step: a gap that is no wider is one more step of a closed curve
_MIN_LENGTH_PER_GAP = 2.9  # just under 3, so that the four corners of a square make a closed curve
_SAME_POINT = 0.2  # of a step: a last point this near to the first is a second reading of it


def read_points(data: TableData, scale: tuple[float, float], unit: float | None) -> tuple[TableData, Array]:
    """The rows that do not repeat the one before, and their points in millimetres. A `unit` overrules the table's."""
    points = _convert_columns(data, scale, unit)
    size = abs(points - points[0]).max()
    distinct = np.append(True, abs(np.diff(points)) > _REPEAT_FRACTION * size + _REPEAT_DISTANCE)
    if len(np.unique(points[distinct])) < 3 or abs(points).max() > LARGEST:
        raise data.error(f"{data.name} needs three or more different points within a kilometre")
    return data[distinct], points[distinct]


def seems_closed(points: Array) -> bool:
    """Whether the gap from the last point to the first is one more step like the others."""
    steps = abs(np.diff(points))
    gap = abs(points[-1] - points[0])
    return bool(gap <= _MAX_CLOSING_STEPS * steps.max() and gap < steps.sum() / _MIN_LENGTH_PER_GAP)


def close_loop(points: Array) -> Array:
    """The points with the first one again at the end. It replaces a last point that is only another reading of it."""
    end_steps = abs(np.diff(points))[[0, -1]]
    repeats_first = len(points) > 3 and abs(points[-1] - points[0]) < _SAME_POINT * end_steps.min()
    return np.append(points[:-1] if repeats_first else points, points[0])


def _convert_columns(data: TableData, scale: tuple[float, float], unit: float | None) -> Array:
    """The columns are polar coordinates if the first is headed as an angle, and otherwise x and y."""

    def to_millimetres(column: Column) -> Array:
        return column.values * (unit or data.resolve_unit(column, "length"))

    first, second = data.first, data.second
    if ANGLE.matches(first.heading):
        angles = np.radians(first.values * scale[0] * data.resolve_unit(first, "angle"))
        return np.asarray(to_millimetres(second) * scale[1] * np.exp(1j * angles))
    # A unit that only one coordinate names holds for both.
    x = to_millimetres(first.with_unit(first.heading.unit or second.heading.unit))
    y = to_millimetres(second.with_unit(second.heading.unit or first.heading.unit))
    return np.asarray(x * scale[0] + 1j * y * scale[1])
