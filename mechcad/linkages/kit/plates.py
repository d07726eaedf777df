"""The plate of each link: all that lies within one radius of a skeleton through its joints and slots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from mechcad.geometry.buffer import PathBuffer, buffer_union, rounded_hull
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.outline import Outline
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.kit.slots import Slot, junctions

Form = Literal["frame", "solid", "arms"]
"""The convex hull of the joints and slots, with a wide margin or a narrow one; or just bars from one to the next."""


@dataclass(frozen=True, eq=False)
class LinkPlate:
    """`places` are the joints that it has holes for, and `slits` the straight lines to rule along."""

    name: str
    places: Mapping[str, complex]
    slots: Sequence[Slot]
    form: Form
    sizes: KitSizes
    slits: Sequence[shapely.LineString] = ()

    @property
    def radius(self) -> float:
        widest = max((slot.width for slot in self.slots), default=self.sizes.pin)
        return widest / 2 + self.sizes.margin * (2 if self.form == "frame" else 1)

    @cached_property
    def openings(self) -> list[Contour]:
        """The edges of the slots: anticlockwise round each group of them, and clockwise round each island."""
        return buffer_union([slot.stroke for slot in self.slots]) if self.slots else []

    @cached_property
    def grooves(self) -> list[Slot]:
        """The slots that cut an island loose. They need a floor, so a pin can enter them from one side only."""
        islands = [loop.polygon(0.01) for loop in self.openings if loop.area < 0]
        rims = [loop.polygon(0.01) for loop in self.openings if loop.area > 0]
        rims = [rim for rim in rims if any(rim.contains(island) for island in islands)]
        return [slot for slot in self.slots if any(rim.contains(slot.line) for rim in rims)]

    @cached_property
    def skeleton(self) -> shapely.Geometry:
        if self._hull is not None:
            return self._hull
        return shapely.MultiLineString(
            [xy(points_of(line)) for line in (*self._features[len(self.places) :], *self._bars)]
        )

    @cached_property
    def edges(self) -> list[Contour]:
        """The outline, and then any window that the arms enclose."""
        if self._hull is None:
            paths = [
                *(slot.stroke.path for slot in self.slots),
                *(Contour.polyline(points_of(bar)) for bar in (*self.slits, *self._bars)),
            ]
            return buffer_union([PathBuffer(path, self.radius) for path in paths])
        return rounded_hull(self._hull, self.radius)

    @cached_property
    def _features(self) -> list[shapely.Geometry]:
        points = [shapely.Point(place.real, place.imag) for place in self.places.values()]
        return [*points, *(slot.line for slot in self.slots), *self.slits]

    @cached_property
    def _hull(self) -> shapely.Geometry | None:
        """None for a plate of arms. Slots that cross always get a solid plate, which keeps their corners stiff."""
        hull = shapely.GeometryCollection(self._features).convex_hull
        if hull.area < 1e-4 * hull.length:
            corners = points_of(hull)
            first, last = np.unravel_index(abs(corners - corners[:, None]).argmax(), (len(corners),) * 2)
            return shapely.LineString(xy(corners[[first, last]])) if first != last else hull
        curved = any(not slot.track.straight for slot in self.slots)
        if self.form == "frame" and curved:
            return hull.envelope
        if self.form != "arms" or self.grooves or any(each.angle is not None for each in junctions(self.slots)):
            return hull.simplify(self.sizes.margin / 50 if curved else 1e-6)
        return None

    @cached_property
    def _bars(self) -> list[shapely.LineString]:
        """The shortest lines that join everything up."""
        joined, waiting, bars = self._features[:1], self._features[1:], []
        while waiting:
            lines = shapely.shortest_line(np.array(waiting)[:, None], np.array(joined))
            feature, nearest = np.unravel_index(shapely.length(lines).round(6).argmin(), lines.shape)
            bars += [lines[feature, nearest]] * (lines[feature, nearest].length > 0.01)
            joined.append(waiting.pop(feature))
        return bars


def outline_of(contour: Contour, slots: Sequence[Slot] = ()) -> Outline:
    """Lines and arcs as they are; but an edge of one curved slot is the true curve, with one face for each side."""
    for slot in slots:
        if not slot.track.straight and slot.is_smooth:
            for edge in slot.true_edges():
                fitted = edge.contour(slot.tolerance)
                if (
                    abs(fitted.length - contour.length) < 0.01
                    and contour.distance(fitted.points).max() < 2 * slot.tolerance
                ):
                    return edge
    return Outline([contour.curve()])
