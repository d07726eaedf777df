"""Smooth or toothed wheels for a segment of the centrodes: their outlines, their holes, and their checks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import shapely

from mechcad.errors import GeometryError
from mechcad.gears.centrodes.design import Centrodes
from mechcad.gears.centrodes.path_error import check_path_error, smooth_wheel_poses, toothed_wheel_poses
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.gears.centrodes.segments import RollingSegment
from mechcad.gears.checks import MeshChecks
from mechcad.gears.form import tooth_form
from mechcad.gears.mesh import GearMesh
from mechcad.gears.rolling import MeshError, PitchCurve
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.geometry import shapes
from mechcad.geometry.buffer import rounded_hull
from mechcad.geometry.clearance import polygons_overlap
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.inputs.curves import Circle
from mechcad.kit.dowels import farthest_pair
from mechcad.model.check import Check, advised, failures
from mechcad.model.part import Part
from mechcad.model.solution import Figure
from mechcad.model.units import Units

_MAX_BLOCK_SLOPE = np.radians(55)  # an edge that slopes less than this from its chord can stand on a block
_NEARLY_CONVEX = 0.9  # the fraction of its convex hull that a sector must fill to be closed by its chord
_RING_ROUNDING = 1e-3  # mm by which a ring may be too thin before its radius is rounded up to the next millimetre
_SHORTEN = "choose a shorter stretch, or a smaller module"

_CONTACT_DEPTH = 0.02  # mm by which wheels may overlap and still only touch
_SAGITTA = _CONTACT_DEPTH / 4  # of the polygons that stand for them, whose error must be well within that
_COLLISION_POSES = 73
_JAMMING_CHECKS = {"teeth", "interference", "play", "clash"}

_MAX_RATIO_DENOMINATOR = 200  # of two closed wheels' numbers of teeth, in lowest terms
_PERIMETER_ERROR = 1e-4  # mm by which their perimeters may miss that ratio

_ROOM_SAGITTA = 0.01  # mm; for a polygon that only tells where a hole may lie
_HOLE_GRID = 0.5  # mm; fixing holes lie on a grid, so that they can be marked out
# These are in diameters of the pin, from the centre of a hole.
_MIN_EDGE_DISTANCE = 0.75
_MIN_HOLE_SPACING = 1.25
_GOOD_HOLE_SPACING = 4  # which is worth moving the holes nearer to the edge for
_DOWEL_CLEARANCE = 1.5  # from M and N
_DOWEL_REACH = 8  # from M and N, or a rod's length if that is more, so that the rod plate stays small


@dataclass(frozen=True, eq=False)
class WheelShape:
    """A wheel before it is drilled: a disc, a ring or a sector. It has no axis, so it has no hub."""

    outline: Outline
    holes: tuple[Outline, ...] = ()

    @classmethod
    def smooth(cls, pitch: PitchCurve, width: float) -> WheelShape:
        curve = pitch.curve
        return cls._behind_edge(pitch, [curve], curve(np.linspace(curve.start, curve.end, 401)), width)

    @classmethod
    def toothed(cls, teeth: GearTeeth, width: float, tolerance: float) -> WheelShape:
        shape = cls._behind_edge(teeth.pitch, teeth.edge, teeth.root_points, width)
        if not shape.polygon(tolerance).is_valid:
            raise MeshError("with its teeth a wheel would overlap itself", advice=_SHORTEN)
        return shape

    @classmethod
    def _behind_edge(cls, pitch: PitchCurve, edge: Sequence[Curve], root_points: Array, width: float) -> WheelShape:
        """`root_points` run along the root of the working edge, and the material is `width` deep behind them."""
        if pitch.is_ring:
            center = points_of(shapely.envelope(shapely.multipoints(xy(root_points))).centroid)[0].round(1)
            radius = np.ceil(abs(root_points - center).max() + width - _RING_ROUNDING)
            return cls(Outline.circle(radius, center), (Outline(edge),))
        if pitch.curve.closed:
            return cls(Outline(edge))
        return cls(Outline([*edge, *_sector_back(edge, root_points, pitch.side, width)]))

    def polygon(self, sagitta: float) -> shapely.Polygon:
        outer, *holes = (xy(edge.contour(sagitta).flattened(sagitta)) for edge in (self.outline, *self.holes))
        return shapely.Polygon(outer, holes)


@dataclass(frozen=True, eq=False)
class WheelParts:
    """`rod` is a plate that carries M and N where the moving wheel cannot. It is in that wheel's coordinates."""

    fixed: Part
    moving: Part
    rod: Part | None

    def as_list(self) -> list[Part]:
        return [part for part in (self.fixed, self.moving, self.rod) if part]


