"""The smallest size at which a cam meets several demands together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from mechcad.cams.analysis.forces import Forces
from mechcad.cams.keys.limits import JAMMING_PRESSURE_ANGLE
from mechcad.cams.kinematics.drive import CamContact, CamFollowerPair
from mechcad.cams.kinematics.measures import measure
from mechcad.cams.motion.lift import Lift
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import grid, minimum

if TYPE_CHECKING:
    from mechcad.cams.common import Cam

SMALLEST = 0.5
NECKING = 0.8
"""The pressure angle, in radians, below which the flanks of a lobe cannot meet."""

_LARGEST = 1e5
_SURVEY = 512
_NECK = 0.5  # the narrowest that a lobe may be at its foot


@dataclass(frozen=True, eq=False)
class Holes:
    """The `rims` of the holes that a cam must hold, and the `wall` to leave round them."""

    rims: Sequence[Contour] = ()
    wall: float = 0.0

    def distance(self, points: Array) -> Array:
        return np.asarray(np.min([rim.distance(points) for rim in self.rims], axis=0))

    def lie_inside(self, surface: Array) -> bool:
        """Of a closed chain of points that crosses none of them."""
        corners = np.array([rim.points[0] for rim in self.rims])
        return bool(shapely.contains_xy(shapely.Polygon(xy(surface)), xy(corners)).all())


@dataclass(frozen=True, eq=False)
class _Constraints:
    """The pressure angle is in radians."""

    pressure_angle: float
    radius: float
    hollow: float
    holes: Holes
    reach: float  # a surface that stays beyond this radius leaves the wall round every hole
    forces: Forces | None = None
    stress: float = np.inf

    def margins(self, drives: Sequence[CamFollowerPair], inputs: Array, lift: Jet, *, all_round: bool = False) -> Array:
        """For each input, the least margin of any demand, as a number of order 1; negative where one is not met.

        Inputs that go `all_round` the cam also show whether the holes lie inside it, and whether it is in one piece.
        """
        margins = np.full(inputs.shape, np.inf)
        for drive in drives:
            touch = drive.contact(inputs, lift)
            sharpness = np.minimum(np.arctan((touch.radius - self.radius) / 50), (touch.hollow - self.hollow) / 50)
            margins = np.minimum(margins, np.minimum(self.pressure_angle - abs(touch.pressure_angle), sharpness))
            if self.forces:
                stress = self.forces.stress(drive, touch, self.forces.work(inputs, lift))
                margins = np.minimum(margins, np.arctan(1 - stress / self.stress))
            if drive.side > 0 and (near := abs(touch.point) < self.reach).any():
                surface = drive.feed.on_cam(touch.point, inputs)
                margins[near] = np.minimum(margins[near], (self.holes.distance(surface[near]) - self.holes.wall) / 50)
                if all_round and margins.min() >= 0 and not self.holes.lie_inside(surface):
                    margins[near] = -1
            if all_round and drive.side > 0 and self.holes.rims and len(seats := drive.seats()):
                wall = self.holes.distance(seats).min() - drive.guide.radius
                margins = np.minimum(margins, (wall - self.holes.wall) / 50)
            if all_round and drive.guide.radius and margins.min() >= 0 and _has_neck(drive, touch, inputs):
                margins[:] = -1
        return np.where(np.isnan(margins), -np.pi, margins)


def _has_neck(drive: CamFollowerPair, touch: CamContact, inputs: Array) -> bool:
    """Whether two flanks of a tall, narrow lobe run into each other."""
    if abs(touch.pressure_angle).max() < NECKING or not drive.lift.repeats or drive.lift.steps[1]:
        return False
    shape = shapely.make_valid(shapely.Polygon(xy(drive.feed.on_cam(touch.point, inputs))))
    return bool(shapely.get_num_geometries(shape.buffer(-_NECK / 2)) > 1)


@dataclass(frozen=True)
class _SizeCandidate:
    """If no size `meets` the demands, this is the one that comes nearest."""

    value: float
    meets: bool


@dataclass(frozen=True, eq=False)
class Sizing:
    """`family` gives a cam's surfaces for any size between `low` and `high`.

    `remedy` words a size as a change to the design, and `otherwise` is the advice when no size will do.
    With `forces`, a stated contact stress is among the demands. No size is advised that reaches past `room`.
    """

    design: Cam
    lift: Lift
    family: Callable[[float], Sequence[CamFollowerPair]]
    low: float
    high: float
    holes: Holes
    remedy: Callable[[float], str]
    forces: Forces | None
    otherwise: str = "no size meets every limit, so spread the steepest lift over a longer angle"
    room: float = np.inf

    def automatic(self) -> float:
        """The smallest that meets the rules of thumb too; failing that the nearest, unless it breaks a stated limit."""
        wished = self._smallest(self._demands("pressure_angle", "curvature_radius", "wall"))
        if wished.meets:
            return wished.value
        needs = self._demands()
        inputs = np.union1d(grid(self.lift.breaks, _SURVEY), self._tightest(needs, wished.value))
        needed = self._smallest(needs)
        return needed.value if needed.meets and self._surveyed(needs, inputs)(wished.value) < 0 else wished.value

    def advice(self, limit: str) -> str:
        """The cure for undercut leaves no knife edge in its place, if any size can."""
        size = self._smallest(self._demands("curvature_radius" if limit == "undercut" else limit))
        if limit == "undercut" and not size.meets:
            size = self._smallest(self._demands())
        works = size.meets and all(measure(drive).reach.high < self.room for drive in self.family(size.value))
        return f"{self.remedy(size.value)} would pass" if works else self.otherwise

    def _demands(self, *thumbs: str) -> _Constraints:
        """What the design states and what any cam needs, with the rules of thumb that are named."""
        limits, follower, mill = self.design.limits, self.design.follower, self.design.mill
        angle = limits.steepest(follower) if "pressure_angle" in thumbs else limits.pressure_angle
        radius = limits.sharpest(follower) if "curvature_radius" in thumbs else limits.curvature_radius
        wall = self.holes.wall if "wall" in thumbs else limits.wall or 0.01
        hollow = max(limits.hollow_radius or 0.0, mill.cutter_radius if mill else 0.0)
        reach = max((abs(rim.flattened(0.01)).max() + wall + 1 for rim in self.holes.rims), default=0.0)
        angle = np.radians(angle or JAMMING_PRESSURE_ANGLE - 1)
        demands = _Constraints(angle, radius or 0.0, hollow, Holes(self.holes.rims, wall), reach)
        if self.forces is None or limits.contact_stress is None:
            return demands
        # The roller's own curvature sets a floor under the stress. A limit below it is left to fail its check.
        stressed = replace(demands, forces=self.forces, stress=limits.contact_stress)
        return stressed if self._smallest(stressed).meets else demands

    def _tightest(self, demands: _Constraints, size: float) -> Array:
        """Inputs that close in on the least margins: those that a search for the very least ends with."""
        drives, tried = self.family(size), []

        def margins(inputs: Array) -> Array:
            tried.append(inputs)
            return demands.margins(drives, inputs, self.lift(inputs, 2))

        return np.append(minimum(margins, self.lift.breaks, _SURVEY).at, tried[-1])

    def _surveyed(self, demands: _Constraints, inputs: Array) -> Callable[[float], float]:
        lift = self.lift(inputs, 2)
        return cache(lambda size: float(demands.margins(self.family(size), inputs, lift, all_round=True).min()))

    def _smallest(self, demands: _Constraints) -> _SizeCandidate:
        """Solves on a survey of inputs, adds those at which the answer is truly tightest, and solves again."""
        from scipy.optimize import brentq

        low, inputs = self.low * (1 + 1e-9), grid(self.lift.breaks, _SURVEY)
        growing = low * 3.0 ** np.arange(np.log(max(_LARGEST / low, 3)) / np.log(3) + 1)
        margin = self._surveyed(demands, inputs)
        below, above = _bracket(margin, np.linspace(low, self.high, 49)[:-1] if np.isfinite(self.high) else growing)
        if margin(above) < 0:
            return _SizeCandidate(above, meets=False)
        size = below if margin(below) >= 0 else float(brentq(margin, below, above, rtol=1e-6))
        for _ in range(8):
            inputs, rough = np.union1d(inputs, self._tightest(demands, size)), size
            margin = self._surveyed(demands, inputs)
            below, above = _bracket(margin, np.maximum(rough * np.array([0.99999, 1.001, 1.01, 1.1, 2]), low))
            if margin(above) < 0:
                return _SizeCandidate(above, meets=False)
            size = below if margin(below) >= 0 else float(brentq(margin, below, above, xtol=1e-9))
            if size < rough * 1.0001:  # so near that the tightest places have not moved
                break
        return _SizeCandidate(float(np.ceil(size * 1e7 - 0.01) / 1e7), meets=True)


def _bracket(margin: Callable[[float], float], trials: Array) -> tuple[float, float]:
    """A size that fails and a larger one that passes. If none passes, the one that comes nearest, twice."""
    for _ in range(4):
        found = []
        for k, size in enumerate(trials):
            found.append(margin(size))
            if found[-1] >= 0:
                return float(trials[max(k - 1, 0)]), float(size)
        k = int(np.argmax(found))
        best, trials = float(trials[k]), np.linspace(trials[max(k - 1, 0)], trials[min(k + 1, len(trials) - 1)], 17)
    return best, best
