"""A curve from a file: a drawing's outline, or a table of points."""

from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.inputs.drawings.chains import Chain
from mechcad.inputs.drawings.chords import CORNER, DRAWN, TABULATED, Reading, Smoothed, smoothed
from mechcad.inputs.drawings.edges import Affine, Edges
from mechcad.inputs.drawings.mending import gaps, mended
from mechcad.inputs.drawings.outline import SUFFIXES, UNITS, Drawing, bore_center, read_sketch
from mechcad.inputs.tables import choice
from mechcad.inputs.tables.columns import Column
from mechcad.inputs.tables.source import Readings, TableSource
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.spec import LARGEST, Length, Point

_OTHER_FORMATS = (".dwg", ".step", ".stp", ".igs", ".iges", ".stl", ".pdf", ".ai", ".eps", ".cdr", ".png", ".jpg")


class FileCurve(TableSource):
    """The largest outline of a drawing, or the smooth curve through a table of points."""

    type: Literal["file"] = "file"
    file: str
    """A DXF or SVG drawing, or a table of x and y or of angle and radius. It is relative to the design file."""
    layer: str | None = None
    """Look only on this layer of a drawing. In an SVG it is the label or id of a layer, a group or a shape."""
    units: Literal["mm", "cm", "m", "inch", "pt", "px"] | None = None
    """What the file's coordinates are in, whatever it says itself."""
    origin: Point | Literal["hole", "middle"] = (0.0, 0.0)
    """The file's point that becomes the origin; or the centre of the outline's largest hole, or of its area."""
    gap: Length = 0.05
    """The widest gap between a drawing's entities that is closed."""
    closed: bool | None = None
    """Whether the curve must close, or may stay open. By default it closes if its ends are near each other."""

    def curve(self, context: Context, key: str) -> Curve:
        path = context.file(self.file, f"{key}.file")
        if path.suffix.lower() in _OTHER_FORMATS:
            raise DesignError(f"{path.name} cannot be read; export the outline as DXF or SVG", f"{key}.file")
        drawn = path.suffix.lower() in SUFFIXES
        for name in ("columns", "scale", "sheet") if drawn else ("layer",):
            if getattr(self, name) != FileCurve.model_fields[name].default:
                raise DesignError(
                    f"means nothing for a {'drawing' if drawn else 'table'}; leave it out", f"{key}.{name}"
                )
        chain, holes = self._outline(path, context, key) if drawn else (self._points(path, context, key), [])
        edges = chain.edges.mapped(Affine(shift=-self._origin(chain, holes, context, key)))
        if abs(edges.samples).max() > LARGEST:
            raise DesignError(f"{path.name} reaches more than a kilometre from the origin", f"{key}.file")
        return edges.curve(closed=chain.closed)

    def _smoothed(self, edges: Edges, reading: Reading, context: Context, closed: bool) -> Smoothed:
        error = None if self.error is None else self.error * context.units.millimetres
        return smoothed(edges, reading, error, closed=closed)

    def _outline(self, path: Path, context: Context, key: str) -> tuple[Chain, list[Chain]]:
        sketch, length = read_sketch(path, f"{key}.file"), context.units.length
        chain, holes = Drawing(sketch, context, key, self.layer, self.units, self.gap, self.closed).outline()
        edges, closed = chain.edges, chain.closed
        if chain.across < 1e-3:
            raise sketch.error("holds only specks, and no curve")
        if closed:  # the same shape gives the same curve, however it was drawn
            edges = edges if edges.area >= 0 else edges.reversed()
            edges = edges.rolled(_first(edges))
        widest = abs(gaps(edges, closed=closed)).max()
        fitted = self._smoothed(mended(edges, closed=closed), DRAWN, context, closed)
        message = f"{path.name} gives {'an outline' if closed else 'an open curve'}{_corners(fitted.edges, closed)}"
        if widest > 1e-5:
            message += f"; gaps of up to {length(float(f'{widest:.2g}'))} were closed"
        if fitted.chords:
            message += (
                f"; {fitted.chords} chords became a smooth curve, within {length(float(f'{fitted.bulge:.2g}'))} of them"
            )
        context.notes.append(Check("drawing_fit", "pass", message, max(widest, fitted.bulge), None, "mm"))
        return Chain(fitted.edges, closed, chain.strokes), holes

    def _points(self, path: Path, context: Context, key: str) -> Chain:
        readings = self._read(path, context, key, choice.for_points)
        points = self._coordinates(readings)
        distinct = np.append(True, abs(np.diff(points)) > 1e-7 * np.ptp(abs(points - points[0])) + 1e-9)
        readings, points = readings[distinct], points[distinct]
        if len(points) < 3 or abs(points).max() > LARGEST:
            raise DesignError(f"{path.name} needs three or more different points within a kilometre", readings.key)
        steps, gap = abs(np.diff(points)), abs(points[-1] - points[0])
        closed = self.closed if self.closed is not None else bool(gap <= 1.5 * steps.max() and gap < steps.sum() / 2.9)
        if closed:
            points = np.append(
                points[: len(points) - (gap < 0.2 * steps[[0, -1]].min() and len(points) > 3)], points[0]
            )
        fitted = self._smoothed(Edges.polyline(points), TABULATED, context, closed)
        found = f", as {'a closed' if closed else 'an open'} curve{_corners(fitted.edges, closed)}"
        readings.report_fit(fitted.misses, fitted.scatter, "length", found)
        return Chain(fitted.edges, closed, np.zeros(0, int))

    def _coordinates(self, readings: Readings) -> Array:
        first, second = readings.first, readings.second
        if (first.heading.unit is None) != (second.heading.unit is None) and not choice.ANGLE.suits(first.heading):
            first, second = readings.with_one_unit()

        def lengths(column: Column, scale: float) -> Array:
            return column.values * scale * (UNITS[self.units] if self.units else readings.size(column, "length"))

        if choice.ANGLE.suits(first.heading):
            angles = np.radians(first.values * self.scale[0] * readings.size(first, "angle"))
            return np.asarray(lengths(second, self.scale[1]) * np.exp(1j * angles))
        return np.asarray(lengths(first, self.scale[0]) + 1j * lengths(second, self.scale[1]))

    def _origin(self, chain: Chain, holes: list[Chain], context: Context, key: str) -> complex:
        if not isinstance(self.origin, str):
            return complex(*self.origin)
        if self.origin == "middle":
            exact = chain.edges.curve(closed=chain.closed)
            points = xy(exact(np.linspace(exact.start, exact.end, 20_001)))
            center = complex(*(shapely.Polygon if chain.closed else shapely.LineString)(points).centroid.coords[0])
        elif holes:
            center = bore_center(holes[0].edges)
        else:
            raise DesignError(f'{self.file} has no hole in its outline; give [x, y] or "middle"', f"{key}.origin")

        def written(point: complex) -> str:
            x, y = (round(each / context.units.millimetres, 4) + 0 for each in (point.real, point.imag))
            return f"[{x:.10g}, {y:.10g}]"

        others = [each for each in holes[1:] if self.origin == "hole" and abs(bore_center(each.edges) - center) > 0.1]
        if others and others[0].size > 0.9 * holes[0].size:
            places = ", ".join(written(bore_center(each.edges)) for each in [holes[0], *others[:7]])
            raise DesignError(f"{self.file} has holes of much the same size; give one of {places}", f"{key}.origin")
        what = "the middle of its area" if self.origin == "middle" else f"its {'largest ' * bool(others)}hole"
        context.notes.append(Check("origin", "pass", f"{self.file} is centred on {what}, at {written(center)}"))
        return center


def _first(edges: Edges) -> int:
    """The edge of a loop that starts at its rightmost corner or, with none, furthest right."""
    corner = abs(edges.turns) > CORNER
    return int(np.lexsort((edges.start.imag.round(1), edges.start.real.round(1), corner))[-1])


def _corners(edges: Edges, closed: bool) -> str:
    count = int((abs(edges.turns[not closed :]) > CORNER).sum())
    return f" with {count or 'no'} corner{'s' * (count != 1)}"