@dataclass(frozen=True, eq=False)
class Wheels:
    """The wheels of one segment, with what was measured on them. There are no `parts` if the teeth cannot be made."""

    segment: RollingSegment
    parts: WheelParts | None
    checks: list[Check]
    figures: dict[str, Figure] = field(default_factory=dict)

    @property
    def jam(self) -> bool:
        return any(check.name in _JAMMING_CHECKS for check in failures(self.checks))


@dataclass(frozen=True, eq=False)
class WheelBuilder:
    """Builds and checks the wheels of one segment. `guides` are those of M and N, as they are drawn."""

    design: Centrodes
    rod: RodMotion
    segment: RollingSegment
    guides: Sequence[Sequence[Contour]]
    units: Units

    def build(self) -> Wheels:
        if self.design.module is None:
            return self._build_smooth()
        try:
            return self._build_toothed(self._fit_module(self.design.module))
        except MeshError as error:
            check = error.as_check(self._describe_input)
        except GeometryError as error:
            check = advised(Check("teeth", "fail", str(error)), "use a smaller module")
        return Wheels(self.segment, None, [check])

    def _build_smooth(self) -> Wheels:
        fixed, moving = (WheelShape.smooth(pitch, self.design.part.width) for pitch in self.segment.pitch_curves)
        parts, holes = drill_wheels(fixed, moving, self.rod.length, self.design)
        poses = smooth_wheel_poses(self.segment, parts.fixed, parts.moving)
        path_error = check_path_error(poses, self.rod.length, self.guides, self.design, self.units)
        checks = [holes, self._check_collision(parts), path_error]
        return Wheels(self.segment, parts, checks, {"redraw_error_mm": path_error.value})

    def _build_toothed(self, module: float) -> Wheels:
        design = self.design
        mesh = GearMesh.of(self.segment.fixed.curve, self.segment.moving.curve, tooth_form(design, module, self.units))
        fixed, moving = (WheelShape.toothed(teeth, design.part.width, design.output.tolerance) for teeth in mesh.wheels)
        parts, holes = drill_wheels(fixed, moving, self.rod.length, design)
        meshing = MeshChecks(mesh, (parts.fixed, parts.moving), design.limits, self.units, self._describe_input)
        # The transmission error is infinite where the teeth come out of mesh, which their own checks report.
        slip = design.backlash / 2 + min(float(abs(meshing.transmission_errors).max()), module)
        poses = toothed_wheel_poses(self.segment, slip)
        path_error = check_path_error(poses, self.rod.length, self.guides, design, self.units)
        figures: dict[str, Figure] = {
            "module_mm": module,
            "fixed_teeth": mesh.wheels[0].count,
            "moving_teeth": mesh.wheels[1].count,
            **meshing.figures(),
            "redraw_error_mm": path_error.value,
        }
        checks = [holes, *meshing.checks(), self._check_collision(parts), path_error]
        return Wheels(self.segment, parts, checks, figures)

    def _fit_module(self, module: float) -> float:
        """The nearest module that gives every closed wheel a whole number of teeth."""
        perimeters = [pitch.curve.end for pitch in self.segment.pitch_curves if pitch.curve.closed]
        if not perimeters:
            return module
        first, last = perimeters[0], perimeters[-1]
        ratio = Fraction(first / last).limit_denominator(_MAX_RATIO_DENOMINATOR)
        if abs(ratio * last - first) > _PERIMETER_ERROR:
            problem = f"the wheels' perimeters are in the ratio {first / last:.6g} to 1, which no whole teeth fit"
            raise MeshError(problem, advice="choose a stretch of less than a turn")
        largest_module = first / ratio.numerator / np.pi
        return float(largest_module / max(1, round(largest_module / module)))

    def _check_collision(self, parts: WheelParts) -> Check:
        """This covers the whole of each wheel, since a sector's corner may swing round against its mate."""
        rolled = _first_collision(self.segment, parts.fixed.polygon(_SAGITTA), parts.moving.polygon(_SAGITTA))
        if rolled is None:
            return Check("clash", "pass", "the exported wheels roll without a collision")
        check = Check("clash", "fail", f"the wheels collide at {self._describe_input(rolled)}")
        return advised(check, "choose a shorter stretch")

    def _describe_input(self, rolled: float) -> str:
        return f"input {self.rod.input.text(self.segment.input_at(rolled), self.units)}"


