"""The smallest base radius at which a cam meets several demands together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.cams.contact import Contact, contact, rest_position
from mechcad.cams.follower import Guide
from mechcad.cams.laws import Law
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import grid, minimum

SMALLEST = 0.5
LARGEST = 1e5


@dataclass(frozen=True, eq=False)
class Demands:
    """The pressure angle is in radians. `wall` is to be left round the `holes`."""

    pressure_angle: float
    radius: float
    hollow: float
    wall: float
    holes: tuple[Contour, ...]

    def margins(self, touch: Contact, turn: Array) -> Array:
        """For each angle, the least margin of any demand, as a number of order 1; negative where one is not met."""
        margins = np.minimum(
            self.pressure_angle - abs(touch.pressure_angle), np.arctan((touch.radius - self.radius) / 50)
        )
        margins = np.minimum(margins, (touch.hollow - self.hollow) / 50)
        surface = touch.point / turn
        for hole in self.holes:
            if abs(surface).min() < hole.distance(0) + hole.length / 2 + self.wall:
                margins = np.minimum(margins, (hole.distance(surface) - self.wall) / 50)
        return np.asarray(np.nan_to_num(margins, nan=-np.pi))

    def holes_inside(self, touch: Contact, turn: Array) -> bool:
        corners = np.array([hole.points[0] for hole in self.holes], complex)
        if abs(touch.point).min() > abs(corners).max(initial=0):
            return True
        return bool(shapely.contains_xy(shapely.Polygon(xy(touch.point / turn)), corners.real, corners.imag).all())


@dataclass(frozen=True)
class Size:
    """If no radius `meets` the demands, this is the one that comes nearest."""

    base_radius: float
    meets: bool


def base_radii(guide: Guide, stroke: float) -> tuple[float, float]:
    """The base radii between which the follower can rest on the cam, and can rise by its stroke."""
    low, high = guide.reaches
    if np.isfinite(high):
        top = guide.pose(Jet.constant(max(guide.highest - stroke, 0.0), 0))
        origin = complex(top.origin.value)
        high = (origin / complex(np.exp(1j * top.angle.value))).imag if guide.flat else abs(origin)
    return max(low - guide.radius, 0.0), float(high) - guide.radius


def smallest_base(guide: Guide, sense: int, lift: Law, stroke: float, demands: Demands) -> Size:
    """Solves on a survey of angles, adds the angle at which the answer is truly worst, and solves again."""
    from scipy.optimize import brentq

    def margins(base: float, angles: Array, heights: Jet, *, whole: bool = False) -> Array:
        touch, turn = contact(guide, sense, angles, heights + rest_position(guide, base)), np.exp(1j * sense * angles)
        found = demands.margins(touch, turn)
        return np.minimum(found, -1.0) if whole and not demands.holes_inside(touch, turn) else found

    def surveyed(angles: Array) -> Callable[[float], float]:
        heights = lift(angles, 2)
        return lambda base: float(margins(base, angles, heights, whole=True).min())

    low, high = base_radii(guide, stroke)
    low = max(low * (1 + 1e-9), SMALLEST)
    trials = (
        np.linspace(low, high, 49)[:-1] if np.isfinite(high) else low * 2.0 ** np.arange(np.log2(LARGEST / low) + 1)
    )
    angles = grid(lift.breaks, 720)
    below, above, meets = _bracket(surveyed(angles), trials)
    for _ in range(6):
        margin = surveyed(angles)
        if not meets or margin(above) < 0:
            above = above * (1 + 1e-3) if meets else above
            if not meets or margin(above) < 0:
                return Size(above, meets=False)
        base = below if margin(below) >= 0 else float(brentq(margin, below, above, xtol=1e-10))
        worst = minimum(lambda t, base=base: margins(base, t, lift(t, 2)), lift.breaks)  # type: ignore[misc]
        if worst.value > -1e-11:
            break
        below, angles = base, np.sort(np.append(angles, worst.at))
    return Size(float(np.ceil(base * 1e7 - 0.01) / 1e7), meets=True)


def _bracket(margin: Callable[[float], float], trials: Array) -> tuple[float, float, bool]:
    """A radius that fails and a larger one that passes. The range that passes may be narrow, or empty."""
    for _ in range(4):
        found = []
        for k, base in enumerate(trials):
            found.append(margin(base))
            if found[-1] >= 0:
                return float(trials[max(k - 1, 0)]), float(base), True
        k = int(np.argmax(found))
        best, trials = float(trials[k]), np.linspace(trials[max(k - 1, 0)], trials[min(k + 1, len(trials) - 1)], 17)
    return best, best, False
