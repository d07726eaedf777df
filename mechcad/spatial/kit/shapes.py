"""The few shapes that every part is a union of. Each gives its solid, and a mesh that needs no CAD kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.solids.assembly import location
from mechcad.solids.kernel import cadquery
from mechcad.spatial.vectors import angle_between, direction, frame

if TYPE_CHECKING:
    import cadquery as cq

# Directions for the seams and poles of round faces, which the kernel can trip over where shapes meet.
_SEAMS = np.array(
    [[0.37, 0.59, 0.72], [-0.81, 0.23, 0.54], [0.19, -0.93, 0.31], [0.67, 0.41, -0.62], [0.05, 0.13, 0.99]]
)


@dataclass(frozen=True, eq=False)
class Tube:
    """A cylinder, with a bore through it if that has a radius."""

    start: Array
    end: Array
    radius: float
    bore: float = 0.0

    @property
    def inner_point(self) -> Array:
        return _at(frame(self.start, self.end - self.start), np.array([self.radius + self.bore, 0, self._length]) / 2)

    @property
    def _length(self) -> float:
        return float(np.linalg.norm(self.end - self.start))

    def moved(self, placement: Array) -> Tube:
        return replace(self, start=_at(placement, self.start), end=_at(placement, self.end))

    def lowest(self, up: Array) -> float:
        lean = np.linalg.norm(np.cross(up, direction(self.end - self.start)))
        return float(min(self.start @ up, self.end @ up) - self.radius * lean)

    def mesh(self) -> Mesh:
        corners = np.array([[self.bore, 0], [self.radius, 0], [self.radius, self._length], [self.bore, self._length]])
        sides = (corners[[k, (k + 1) % 4]] for k in range(4 if self.bore else 3))
        return Mesh.joined(map(Mesh.revolved, sides)).placed(frame(self.start, self.end - self.start))

    def solid(self, seam: Array) -> Any:
        section = cadquery().Workplane().circle(self.radius)
        tube = (
            (section.circle(self.bore) if self.bore else section)
            .extrude(self._length, combine=False, clean=False)
            .val()
        )
        return tube.moved(location(frame(self.start, self.end - self.start, seam)))


class Rod(Tube):
    """A cylinder that nothing fits on or touches, so that its exact radius does not matter."""


@dataclass(frozen=True, eq=False)
class Sphere:
    center: Array
    radius: float

    @property
    def inner_point(self) -> Array:
        return self.center

    def moved(self, placement: Array) -> Sphere:
        return replace(self, center=_at(placement, self.center))

    def lowest(self, up: Array) -> float:
        return float(self.center @ up - self.radius)

    def mesh(self) -> Mesh:
        return Mesh.revolved(_meridian(self.radius, 0, 11), 20).placed(frame(self.center, _SEAMS[0]))

    def solid(self, seam: Array) -> Any:
        sphere = cadquery().Solid.makeSphere(self.radius, angleDegrees1=-90, angleDegrees2=90)
        return sphere.moved(location(frame(self.center, seam)))


@dataclass(frozen=True, eq=False)
class Cup:
    """A ball's seat: a spherical shell, open within the angle `opening` of `mouth`.

    Its lip is slit on two sides so that it springs open, away from the rod that joins it from `stem`.
    """

    center: Array
    mouth: Array
    stem: Array
    inner: float
    outer: float
    opening: float

    @property
    def inner_point(self) -> Array:
        return self.center - self.mouth * (self.inner + self.outer) / 2

    def moved(self, placement: Array) -> Cup:
        turn = placement[:3, :3]
        return replace(self, center=_at(placement, self.center), mouth=turn @ self.mouth, stem=turn @ self.stem)

    def lowest(self, up: Array) -> float:
        beyond = max(self.opening - float(angle_between(self.mouth, -up)), 0)
        return float(self.center @ up - max(self.outer * np.cos(beyond), self.inner * np.cos(beyond)))

    def mesh(self) -> Mesh:
        inner, outer = (_meridian(radius, self.opening, 10) for radius in (self.inner, self.outer))
        sheets = map(Mesh.revolved, (inner, outer, np.array([inner[0], outer[0]])))
        return Mesh.joined(sheets).placed(frame(self.center, self.mouth))

    def solid(self, seam: Array) -> Any:
        kernel = cadquery()
        inner, outer = (_meridian(radius, self.opening, 3).round(12).tolist() for radius in (self.inner, self.outer))
        section = kernel.Workplane("XZ").moveTo(*inner[0]).threePointArc(*inner[1:]).lineTo(*outer[2])
        cup = section.threePointArc(outer[1], outer[0]).close().revolve(360, (0, 0, 0), (0, 1, 0)).val()
        if self.opening < np.pi / 2:
            width, reach = (self.outer - self.inner) / 2, 1.5 * self.outer
            cup = cup.cut(kernel.Solid.makeBox(width, 2 * reach, reach, (-width / 2, -reach, -0.45 * self.inner)))
        return cup.moved(location(frame(self.center, self.mouth, -self.stem)))


@dataclass(frozen=True, eq=False)
class BasePlate:
    """A level rectangle between two opposite corners, with a bolt hole in each corner."""

    low: Array
    high: Array
    hole: float

    @property
    def inner_point(self) -> Array:
        return np.asarray((self.low + self.high) / 2)

    @property
    def _holes(self) -> list[tuple[float, float]]:
        (left, front), (right, back) = self.low[:2] + 3 * self.hole, self.high[:2] - 3 * self.hole
        return [(x, y) for x in (left, right) for y in (front, back)]

    def lowest(self, up: Array) -> float:
        return float(np.minimum(self.low * up, self.high * up).sum())

    def mesh(self) -> Mesh:
        holes = shapely.MultiPoint(self._holes).buffer(self.hole, quad_segs=4)
        return Mesh.prism(shapely.box(*self.low[:2], *self.high[:2]) - holes, self.low[2], self.high[2])

    def solid(self, seam: Array) -> Any:
        kernel, sides = cadquery(), (self.high - self.low).tolist()
        holes = (kernel.Solid.makeCylinder(self.hole, sides[2], (*place, self.low[2])) for place in self._holes)
        return kernel.Solid.makeBox(*sides, tuple(self.low)).cut(*holes)


Shape = Tube | Sphere | Cup


def _at(placement: Array, point: Array) -> Array:
    return np.asarray(placement[:3, :3] @ point + placement[:3, 3])


def _meridian(radius: float, start: float, count: int) -> Array:
    """Rows of radius and height on a sphere, from an angle off its top down to its bottom."""
    angles = np.linspace(start, np.pi, count)
    return np.column_stack([radius * np.sin(angles), radius * np.cos(angles)])


def fused(name: str, shapes: Sequence[Shape | BasePlate], placement: Array) -> cq.Solid:
    """One solid of them all, carried by a placement.

    The kernel can miss a meeting or lose a shape without a word. It is then given other seams and tolerances,
    and rods that are up to 1% thinner, which helps where one grazes a hub.
    """
    points = [_at(placement, shape.inner_point) for shape in shapes]
    for tolerance, (retry, seam) in product((None, 1e-4), enumerate(_SEAMS)):
        thinned = (replace(s, radius=s.radius * (1 - retry / 400)) if isinstance(s, Rod) else s for s in shapes)
        first, *others = (shape.solid(seam).moved(location(placement)) for shape in thinned)
        found: list[cq.Solid] = first.fuse(*others, tol=tolerance).Solids()
        if len(found) == 1 and found[0].isValid() and _holds(found[0], points):
            return found[0]
    raise GeometryError(f"the CAD kernel could not join the pieces of {name}; a slightly different part.pin may do")


def _holds(solid: cq.Solid, points: Sequence[Array]) -> bool:
    from OCP.BRepClass3d import BRepClass3d_SolidClassifier
    from OCP.gp import gp_Pnt
    from OCP.TopAbs import TopAbs_OUT

    classifier = BRepClass3d_SolidClassifier(solid.wrapped)
    for point in points:
        classifier.Perform(gp_Pnt(*point), 1e-6)
        if classifier.State() == TopAbs_OUT:
            return False
    return True
