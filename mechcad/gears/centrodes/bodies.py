"""The body behind a rolling edge that has no axis: a disc, a ring, a block, a segment or a curved strip."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.gears.rolling import MeshError, PitchCurve
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.geometry import shapes
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline

_STEEPEST = np.radians(55)  # an edge that leans no more than this from its chord can stand on a block
_SHORTEN = "choose a shorter stretch, or a smaller module"


@dataclass(frozen=True, eq=False)
class WheelShape:
    outline: Outline
    holes: tuple[Outline, ...] = ()

    def polygon(self, sagitta: float) -> shapely.Polygon:
        outer, *holes = (xy(edge.contour(sagitta).flattened(sagitta)) for edge in (self.outline, *self.holes))
        return shapely.Polygon(outer, holes)


def smooth_body(pitch: PitchCurve, width: float) -> WheelShape:
    curve = pitch.curve
    return _body(pitch, [curve], curve(np.linspace(curve.start, curve.end, 401)), width)


def toothed_body(teeth: GearTeeth, width: float, tolerance: float) -> WheelShape:
    body = _body(teeth.pitch, teeth.edge, teeth.root_points, width)
    if not body.polygon(tolerance).is_valid:
        raise MeshError("with its teeth a wheel would overlap itself", advice=_SHORTEN)
    return body


def _body(pitch: PitchCurve, edge: Sequence[Curve], floor: Array, width: float) -> WheelShape:
    """`floor` has points along the foot of the working edge, from end to end. The material is `width` deep there."""
    if pitch.is_ring:
        center = points_of(shapely.envelope(shapely.multipoints(xy(floor))).centroid)[0].round(1)
        return WheelShape(Outline.circle(np.ceil(abs(floor - center).max() + width - 1e-3), center), (Outline(edge),))
    if pitch.curve.closed:
        return WheelShape(Outline(edge))
    first, last = complex(edge[0](edge[0].start)), complex(edge[-1](edge[-1].end))
    inward = 1j * pitch.side * (last - first) / abs(last - first)
    depths, leans = ((floor - first) / inward).real, abs(np.angle(np.diff(floor) / (last - first)))
    bulges = depths.mean() < 0
    if leans.max() < _STEEPEST:
        behind = np.full(2, depths.max() + width)
    elif not (bulges and _is_convex(floor)) and (back := _parallel(floor, pitch.side * width)):
        joins = shapes.segment(last, complex(back(back.start))), shapes.segment(complex(back(back.end)), first)
        return WheelShape(Outline([*edge, joins[0], back, joins[1]]))
    elif bulges:
        behind = width * np.cos(leans[[-1, 0]])  # an end that meets the chord at a slant would be a thin wedge
    else:
        raise MeshError("a sector would overlap itself", advice=_SHORTEN)
    corners = (np.array([last, first]) + inward * behind)[behind > width / 4]
    return WheelShape(Outline([*edge, Contour.polyline([last, *corners, first]).curve()]))


def _is_convex(points: Array) -> bool:
    enclosed = shapely.polygons(xy(points))
    return bool(enclosed.is_valid and enclosed.area > 0.9 * enclosed.convex_hull.area)


def _parallel(points: Array, distance: float) -> Curve | None:
    """A smooth curve at about this distance to the left of the points, from the last to the first, if it has room."""
    line = shapely.line_merge(shapely.offset_curve(shapely.linestrings(xy(points)), distance), directed=True)
    if not isinstance(line, shapely.LineString) or line.is_closed or line.length < 1:
        return None
    shares = np.linspace(1, 0, int(np.clip(2 * line.length / abs(distance), 13, 60)))
    return shapes.through(points_of(shapely.line_interpolate_point(line, shares, normalized=True)), degree=3)
