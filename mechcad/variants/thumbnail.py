"""A variant's outlines, small enough for a thousand to share a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.errors import GeometryError
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.jet import Array
from mechcad.model.result import Result

UNITS = 1000
"""The picture's longer side, in its own whole units."""


@dataclass(frozen=True)
class Thumbnail:
    """An SVG path round the origin. `size` is its longer side in millimetres."""

    size: float
    path: str
    filled: bool


def thumbnail(result: Result) -> Thumbnail | None:
    """The flat parts side by side or, for a design that has none, its first drawing or the paths that it traces."""
    if groups := _outlines(result):
        return _drawn(groups, filled=True)
    return _drawn([curves], filled=False) if (curves := _curves(result)) else None


def _outlines(result: Result) -> list[Sequence[Contour]]:
    try:
        return [part.contours for part in result.parts.values() if part.contours]
    except GeometryError:
        return []


def _curves(result: Result) -> list[Contour]:
    for drawing in result.solution.drawings:
        if contours := [contour for layer in drawing.layers.values() for contour in layer]:
            return contours
    if result.mechanism is None:
        return []
    own = result.mechanism.animated_input
    traced = [trace.points(np.linspace(own.start, own.end, 181)) for trace in result.mechanism.traces]
    from_above = [points if points.ndim == 1 else points[:, :2] @ [1, 1j] for points in traced]
    return [Contour.polyline(points[np.isfinite(points)]) for points in from_above if np.isfinite(points).sum() > 1]


def _drawn(groups: Sequence[Sequence[Contour]], *, filled: bool) -> Thumbnail:
    reach = max(float(np.ptp(xy(contour.points), axis=0).max()) for group in groups for contour in group) or 1.0
    shapes = _in_rows([[_points(contour, reach / UNITS) for contour in group] for group in groups])
    every = xy(np.concatenate(shapes))
    size, middle = float(np.ptp(every, axis=0).max()) or 1.0, complex(*(every.min(axis=0) + every.max(axis=0)) / 2)
    return Thumbnail(size, "".join(_path((points - middle).conj() * UNITS / size) for points in shapes), filled)


def _points(contour: Contour, sagitta: float) -> Array:
    points = contour.flattened(sagitta)
    return np.append(points, points[0]) if contour.closed else points


def _in_rows(groups: list[list[Array]]) -> list[Array]:
    """Each group moved beside the last, in rows that make up a picture a little wider than it is high."""
    spans = [xy(np.concatenate(group)) for group in groups]
    sides = np.array([np.ptp(span, axis=0) for span in spans])
    gap = sides.max() / 25
    room = max(sides[:, 0].max(), 1.5 * math.sqrt((sides + gap).prod(axis=1).sum()))
    shapes, x, top, bottom = [], 0.0, 0.0, 0.0
    for group, span, (width, height) in zip(groups, spans, sides.tolist(), strict=True):
        if x + width > room:
            x, top = 0.0, bottom - gap
        shapes += [points - complex(*span.min(axis=0)) + complex(x, top - height) for points in group]
        x, bottom = x + width + gap, min(bottom, top - height)
    return shapes


def _path(points: Array) -> str:
    kept = xy(points_of(shapely.simplify(shapely.linestrings(xy(points)), 1.5))).round().astype(int)
    steps = " ".join(map(str, np.diff(kept, axis=0).ravel().tolist()))
    return f"M{kept[0, 0]} {kept[0, 1]}l{steps}".replace(" -", "-")
