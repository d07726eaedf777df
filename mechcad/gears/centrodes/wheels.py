"""The parts: both wheels with their holes, and a plate that carries M and N where the moving wheel cannot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.gears.centrodes.bodies import WheelShape
from mechcad.geometry.buffer import rounded_hull
from mechcad.geometry.contour import points_of, xy
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.model.check import Check
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.spec import Length, Spec

_STEP = 0.5  # mm: fixing holes lie on a grid, so that they can be marked out


class CentrodePlates(Spec):
    """The material of the wheels."""

    thickness: Length = 6.0
    """Of every plate."""
    width: Length = 12.0
    """The least depth of a ring or a sector behind its edge or its teeth, and the width of the rod plate."""
    pin: Length = 4.0
    """The diameter of the holes at M and N, and of the fixing holes."""


@dataclass(frozen=True, eq=False)
class Wheels:
    """`rod` lies on the moving wheel, in the same frame."""

    fixed: Part
    moving: Part
    rod: Part | None
    check: Check

    @property
    def parts(self) -> list[Part]:
        return [self.fixed, self.moving, *([self.rod] if self.rod else [])]


def drilled(shapes: Sequence[WheelShape], rod: float, centers: Array, plates: CentrodePlates, output: Output) -> Wheels:
    """`centers` are places in the fixed wheel that are worth a hole, such as those of circular guides."""
    fixed_room, moving_room = (shape.polygon(0.01).buffer(-0.75 * plates.pin) for shape in shapes)
    ends, pin = np.array([0, rod], complex), plates.pin

    def part(name: str, shape: WheelShape, holes: Array) -> Part:
        drills = (Outline.circle(pin / 2, hole) for hole in holes)
        return Part(name, output, shape.outline, (*shape.holes, *drills), plates.thickness)

    fixings = centers if _fit(centers, fixed_room, pin) else _fixing(fixed_room, pin)
    pinned = not _fit(ends, moving_room, pin)
    holes = _dowels(moving_room, rod, pin) if pinned else ends
    plate, message = None, "M and N are holes in the moving wheel"
    if pinned and len(holes):
        every = np.concatenate([ends, holes])
        edge = rounded_hull(shapely.multipoints(xy(every)).convex_hull, max(plates.width / 2, pin))[0]
        plate = part("rod", WheelShape(Outline([edge.curve()])), every)
        message = "M and N are not both inside the moving wheel, so they are holes in a rod plate that is pinned to it"
    purposes = {"fix the fixed wheel": fixings, "carry M and N": holes}
    if missing := [purpose for purpose, found in purposes.items() if not len(found)]:
        message = f"there is no room for holes that {' or '.join(missing)}; use a smaller part.pin"
    check = Check("holes", "warn" if missing else "pass", message)
    return Wheels(part("fixed", shapes[0], fixings), part("moving", shapes[1], holes), plate, check)


def _dowels(room: shapely.Geometry, rod: float, pin: float) -> Array:
    """Two places near M and N, and clear of them, at which to pin a plate to the moving wheel; or none."""
    if room.is_empty or rod < 1.25 * pin:
        return np.zeros(0)
    joints = shapely.multipoints([[0, 0], [rod, 0]])
    near = joints.buffer(joints.distance(room) + max(rod, 8 * pin))
    return _fixing((room & near) - joints.buffer(1.5 * pin), pin)


def _fit(pair: Array, room: shapely.Geometry, pin: float) -> bool:
    return len(pair) == 2 and abs(pair[1] - pair[0]) > 1.25 * pin and shapely.contains_xy(room, xy(pair)).all()


def _fixing(room: shapely.Geometry, pin: float) -> Array:
    """Two places far apart and well inside the room, or none."""
    for margin in (3 * pin, pin, pin / 2, _STEP):
        points = points_of(room.buffer(-max(margin, _STEP)).convex_hull)
        points = _STEP * np.round(points / _STEP)
        apart = abs(points[:, None] - points)
        if apart.max(initial=0) > (1.25 * pin if margin == _STEP else 4 * pin):
            return points[list(np.unravel_index(apart.argmax(), apart.shape))]
    return np.zeros(0)
