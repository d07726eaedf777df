"""One assembly of a chain in motion, as a function of its input in radians."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.continuation import Branch, StalledError, linearised, trace_both_ways
from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.model.units import degrees
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.rssr import best_up, coupler_placement, rocker_angle
from mechcad.spatial.vectors import carried

_NEAR_CHANGE = 0.02  # the share of their usual hold on the angles that the equations keep near a change point


@dataclass(frozen=True, eq=False)
class Loop:
    """The whole curve of poses through one assembly, and the stretch of it that turning the first joint reaches.

    The stretch runs between the arc lengths `ends`. That of a crank which `turns` fully is one whole cycle.
    """

    chain: SpatialChain
    branch: Branch
    ends: Array
    turns: int

    @classmethod
    def through(cls, chain: SpatialChain, angles: Array) -> Loop:
        try:
            branch = trace_both_ways(chain.equations, angles, np.eye(len(angles))[0], periods=TURN, inside=chain.holds)
        except StalledError as error:
            where = f" at input {degrees(error.point[0])}" if error.point is not None else ""
            raise GeometryError(f"{error}{where}, where several motions meet; change a length slightly") from None
        dead = branch.dead_points(0)
        if branch.closed and not len(dead):
            return cls(chain, branch, branch.lengths[[0, -1]], round(branch.points[-1, 0] / TURN))
        if branch.closed:
            stops = np.append(dead - branch.length, dead)
        else:
            stops = np.append(dead, intervals_where(lambda s: chain.holds(branch.rough(s)[0]), branch.lengths[[0, -1]]))
        return cls(chain, branch, np.array([stops[stops < 0].max(), stops[stops > 0].min()]), 0)

    @cached_property
    def reach(self) -> Array:
        """The least and the greatest input."""
        return np.array([-np.inf, np.inf]) if self.turns else self.branch.jets(self.ends, 0)[0].value

    def reaches(self, inputs: Array) -> Array:
        """Which inputs are short of the dead points, at which the rates have no bound."""
        return np.asarray((self.reach[0] + 1e-9 < inputs) & (inputs < self.reach[1] - 1e-9))

    @property
    def change_points(self) -> Array:
        """The inputs on the stretch at which another motion crosses this one, or passes within any real play."""
        jacobians = linearised(self.branch.equations, self.branch.points)[1]
        strengths = np.linalg.svd(jacobians, compute_uv=False)[:, len(self.chain.hinges) - 2]
        s = self.branch.change_points
        for k in np.argsort(strengths)[: np.count_nonzero(strengths < _NEAR_CHANGE * strengths.max())]:
            apart = abs(s - self.branch.lengths[k])
            if np.minimum(apart, self.branch.length - apart).min(initial=np.inf) > 0.2:
                s = np.append(s, self.branch.lengths[k])
        if self.branch.closed:
            s = self.ends[0] + (s - self.ends[0]) % self.branch.length
        return self.branch.jets(s[(self.ends[0] <= s) & (s <= self.ends[1])], 0)[0].value

    @cached_property
    def gain(self) -> Array:
        """What one cycle adds to each angle."""
        turns = np.round((self.branch.points[-1] - self.branch.points[0]) / TURN)
        return np.asarray(TURN * turns * bool(self.turns))

    def angles(self, inputs: Array, order: int) -> list[Jet]:
        """The angle of each revolute joint."""
        laps = np.floor(inputs / (TURN * self.turns)) if self.turns else np.zeros(np.shape(inputs))
        found = self._in_first_cycle(inputs - laps * self.gain[0], order)
        return [angle + laps * gain for angle, gain in zip(found, self.gain, strict=True)]

    @cached_property
    def _in_first_cycle(self) -> Callable[[Array, int], list[Jet]]:
        if not self.chain.has_idle_link or len(self.branch.change_points):
            return self.branch.driven_by(0, *self.ends)
        # The trace only says which of the two closed-form answers belongs to this assembly.
        table = self.branch.rough(np.linspace(self.ends[0], self.ends[1], 16 * len(self.branch.lengths)))[0]

        def closed_form(inputs: Array, order: int) -> list[Jet]:
            crank = Jet.variable(inputs, order)
            return [crank, rocker_angle(self.chain, crank, np.interp(inputs, *table.T))]

        return closed_form

    def stations(self, low: float, high: float, count: int) -> Array:
        """Rising inputs over one cycle at most, close together where the joints move fast."""
        s = np.linspace(self.ends[0], self.ends[1], 2048)
        if self.turns:  # two cycles, from the one that holds `low`
            s = 2 * s + np.floor(low / self.gain[0]) * self.branch.length
        inputs = self.branch.rough(s)[0][:, 0]
        first, last = np.interp([low, high], inputs, s)
        return np.concatenate([[low], np.interp(np.linspace(first, last, count)[1:-1], s, inputs), [high]])


@dataclass(frozen=True, eq=False)
class SpatialConfiguration:
    """The angles of the revolute joints, and the placement of each moving link from the given pose."""

    chain: SpatialChain
    angles: list[Jet]
    links: list[Jet]

    def center(self, joint: int) -> Jet:
        """A joint's point, or the point at which two levers touch."""
        if self.chain.levers and joint == self.chain.cut:
            return self.chain.contact(*self.links).point
        return carried(self.links[max(joint - 1, 0)], self.chain.points[joint])


