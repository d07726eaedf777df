"""The outline of the area that some plates sweep, grown by a clearance.

A plate is its skeleton grown by a radius, so its sweep is the sweep of that skeleton grown by the same radius.
Both steps are unions of polygons, finer than the tolerance. Lines and arcs are then fitted to the result.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_arcs
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.search import expand_counts
from mechcad.geometry.subdivision import Pieces
from mechcad.kit.plates import KitPlate
from mechcad.linkages.kinematics import LinkageKinematics

_POLYGON_FRACTION = 0.1  # of the tolerance, which each approximation by polygons may use
_FIT_FRACTION = 0.6  # of the tolerance, which is left for fitting the arcs
_COARSE_SAGITTA = 0.05  # mm
_FIRST_STRIDE = 16  # the poses start from every 16th sample of the motion
_POSES_PER_STRIP = 16
_MAX_POSES = 30_000
_MAX_REFINEMENTS = 8
_INTERIOR_MARGIN = 4 * _COARSE_SAGITTA  # what lies this far inside a coarse sweep is surely inside the true one
_SLIVER_WIDTH = 10  # in errors of a polygon, as area over perimeter: a narrower ring may be only a crack
_MIN_REGION_WIDTH = 100  # in sagittas, as area over perimeter: the sweep of a bar that slides along itself is narrower
_CORNER_CHORDS = 3  # a polygon has a true corner where it turns by more than this many chords of an arc do
_MAX_TANGENT_OFFSET = 6  # in sagittas: how far a tangent may stray from a polygon's side, over that side's length


def swept_outline(
    kinematics: LinkageKinematics, plates: Sequence[KitPlate], clearance: float, tolerance: float
) -> list[Contour]:
    """Closed contours, smallest first, so that a cutter meets any hole before the outline round it."""
    sagitta = _POLYGON_FRACTION * tolerance
    regions = []
    for plate in plates:
        # A coarse sweep shows which stretches of which sides lie well inside, and so need no fine one.
        coarse_poses = _sample_poses(kinematics, plate, _COARSE_SAGITTA)
        interior = _sweep(plate.skeleton, coarse_poses, shapely.Polygon(), sagitta).buffer(-_INTERIOR_MARGIN)
        swept = _sweep(plate.skeleton, _sample_poses(kinematics, plate, sagitta), interior, sagitta)
        regions.append(_grow(swept, plate.radius + clearance, sagitta))
    rings = shapely.get_rings(shapely.get_parts(shapely.union_all(regions)))
    radius = min(plate.radius for plate in plates) + clearance
    contours = [_fit_ring(ring, radius, tolerance) for ring in rings if not _is_sliver(ring, tolerance)]
    return sorted((contour.anticlockwise() for contour in contours), key=lambda contour: contour.area)


def _is_sliver(ring: shapely.LinearRing, error: float) -> bool:
    """Whether a ring is so narrow that it may be only a crack between polygons which each have this error."""
    return bool(shapely.Polygon(ring).area <= _SLIVER_WIDTH * error * ring.length)


def _sample_poses(kinematics: LinkageKinematics, plate: KitPlate, sagitta: float) -> SampledPoses:
    """Enough poses that no corner of the skeleton strays more than the sagitta from its chord between two."""
    corners = points_of(plate.skeleton.convex_hull)
    inputs = kinematics.sample_inputs[::_FIRST_STRIDE]
    for _ in range(_MAX_REFINEMENTS):
        ends = kinematics.sampled_poses(plate.name, inputs).carry(corners)
        middles = kinematics.sampled_poses(plate.name, (inputs[1:] + inputs[:-1]) / 2).carry(corners)
        sagittas = abs(middles - (ends[1:] + ends[:-1]) / 2).max(axis=1)
        divisions = np.ceil(np.sqrt(np.maximum(sagittas / sagitta, 1))).astype(int)
        if divisions.max() == 1 or divisions.sum() > _MAX_POSES:
            break
        span, step = expand_counts(divisions)
        inputs = np.append(inputs[span] + np.diff(inputs)[span] * step / divisions[span], inputs[-1])
    return kinematics.sampled_poses(plate.name, inputs)


def _sweep(
    skeleton: shapely.Geometry, poses: SampledPoses, interior: shapely.Geometry, sagitta: float
) -> shapely.Geometry:
    """The union of an `interior` that is known, the skeleton in its first pose, and what each of its sides sweeps."""
    first_pose = poses[np.zeros(1, int)].placed(skeleton)[0]
    pieces = [interior, first_pose.buffer(sagitta, 1)]
    last = len(poses) - 1
    strips = np.minimum(np.arange(0, last, _POSES_PER_STRIP)[:, None] + np.arange(_POSES_PER_STRIP + 1), last)
    shapely.prepare(interior)
    for line in shapely.get_parts(skeleton.exterior if isinstance(skeleton, shapely.Polygon) else skeleton):
        for start_path, end_path in pairwise(poses.carry(points_of(line)).T):
            starts, ends = start_path[strips], end_path[strips]
            outside = ~shapely.contains(interior, _convex_hulls(np.hstack([starts, ends])))
            pieces += _sweep_side(starts[outside], ends[outside], sagitta / 4)
    return shapely.union_all(pieces)


def _sweep_side(starts: Array, ends: Array, min_width: float) -> Iterator[shapely.Geometry]:
    """What one side sweeps, from a row of the positions of its two ends for each strip of poses.

    Where both ends keep moving across it in the same direction, the strip is one polygon. Otherwise each step is two
    wedges, which meet at the point of the side that does not move across. A side that only slides along itself
    sweeps `min_width` each way.
    """
    sides = ends - starts
    directions = sides[:, :-1] + sides[:, 1:]
    directions /= abs(directions)
    start_moves, end_moves = ((np.diff(path) * directions.conj()).imag for path in (starts, ends))
    moves = np.hstack([start_moves, end_moves])
    polygons = shapely.polygons(xy(np.hstack([starts, ends[:, ::-1]])))
    is_simple = ((moves > min_width).all(axis=1) | (moves < -min_width).all(axis=1)) & shapely.is_valid(polygons)
    yield from polygons[is_simple]

    rest = ~is_simple
    pivot_fractions = np.where(start_moves * end_moves < 0, start_moves / (start_moves - end_moves), 0.5)[rest]
    pivots_before = starts[rest, :-1] + sides[rest, :-1] * pivot_fractions
    pivots_after = starts[rest, 1:] + sides[rest, 1:] * pivot_fractions
    across = min_width * directions[rest][..., None, None] * np.array([1j, -1j])
    for path in (starts[rest], ends[rest]):
        wedges = np.stack([path[:, :-1], path[:, 1:], pivots_before, pivots_after], axis=-1)
        yield from _convex_hulls((wedges[..., None] + across).reshape(-1, 8))


def _convex_hulls(rows: Array) -> Array:
    """The convex hull of each row of points."""
    return np.asarray(shapely.convex_hull(shapely.linestrings(xy(rows))))


def _chord_angle(radius: float, sagitta: float) -> float:
    """The angle of an arc whose chord has this sagitta."""
    return float(np.sqrt(8 * sagitta / radius))


def _sides_and_turns(corners: Array) -> tuple[Array, Array]:
    """The side of a polygon that leaves each corner, and the angle by which the polygon turns left there."""
    sides = np.roll(corners, -1) - corners
    return sides, np.angle(sides / np.roll(sides, 1))


def _grow(region: shapely.Geometry, radius: float, sagitta: float) -> shapely.Geometry:
    """The Minkowski sum with a disc, as a strip along each side and a fan round each corner.

    Shapely's own buffer would first smooth away shallow hollows.
    """
    has_area = region.area > _MIN_REGION_WIDTH * sagitta * region.length
    pieces = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))):
        if has_area and _is_sliver(ring, sagitta):
            pieces.append(shapely.Polygon(ring).buffer(0))
            continue
        corners = points_of(ring.simplify(sagitta / 2))[:-1]
        sides, turns = _sides_and_turns(corners)
        divisions = np.maximum(np.ceil(turns / _chord_angle(radius, sagitta)), 1).astype(int)
        corner, step = expand_counts(divisions + 1)
        headings = np.angle(sides[corner]) + turns[corner] * (step / divisions[corner] - 1)
        inner = corners[corner]
        outer = inner - 1j * radius * np.exp(1j * headings)
        pieces += list(_convex_hulls(np.column_stack([inner, outer, np.roll(outer, -1), np.roll(inner, -1)])))
    return shapely.union_all([region.buffer(2 * sagitta, 1), *(piece for piece in pieces if piece.area > 0)])


def _fit_ring(ring: shapely.LinearRing, radius: float, tolerance: float) -> Contour:
    """The polygon has a true corner only where it turns far more than it does round an arc of the least `radius`."""
    sagitta = _POLYGON_FRACTION * tolerance
    points = points_of(ring.simplify(sagitta / 2))[:-1]
    _, turns = _sides_and_turns(points)
    corners = np.flatnonzero(abs(turns) > _CORNER_CHORDS * _chord_angle(radius, sagitta))
    if len(corners):
        spans = pairwise([*corners, corners[0] + len(points)])
        curves = [_smooth_polyline(points[np.arange(a, b + 1) % len(points)], 0, tolerance) for a, b in spans]
    else:
        curves = [_smooth_polyline(np.concatenate([points[-1:], points, points[:2]]), 1, tolerance)]
    return fit_arcs(Pieces(curves), _FIT_FRACTION * tolerance, closed=True)


def _smooth_polyline(points: Array, trim: int, tolerance: float) -> Curve:
    """A polyline without its first and last `trim` points, with a direction that changes smoothly along it."""
    sides = np.diff(points)
    distances = np.append(0, np.cumsum(abs(sides)))
    # The curve keeps close to every side, so beside a long one it must run nearly parallel to it.
    arriving, leaving = np.append(sides[0], sides), np.append(sides, sides[-1])
    longer = np.where(abs(arriving) > abs(leaving), arriving, leaving)
    max_angle = _MAX_TANGENT_OFFSET * _POLYGON_FRACTION * tolerance / abs(longer)
    angles = np.clip(np.angle(np.gradient(points, distances) / longer), -max_angle, max_angle)
    directions = np.exp(1j * (np.angle(longer) + angles))

    def function(s: Array, order: int) -> Jet:
        return Jet([np.interp(s, distances, values) for values in (points, directions)[: order + 1]])

    return Curve(function, distances[[trim, -1 - trim]])