def rolls_freely(segment: RollingSegment, width: float) -> bool:
    """Whether a segment's smooth wheels both exist, and touch only at the pole."""
    try:
        fixed, moving = (WheelShape.smooth(pitch, width).polygon(_SAGITTA) for pitch in segment.pitch_curves)
    except GeometryError:
        return False
    return bool(fixed.is_valid and moving.is_valid and _first_collision(segment, fixed, moving) is None)


def _first_collision(segment: RollingSegment, fixed: shapely.Polygon, moving: shapely.Polygon) -> float | None:
    """The first distance rolled at which two wheels overlap, if they do."""
    rolled = np.linspace(0, segment.length, _COLLISION_POSES)
    overlaps = polygons_overlap(fixed, moving.buffer(-_CONTACT_DEPTH), segment.poses(rolled))
    return float(rolled[overlaps.argmax()]) if overlaps.any() else None


def _sector_back(edge: Sequence[Curve], root_points: Array, side: int, width: float) -> list[Curve]:
    """The curves that close an open working edge, from its end to its start. `side` is that of `PitchCurve`.

    A shallow edge stands on a block. A deep one is filled in to its chord if it is convex, and is otherwise a strip.
    """
    first = complex(edge[0](edge[0].start))
    last = complex(edge[-1](edge[-1].end))
    chord = last - first
    inward = 1j * side * chord / abs(chord)
    depths = ((root_points - first) / inward).real
    slopes = abs(np.angle(np.diff(root_points) / chord))

    def straight_back(corner_depths: Array) -> list[Curve]:
        """A corner that would be only just behind the chord is left out."""
        corners = (np.array([last, first]) + inward * corner_depths)[corner_depths > width / 4]
        return [Contour.polyline([last, *corners, first]).curve()]

    if slopes.max() < _MAX_BLOCK_SLOPE:
        return straight_back(np.full(2, depths.max() + width))
    bulges_outward = depths.mean() < 0
    is_convex = bulges_outward and _is_nearly_convex(root_points)
    back = None if is_convex else _offset_curve(root_points, side * width)
    if back is not None:
        return [shapes.segment(last, complex(back(back.start))), back, shapes.segment(complex(back(back.end)), first)]
    if not bulges_outward:
        raise MeshError("a sector would overlap itself", advice=_SHORTEN)
    # An end that met the chord at a slant would be a thin wedge.
    return straight_back(width * np.cos(slopes[[-1, 0]]))


def _is_nearly_convex(points: Array) -> bool:
    enclosed = shapely.polygons(xy(points))
    return bool(enclosed.is_valid and enclosed.area > _NEARLY_CONVEX * enclosed.convex_hull.area)


def _offset_curve(points: Array, distance: float) -> Curve | None:
    """A spline at about this distance to the left of the points, from the last to the first, if there is room."""
    line = shapely.line_merge(shapely.offset_curve(shapely.linestrings(xy(points)), distance), directed=True)
    if not isinstance(line, shapely.LineString) or line.is_closed or line.length < 1:
        return None
    count = int(np.clip(2 * line.length / abs(distance), 13, 60))
    samples = shapely.line_interpolate_point(line, np.linspace(1, 0, count), normalized=True)
    return shapes.through(points_of(samples), degree=3)


