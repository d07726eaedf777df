"""Follows a linkage by continuation, each way from one assembled pose, as far as its input can drive it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from mechcad.geometry.continuation import Branch, StalledError, trace
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton
from mechcad.linkages.kinematics import Configuration, PositionSolver
from mechcad.linkages.loops import LoopEquations

_FAR = 25.0  # a slider this many times the linkage's size from where it began is on its way to infinity
_PAST = 1e-3  # how far to go beyond the goal, so as to notice a change point just there


@dataclass(frozen=True, order=True)
class _Stop:
    length: float
    obstacle: str = ""
    at_dead_point: bool = False


@dataclass(frozen=True, eq=False)
class BranchRun:
    """One way from a pose, to the input `reach`, which is at the arc length `length` of the branch.

    `obstacle` says what stops it there, if anything does, and `at_dead_point` whether that is a dead point.
    A walk that stalled has no branch.
    """

    loops: LoopEquations
    branch: Branch | None
    length: float
    reach: float
    obstacle: str = ""
    at_dead_point: bool = False

    @property
    def change_points(self) -> Array:
        """As inputs."""
        if self.branch is None or not len(self.branch.change_points):
            return np.zeros(0)
        laps = np.arange(ceil(self.length / self.branch.length))[:, None] * self.branch.length
        places = (self.branch.change_points + laps).ravel()
        return _inputs(self.loops, self.branch, places[places <= self.length + _PAST])


def follow_branch(loops: LoopEquations, start: Array, goal: float) -> BranchRun:
    """From the unknowns `start` towards the input `goal`."""
    scale = loops.scales[loops.input]
    sense = 1 if goal / scale > start[loops.input] else -1
    toward = sense * np.eye(len(start))[loops.input]
    try:
        branch = trace(loops.equations, start, toward, periods=loops.periods, inside=_until(loops, start, goal, sense))
    except StalledError as stall:
        point = start if stall.point is None else stall.point
        return BranchRun(loops, None, 0.0, point[loops.input] * scale, _stall(loops, point))
    stops = [*_dead_points(loops, branch), *_guide_ends(loops, branch), *_escapes(loops, branch)]
    stop = min(stops, default=_Stop(branch.length))
    length = stop.length
    if branch.closed and not stops:
        first, last = branch.points[[0, -1], loops.input]
        length *= ceil((goal / scale - first) / (last - first) + _PAST)
    return BranchRun(
        loops, branch, length, float(_inputs(loops, branch, np.array(length))), stop.obstacle, stop.at_dead_point
    )


def solver_along(walks: list[BranchRun], start: Array) -> PositionSolver:
    """From one walk, or from a falling and a rising one that set out from the unknowns `start`."""
    loops = walks[0].loops
    scale = loops.scales[loops.input]
    solvers = [each.branch.driven_by(loops.input, 0, each.length) for each in walks if each.branch]

    def configurations(inputs: Array, order: int) -> Configuration:
        scaled = np.asarray(inputs) / scale
        later = (scaled >= start[loops.input]) & (len(solvers) > 1)
        terms = np.empty((len(start), order + 1, *scaled.shape))
        for solver, chosen in zip(solvers, (~later, later), strict=False):
            if chosen.any():
                terms[:, :, chosen] = [jet.terms for jet in solver(scaled[chosen], order)]
        return loops.configuration([Jet([term / scale**k for k, term in enumerate(each)]) for each in terms])

    return configurations


def _stall(loops: LoopEquations, unknowns: Array) -> str:
    for track, slide in zip(loops.chain.sliders, loops.slides(unknowns), strict=True):
        if track.corners.size and abs(track.guide(track.corners) - track.guide(slide)).min() < 1e-3:
            return f"{track.joint} meets a corner of its guide on {track.on}, which needs rounding"
    return "the motion has no one way on"


def _inputs(loops: LoopEquations, branch: Branch, places: Array) -> Array:
    return np.asarray(branch.jets(places, 0)[loops.input].value * loops.scales[loops.input])


def _until(loops: LoopEquations, start: Array, goal: float, sense: int) -> Callable[[Array], bool]:
    """Goes on while the input still advances, short of the goal, with every joint on its guide."""
    reached = [sense * start[loops.input]]

    def inside(unknowns: Array) -> bool:
        reached.append(sense * unknowns[loops.input])
        advancing = reached[-2] < reached[-1] < sense * goal / loops.scales[loops.input] + _PAST
        return bool(advancing and not _overrun(loops, unknowns).any() and not _escaped(loops, unknowns - start).any())

    return inside


def _overrun(loops: LoopEquations, unknowns: Array) -> Array:
    """By how much each track's parameter is past an end of its guide."""
    ends = [
        (-np.inf, np.inf) if track.straight or track.guide.closed else (track.guide.start, track.guide.end)
        for track in loops.chain.sliders
    ]
    slides = loops.slides(unknowns)
    return np.asarray(slides - np.clip(slides, *np.reshape(ends, (-1, 2)).T))


def _escaped(loops: LoopEquations, change: Array) -> Array:
    straight = np.array([track.straight for track in loops.chain.sliders], bool)
    return np.asarray(straight & (abs(loops.slides(change)) > _FAR * loops.chain.size))


def _dead_points(loops: LoopEquations, branch: Branch) -> list[_Stop]:
    rates = branch.tangents[:, loops.input]
    if (rates * rates[0] > 0).all():
        return []
    stops = []
    for place in branch.dead_points(loops.input)[:1]:
        moving = loops.moved(np.array([jet.d(1) for jet in branch.jets(place, 1)]))
        stops.append(_Stop(place, f"{moving} come to a dead point", at_dead_point=True))
    return stops


def _guide_ends(loops: LoopEquations, branch: Branch) -> list[_Stop]:
    stops = []
    for track, overrun in zip(loops.chain.sliders, _overrun(loops, branch.points[-1]), strict=True):
        if overrun:
            unknown = len(loops.chain.moving_links) + track.number
            place = _passing(branch, unknown, branch.points[-1, unknown] - overrun / loops.scales[unknown])
            stops.append(_Stop(place, f"{track.joint} comes to the end of its guide on {track.on}"))
    return stops


def _passing(branch: Branch, unknown: int, value: float) -> float:
    """Where, in the last step of a branch, an unknown passes a value."""
    sense = np.sign(branch.points[-1, unknown] - value)
    before, after = branch.lengths[-2:-1], branch.lengths[-1:]
    return float(bracketed_newton(lambda s, order: (branch.jets(s, order)[unknown] - value) * sense, before, after)[0])


def _escapes(loops: LoopEquations, branch: Branch) -> list[_Stop]:
    escaped = _escaped(loops, branch.points[-1] - branch.points[0])
    return [
        _Stop(branch.length, f"{track.joint} runs off towards infinity")
        for track, gone in zip(loops.chain.sliders, escaped, strict=True)
        if gone
    ]
