"""The motion of a rod whose ends slide on two guides, traced through its reversals and change points."""

from collections.abc import Callable, Sequence

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.centrodes.guides import Rail, between_corners, bounded, corners, first_place
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.geometry.continuation import Branch, Equations, StalledError, newton_solve, nullity, trace_both_ways
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import bracketed_newton, merged
from mechcad.model.check import Check
from mechcad.model.context import Context

Unknowns = Callable[[Array, int], list[Jet]]
"""The place on each guide and the rod's angle, against the input."""

_ANGLE = 2
_ONLY_JUST = "only just joins the guides, and so jams between them; change its length a little"
_ASIDE = 0.3  # how far from a change point its ways are looked for
_STEADY = 0.02  # the least share of the motion that must be turning, for the rod's angle to serve as the input


def rod_glide(curves: Sequence[Curve], rod: float, rough: Array | None, context: Context) -> RodMotion:
    guides = bounded(curves, rod)
    places = first_place(guides, rod, rough, context.units)
    size = max(rod, *(guide.length / (2 * TURN) for guide in guides))
    smooth = [between_corners(guide, at) for guide, at in zip(guides, places, strict=True)]
    rails = [Rail(curve, curve.length / (curve.end - curve.start) / size) for curve in smooth]
    if any(len(corners(guide)) for guide in guides):
        message = "a guide has corners, where the pole jumps, so the motion stops at one; start chooses the stretch"
        context.notes.append(Check("guides", "warn", message))
    heading = np.angle(guides[1](places[1]) - guides[0](places[0]))
    branch = _traced(rails, rod, size, np.append(places * [rail.scale for rail in rails], heading), context)
    unknowns, ends, label = _by_input(branch, *_extent(branch, rails))

    def pose(t: Array, order: int) -> Pose:
        m, _, angle = unknowns(t, order)
        return Pose(rails[0].at(m), angle)

    breaks = merged(ends, *(_passing(unknowns, k, rail, ends) for k, rail in enumerate(rails)))
    return RodMotion(Motion(pose, breaks), rod, (guides[0], guides[1]), label=label)


def _traced(rails: Sequence[Rail], rod: float, size: float, guess: Array, context: Context) -> Branch:
    def equations(unknowns: Sequence[Jet]) -> list[Jet]:
        m, n, angle = unknowns
        gap = (rails[1].at(n) - rails[0].at(m) - angle.cis() * rod) / size
        return [gap.real, gap.imag]

    def inside(point: Array) -> bool:
        return all(rail.holds(point[k]) for k, rail in enumerate(rails))

    start = newton_solve(equations, guess)
    if not np.isfinite(start).all() or nullity(equations, start) != 1:
        start = _off_change_point(equations, guess, rails, context)
    try:
        periods = [*(rail.period for rail in rails), TURN]
        return trace_both_ways(equations, start, np.array([1e-3, 1e-6, 1]), periods=periods, inside=inside)
    except StalledError as error:
        m = complex(rails[0].at(Jet([(start if error.point is None else error.point)[0]])).value)
        raise DesignError(f"the rod jams with M near {context.units.point(m)}: {error}", "guides") from None


def _off_change_point(equations: Equations, point: Array, rails: Sequence[Rail], context: Context) -> Array:
    """A start on one of the ways out of a change point: if there is one, where the rod turns and both ends move."""
    near = newton_solve(equations, point + _ASIDE * np.vstack([np.eye(3), -np.eye(3), 1 - 2 * np.eye(3)]))
    near = near[np.isfinite(near).all(axis=1)]
    near = near[(nullity(equations, near) == 1) & (np.linalg.norm(near - point, axis=1) > _ASIDE / 10)]
    if not len(near):
        raise DesignError(_ONLY_JUST, "rod")
    ways = (near - point) / np.linalg.norm(near - point, axis=1, keepdims=True)
    best = abs(ways).min(axis=1).round(3).argmax()
    other = abs(ways @ ways[best]).argmin()

    def ends(k: np.intp) -> str:
        return " and ".join(
            context.units.point(complex(rail.at(Jet([at])).value)) for rail, at in zip(rails, near[k], strict=False)
        )

    if abs(ways[other] @ ways[best]) < 0.99:
        message = f"the rod starts at a change point, and takes the way with M and N at {ends(best)}"
        context.notes.append(Check("start", "warn", f"{message}; a start at {ends(other)} gives the other"))
    return np.asarray(near[best])


def _extent(branch: Branch, rails: Sequence[Rail]) -> tuple[float, float]:
    """The arc lengths between which both ends are on their guides."""
    if branch.closed:
        return 0.0, branch.length

    def on_guides(s: Array) -> Array:
        m, n, _ = branch.jets(s, 0)
        return np.asarray(rails[0].holds(m.value) & rails[1].holds(n.value))

    found = intervals_where(on_guides, branch.lengths[[0, -1]], 512)
    if not len(found):
        raise DesignError(_ONLY_JUST, "rod")
    start, end = found[abs(np.clip(0, *found.T)).argmin()]
    margin = 1e-7 * (end - start)  # past its end a guide is straight, which would bend the centrodes there
    return start + margin, end - margin


def _by_input(branch: Branch, start: float, end: float) -> tuple[Unknowns, Array, str]:
    """The input is the rod's angle if that only grows, and otherwise the progress of the motion, as one turn."""
    rough, tangents = branch.rough(np.linspace(start, end, 8 * len(branch.lengths)))
    if (tangents[:, _ANGLE] > _STEADY).all():
        ends = branch.jets([start, end], 0)[_ANGLE].value
        if not branch.closed:
            return branch.driven_by(_ANGLE, start, end), ends, "Rod angle"
        first = TURN * np.ceil(rough[0, _ANGLE] / TURN - 0.5)
        driven = branch.driven_by(_ANGLE, -branch.length, 2 * branch.length)
        return driven, first + np.array([0, TURN * np.round(np.ptp(ends) / TURN)]), "Rod angle"
    rate = (end - start) / TURN

    def unknowns(t: Array, order: int) -> list[Jet]:
        s = Jet.variable(t, order) * rate + start
        return [jet.compose(s) for jet in branch.jets(s.value, order)]

    return unknowns, np.array([0, TURN]), "Progress"


def _passing(unknowns: Unknowns, k: int, rail: Rail, ends: Array) -> Array:
    """The inputs at which one end of the rod passes a break of its guide."""
    if len(rail.curve.breaks) == 2:
        return np.zeros(0)
    t = np.linspace(ends[0], ends[1], 1024 + 32 * len(rail.curve.breaks))
    along = unknowns(t, 0)[k].value / rail.scale
    marks = rail.curve.between(along.min(), along.max()).breaks[1:-1] * rail.scale
    span = np.searchsorted(marks, along * rail.scale)
    step = np.flatnonzero(np.diff(span))
    rising, wanted = span[step + 1] > span[step], marks[np.minimum(span[step], span[step + 1])]
    return bracketed_newton(lambda at, order: unknowns(at, order)[k] - wanted, t[step + ~rising], t[step + rising])
