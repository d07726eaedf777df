"""The outline of all that some plates pass over, grown by a clearance.

A plate is its skeleton grown by a radius, so its sweep is the sweep of that skeleton grown by the same radius.
Both steps are unions of polygons, finer than the tolerance; lines and arcs are then fitted to the result.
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
from mechcad.geometry.search import runs
from mechcad.geometry.subdivision import Pieces
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.kit.plates import LinkPlate

_FINE = 0.1  # the share of the tolerance that each approximation by polygons may use
_ROUGH = 0.05  # millimetres
_RUN = 16  # poses that are tested together for lying inside the rough sweep
_MOST_POSES = 30_000


def swept_outline(
    kinematics: LinkageKinematics, plates: Sequence[LinkPlate], clearance: float, tolerance: float
) -> list[Contour]:
    """Closed contours, smallest first, so that a cutter meets any hole before the outline round it."""
    fine, regions = _FINE * tolerance, []
    for plate in plates:
        # A rough sweep shows which stretches of which sides lie well inside, and so need no fine one.
        core = _sweep(plate.skeleton, _poses(kinematics, plate, _ROUGH), shapely.Polygon(), fine).buffer(-4 * _ROUGH)
        sweep = _sweep(plate.skeleton, _poses(kinematics, plate, fine), core, fine)
        regions.append(_grown(sweep, plate.radius + clearance, fine))
    rings = shapely.get_rings(shapely.get_parts(shapely.union_all(regions)))
    rings = [ring for ring in rings if shapely.Polygon(ring).area > 10 * tolerance * ring.length]
    radius = min(plate.radius for plate in plates) + clearance
    contours = [_fitted(ring, radius, tolerance) for ring in rings]
    return sorted((contour.anticlockwise() for contour in contours), key=lambda contour: contour.area)


def _poses(kinematics: LinkageKinematics, plate: LinkPlate, sagitta: float) -> SampledPoses:
    """So many that no corner of the skeleton strays further than `sagitta` from its chord between two."""
    inputs, corners = kinematics.sample_inputs[::16], points_of(plate.skeleton.convex_hull)

    def at(inputs: Array) -> SampledPoses:
        return kinematics.sampled_poses(plate.name, inputs)

    for _ in range(8):
        paths, middles = at(inputs).carry(corners), at((inputs[1:] + inputs[:-1]) / 2).carry(corners)
        strays = abs(middles - (paths[1:] + paths[:-1]) / 2).max(axis=1)
        counts = np.ceil(np.sqrt(np.maximum(strays / sagitta, 1))).astype(int)
        if counts.max() == 1 or counts.sum() > _MOST_POSES:
            break
        span, step = runs(counts)
        inputs = np.append(inputs[span] + np.diff(inputs)[span] * step / counts[span], inputs[-1])
    return at(inputs)


def _sweep(skeleton: shapely.Geometry, poses: SampledPoses, core: shapely.Geometry, fine: float) -> shapely.Geometry:
    """The skeleton in its first pose, and what each of its sides passes over, outside a `core` that is known."""
    pieces = [core, poses[np.zeros(1, int)].placed(skeleton)[0].buffer(fine, 1)]
    last = len(poses.origins) - 1
    runs_of_poses = np.minimum(np.arange(0, last, _RUN)[:, None] + np.arange(_RUN + 1), last)
    shapely.prepare(core)
    for line in shapely.get_parts(skeleton.exterior if isinstance(skeleton, shapely.Polygon) else skeleton):
        for a, b in pairwise(poses.carry(points_of(line)).T):
            a, b = a[runs_of_poses], b[runs_of_poses]
            wanted = ~shapely.contains(core, _hulls(np.hstack([a, b])))
            pieces += _strips(a[wanted], b[wanted], fine / 4)
    return shapely.union_all(pieces)


def _strips(a: Array, b: Array, hair: float) -> Iterator[shapely.Geometry]:
    """What a side from `a` to `b` passes over, in each run of poses. One that only slides leaves a hair's breadth.

    Where both ends keep going the same way a run is one strip. Otherwise each step is two wedges that meet at the
    point of the side that does not move across.
    """
    way = (b - a)[:, :-1] + (b - a)[:, 1:]
    way /= abs(way)
    a_side, b_side = ((np.diff(end) * way.conj()).imag for end in (a, b))
    strips, sides = shapely.polygons(xy(np.hstack([a, b[:, ::-1]]))), np.hstack([a_side, b_side])
    plain = ((sides > hair).all(axis=1) | (sides < -hair).all(axis=1)) & shapely.is_valid(strips)
    yield from strips[plain]
    a, b, way, a_side, b_side = (each[~plain] for each in (a, b, way, a_side, b_side))
    pivot = np.where(a_side * b_side < 0, a_side / (a_side - b_side), 0.5)
    middles = [a[:, k] + (b - a)[:, k] * pivot for k in (slice(-1), slice(1, None))]
    for end in (a, b):
        corners = np.stack([end[:, :-1], end[:, 1:], *middles], axis=-1)
        yield from _hulls((corners[..., None] + hair * way[..., None, None] * np.array([1j, -1j])).reshape(-1, 8))


def _hulls(rows: Array) -> Array:
    """The convex hull of each row of points."""
    return np.asarray(shapely.convex_hull(shapely.linestrings(xy(rows))))


def _grown(region: shapely.Geometry, radius: float, fine: float) -> shapely.Geometry:
    """A buffer would first smooth away shallow hollows, so each side and each corner is grown for itself."""
    pieces, step = [], np.sqrt(8 * fine / radius)
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))):
        if shapely.Polygon(ring).area < 10 * fine * ring.length and region.area > 100 * fine * region.length:
            pieces.append(shapely.Polygon(ring).buffer(0))
            continue
        points = points_of(ring.simplify(fine / 2))[:-1]
        sides = np.roll(points, -1) - points
        turns = np.angle(sides / np.roll(sides, 1))
        steps = np.maximum(np.ceil(turns / step), 1).astype(int)
        corner, k = runs(steps + 1)
        share = k / steps[corner] - 1
        inner = points[corner]
        outer = inner - 1j * radius * np.exp(1j * (np.angle(sides[corner]) + turns[corner] * share))
        quads = np.column_stack([inner, outer, np.roll(outer, -1), np.roll(inner, -1)])
        pieces += list(_hulls(quads))
    return shapely.union_all([region.buffer(2 * fine, 1), *(piece for piece in pieces if piece.area > 0)])


def _fitted(ring: shapely.LinearRing, radius: float, tolerance: float) -> Contour:
    """The polygon is smooth wherever it turns no more at a vertex than the tightest round corner does."""
    points = points_of(ring.simplify(_FINE * tolerance / 2))[:-1]
    sharpest = 3 * np.sqrt(8 * _FINE * tolerance / radius)
    sides = np.roll(points, -1) - points
    corners = np.flatnonzero(abs(np.angle(sides / np.roll(sides, 1))) > sharpest)
    if not len(corners):
        curves = [_smooth(np.concatenate([points[-1:], points, points[:2]]), 1, tolerance)]
    else:
        ends = pairwise([*corners, corners[0] + len(points)])
        curves = [_smooth(points[np.arange(first, last + 1) % len(points)], 0, tolerance) for first, last in ends]
    return fit_arcs(Pieces(curves), 0.6 * tolerance, closed=True)


def _smooth(points: Array, trim: int, tolerance: float) -> Curve:
    """A polyline without its first and last `trim` points, with a direction that changes smoothly along it."""
    sides = np.diff(points)
    distances = np.append(0, np.cumsum(abs(sides)))
    # The curve keeps close to every side, so beside a long one it must run nearly parallel to it.
    before, after = np.append(sides[0], sides), np.append(sides, sides[-1])
    longer = np.where(abs(before) > abs(after), before, after)
    leeway = 6 * _FINE * tolerance / abs(longer)
    lean = np.clip(np.angle(np.gradient(points, distances) / longer), -leeway, leeway)
    directions = np.exp(1j * (np.angle(longer) + lean))

    def function(s: Array, order: int) -> Jet:
        return Jet([np.interp(s, distances, values) for values in (points, directions)[: order + 1]])

    return Curve(function, distances[[trim, -1 - trim]])
