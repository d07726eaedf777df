"""A curve from a file: a drawing's outline, or a table of points."""

from pathlib import Path
from typing import Literal

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.inputs.drawings.chains import EntityChain
from mechcad.inputs.drawings.chords import CORNER, DRAWN, TABULATED, smoothed
from mechcad.inputs.drawings.edges import Affine, Edges
from mechcad.inputs.drawings.healing import gaps, mended
from mechcad.inputs.drawings.origin import hole, middle
from mechcad.inputs.drawings.outline import SUFFIXES, ImportedDrawing, read_sketch
from mechcad.inputs.drawings.units import UNITS
from mechcad.inputs.tables.choice import for_points
from mechcad.inputs.tables.points import distinct_points, looped, seems_closed
from mechcad.inputs.tables.source import TableSource, shown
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
        if path.suffix.lower() in SUFFIXES:
            self._refuse_keys(("columns", "scale", "sheet"), "a drawing", key)
            chain, holes = self._outline(path, context, key)
        else:
            self._refuse_keys(("layer",), "a table", key)
            chain, holes = self._points(path, context, key), []
        if self.origin == "hole":
            center = hole(holes, path.name, context, f"{key}.origin")
        else:
            center = middle(chain, path.name, context) if self.origin == "middle" else complex(*self.origin)
        edges = chain.edges.mapped(Affine(shift=-center))
        if abs(edges.samples).max() > LARGEST:
            raise DesignError(f"{path.name} reaches more than a kilometre from the origin", f"{key}.file")
        return edges.curve(closed=chain.closed)

    def _refuse_keys(self, names: tuple[str, ...], what: str, key: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise DesignError(f"means nothing for {what}; leave it out", f"{key}.{name}")

    def _outline(self, path: Path, context: Context, key: str) -> tuple[EntityChain, list[EntityChain]]:
        sketch = read_sketch(path, f"{key}.file")
        chain, holes = ImportedDrawing(sketch, context, key, self.layer, self.units, self.gap, self.closed).outline()
        edges, closed = chain.edges, chain.closed
        if chain.across < 1e-3:
            raise sketch.error("holds only specks, and no curve")
        if closed:  # the same shape gives the same curve, however it was drawn
            edges = edges if edges.area >= 0 else edges.reversed()
            edges = edges.rolled(_first(edges))
        widest = abs(gaps(edges, closed=closed)).max()
        fitted = smoothed(mended(edges, closed=closed), DRAWN, self._error("length", context), closed=closed)
        gap, bulge = (shown(each, "length", context) for each in (widest, fitted.bulge))
        message = f"{path.name} gives {'an outline' if closed else 'an open curve'}{_corners(fitted.edges, closed)}"
        if widest > 1e-5:
            message += f"; gaps of up to {gap} were closed"
        if fitted.chords:
            message += f"; {fitted.chords} chords became a smooth curve, within {bulge} of them"
        context.notes.append(Check("drawing_fit", "pass", message, max(widest, fitted.bulge), None, "mm"))
        return EntityChain(fitted.edges, closed), holes

    def _points(self, path: Path, context: Context, key: str) -> EntityChain:
        readings = self._read(path, context, key, for_points)
        readings, points = distinct_points(readings, self._factors, UNITS[self.units] if self.units else None)
        closed = seems_closed(points) if self.closed is None else self.closed
        chords = Edges.polyline(looped(points) if closed else points)
        fitted = smoothed(chords, TABULATED, self._error("length", context), closed=closed)
        found = f", as {'a closed' if closed else 'an open'} curve{_corners(fitted.edges, closed)}"
        readings.report_fit(fitted.misses, fitted.scatter, "length", found)
        return EntityChain(fitted.edges, closed)


def _first(edges: Edges) -> int:
    """The edge of a loop that starts at its rightmost corner or, with none, furthest right."""
    corner = abs(edges.turns) > CORNER
    return int(np.lexsort((edges.start.imag.round(1), edges.start.real.round(1), corner))[-1])


def _corners(edges: Edges, closed: bool) -> str:
    count = int((abs(edges.turns[not closed :]) > CORNER).sum())
    return f" with {count or 'no'} corner{'s' * (count != 1)}"