def drill_wheels(
    fixed: WheelShape, moving: WheelShape, rod_length: float, design: Centrodes
) -> tuple[WheelParts, Check]:
    """The parts with their holes, and the check that there was room for those.

    The fixing holes are at the centres of two circular guides, if they fit there. M and N are holes in the moving
    wheel if they fit, and are otherwise in a rod plate that is dowelled to it.
    """
    pin = design.part.pin
    fixed_room, moving_room = (
        shape.polygon(_ROOM_SAGITTA).buffer(-_MIN_EDGE_DISTANCE * pin) for shape in (fixed, moving)
    )

    def drill(name: str, shape: WheelShape, centers: Array) -> Part:
        holes = [Outline.circle(pin / 2, center) for center in centers]
        return Part(name, design.output, shape.outline, (*shape.holes, *holes), design.part.thickness)

    pivots = np.array([complex(*guide.center) for guide in design.guides or () if isinstance(guide, Circle)])
    fixed_holes = pivots if _pair_fits(pivots, fixed_room, pin) else _place_hole_pair(fixed_room, pin)

    joints = np.array([0, rod_length], complex)
    joints_fit = _pair_fits(joints, moving_room, pin)
    moving_holes = joints if joints_fit else _place_dowels(moving_room, joints, pin)
    plate = None
    if len(moving_holes) and not joints_fit:
        plate_holes = np.concatenate([joints, moving_holes])
        edge = rounded_hull(shapely.multipoints(xy(plate_holes)).convex_hull, max(design.part.width / 2, pin))[0]
        plate = drill("rod", WheelShape(Outline([edge.curve()])), plate_holes)

    parts = WheelParts(drill("fixed", fixed, fixed_holes), drill("moving", moving, moving_holes), plate)
    return parts, _check_holes(fixed_holes, moving_holes, has_plate=plate is not None)


def _check_holes(fixed_holes: Array, moving_holes: Array, *, has_plate: bool) -> Check:
    purposes = {"mount the fixed wheel": fixed_holes, "carry M and N": moving_holes}
    missing = [purpose for purpose, holes in purposes.items() if not len(holes)]
    if missing:
        finding = f"there is no room for the holes that {' or '.join(missing)}"
        return advised(Check("holes", "warn", finding), "use a smaller part.pin")
    if has_plate:
        message = "M and N are not both inside the moving wheel, so they are holes in a rod plate that is pinned to it"
        return Check("holes", "pass", message)
    return Check("holes", "pass", "M and N are holes in the moving wheel")


def _pair_fits(centers: Array, room: shapely.Geometry, pin: float) -> bool:
    """Whether these are two holes that clear each other. `room` is the region in which a centre may lie."""
    return _spacing(centers) > _MIN_HOLE_SPACING * pin and bool(shapely.contains_xy(room, xy(centers)).all())


def _spacing(centers: Array) -> float:
    return float(abs(centers[1] - centers[0])) if len(centers) == 2 else 0.0


def _place_dowels(room: shapely.Geometry, joints: Array, pin: float) -> Array:
    """Two holes that pin the rod plate to the moving wheel, near M and N but clear of them; or none."""
    rod_length = _spacing(joints)
    if room.is_empty or rod_length < _MIN_HOLE_SPACING * pin:
        return np.zeros(0)
    points = shapely.multipoints(xy(joints))
    near = points.buffer(points.distance(room) + max(rod_length, _DOWEL_REACH * pin))
    return _place_hole_pair((room & near) - points.buffer(_DOWEL_CLEARANCE * pin), pin)


def _place_hole_pair(room: shapely.Geometry, pin: float) -> Array:
    """Two holes that are far apart, and as far inside the room as that allows; or none."""
    for margin in (3 * pin, pin, pin / 2, _HOLE_GRID):
        # A margin of one step of the grid keeps a rounded centre inside the room.
        centers = farthest_pair(room.buffer(-max(margin, _HOLE_GRID)), _HOLE_GRID)
        min_spacing = _MIN_HOLE_SPACING if margin == _HOLE_GRID else _GOOD_HOLE_SPACING
        if _spacing(centers) > min_spacing * pin:
            return centers
    return np.zeros(0)
