"""The body behind a rolling edge: a disc, a ring, a block or a curved strip."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.errors import GeometryError
from mechcad.geometry import shapes
from mechcad.geometry.contour import points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import grid

_STEEPEST = np.radians(75)  # an edge that leans no more than this from its chord can stand on a block


@dataclass(frozen=True, eq=False)
class Shape:
    outline: Outline
    holes: tuple[Outline, ...] = ()

    def polygon(self, sagitta: float) -> shapely.Polygon:
        outer, *holes = (xy(edge.contour(sagitta).flattened(sagitta)) for edge in (self.outline, *self.holes))
        return shapely.Polygon(outer, holes)


@dataclass(frozen=True, eq=False)
class Blank:
    """`side` is 1 if the material lies on the left of the pitch curve. `rim` is its least depth behind the curve."""

    pitch: Curve
    side: int
    rim: float

    @property
    def is_ring(self) -> bool:
        return self.pitch.closed and self.pitch.area * self.side < 0

    def smooth(self) -> Shape:
        return self.edged([self.pitch])

    def edged(self, edge: Sequence[Curve]) -> Shape:
        """The body with a working edge that runs along the pitch curve, the same way."""
        if self.is_ring:
            around = shapely.multipoints(xy(self.pitch(grid(self.pitch.breaks))))
            center = points_of(shapely.envelope(around).centroid)[0].round(1)
            radius = np.ceil(abs(points_of(around) - center).max() + self.rim - 1e-6)
            return Shape(Outline.circle(radius, center), (Outline(edge),))
        if self.pitch.closed:
            return Shape(Outline(edge))
        first, last = complex(edge[0](edge[0].start)), complex(edge[-1](edge[-1].end))
        back = self._back(last, first)
        joins = shapes.segment(last, complex(back(back.start))), shapes.segment(complex(back(back.end)), first)
        return Shape(Outline([*edge, joins[0], back, joins[1]]))

    def _back(self, start: complex, end: complex) -> Curve:
        """The far side of an open body, from behind one end of its edge to behind the other."""
        s = np.linspace(self.pitch.start, self.pitch.end, 400)
        points = self.pitch(s)
        chord = points[0] - points[-1]
        if abs(np.angle(-self.pitch.tangent(s).value * np.conj(chord))).max() < _STEEPEST:
            inward = -1j * self.side * chord / abs(chord)
            level = max((points / inward).real.max() + self.rim, *((each / inward).real + 1 for each in (start, end)))
            return shapes.segment(*(complex(level, (each / inward).imag) * inward for each in (start, end)))
        parallel = shapely.line_merge(shapely.offset_curve(shapely.linestrings(xy(points)), self.side * self.rim))
        if not isinstance(parallel, shapely.LineString) or parallel.length < 1:
            raise GeometryError("the wheel has no room for its rim")
        stations = shapely.line_interpolate_point(parallel, np.linspace(1, 0, 13), normalized=True)
        return shapes.through(points_of(stations), degree=3)