@dataclass(frozen=True, eq=False)
class SpatialKinematics:
    """A loop, run from one input to another within its reach."""

    loop: Loop
    start: float
    end: float

    @property
    def chain(self) -> SpatialChain:
        return self.loop.chain

    @property
    def cycles(self) -> float:
        return abs(self.end - self.start) / (TURN * self.loop.turns) if self.loop.turns else 0.0

    @property
    def repeats(self) -> bool:
        return bool(self.cycles > 0.5 and abs(self.cycles - round(self.cycles)) < 1e-9)

    def stations(self, count: int) -> Array:
        """Rising inputs over the range, but over one cycle at most."""
        low, high = sorted((self.start, self.end))
        return self.loop.stations(low, low + (high - low) / max(self.cycles, 1), count)

    @cached_property
    def breaks(self) -> Array:
        """For a search over the whole movement."""
        return self.stations(17)

    @property
    def change_points(self) -> Array:
        """Those within the range, in its first cycle."""
        low, high, inputs = self.breaks[0] - 1e-6, self.breaks[-1] + 1e-6, self.loop.change_points
        if self.loop.turns:
            inputs = low + (inputs - low) % self.loop.gain[0]
        return np.sort(inputs[(low <= inputs) & (inputs <= high)])

    def pose(self, inputs: Array, order: int = 0) -> SpatialConfiguration:
        angles = self.loop.angles(inputs, order)
        before, after = self.chain.halves(angles)
        idle = [coupler_placement(self.chain, before[-1], after[0], self._up)] if self.chain.has_idle_link else []
        return SpatialConfiguration(self.chain, angles, [*before, *idle, *after])

    def placements(self, inputs: Array) -> Array:
        """Plain matrices of shape (links + 1, inputs, 4, 4). The ground comes first, so link k is at k + 1."""
        return self._placements(tuple(inputs.tolist()))

    @cached_property
    def _placements(self) -> Callable[[tuple[float, ...]], Array]:
        """Remembers its last answer, since every body of a scene asks in turn for the same inputs."""

        @lru_cache(maxsize=1)
        def placements(inputs: tuple[float, ...]) -> Array:
            links = [link.value for link in self.pose(np.array(inputs)).links]
            return np.array([np.broadcast_to(np.eye(4), links[0].shape), *links])

        return placements

    @cached_property
    def _up(self) -> Array:
        (crank,), (rocker,) = self.chain.halves(self.loop.angles(self.stations(73), 0))
        return best_up(self.chain, crank, rocker)
