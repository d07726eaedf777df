"""Finds every stretch of an algebraic curve, by sweeping a slanted line across the plane.

The line meets the curve in the real roots of one polynomial. Their number changes, or two of them meet, only where
the discriminant is zero. Between those places the k-th root is therefore one smooth strand, whatever nodes, cusps
and separate ovals the curve has.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyval2d

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.model.spec import LARGEST
from mechcad.model.units import Units
from mechcad.synthesis.algebra.elimination import real_roots, resultant
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.polynomial import Polynomial, roots_of_rows
from mechcad.synthesis.algebra.strands import joined
from mechcad.synthesis.window import Window, empty_window_error

_SLANTS = np.array([3, -5, 7, -9, 11, -1, 13, -15, 17]) / 16  # more than any degree, so one avoids every asymptote
_SHARES = (1 - np.cos(np.linspace(0, np.pi, 601))) / 2  # crowded at the ends, where a strand may turn back


def trace_branches(equation: Equation, window: Window | None, units: Units) -> list[Curve]:
    """The curve's separate stretches inside the window, longest first. Without one, an endless curve is cut short."""
    sweeps = _sweeps(equation)
    if window is not None and (curves := _closest(sweeps, window)):
        return curves
    if not (curves := _closest(sweeps, sweeps[0].usual_window())):
        raise DesignError("has no real points, or only isolated ones, so there is nothing to draw", "equation")
    if window is not None:
        raise empty_window_error(
            Window.around(np.concatenate([Window.around_curve(curve).corners for curve in curves]), 0.05), units
        )
    return curves


def branches_in(equation: Equation, window: Window) -> list[Curve]:
    """As `branches`, but there may be none."""
    return _closest(_sweeps(equation), window)


def usual_window(equation: Equation) -> Window:
    return _sweeps(equation)[0].usual_window()


def _sweeps(equation: Equation) -> list[_SweepLine]:
    """At the slants farthest from any asymptote, so that no root runs to infinity."""
    ways, leading = _SLANTS + 1j, np.fliplr(equation.polynomial.table()).diagonal()
    units, powers = ways / abs(ways), np.arange(len(leading))[:, None]
    across = abs(leading @ (units.real**powers * units.imag ** powers[::-1])).round(12)
    best = np.argsort(-across, kind="stable")[:3]
    return [_SweepLine(equation, complex(ways[k])) for k in best if across[k] >= across.max() / 10]


def _closest(sweeps: list[_SweepLine], window: Window) -> list[Curve]:
    """A line that nearly runs along the curve at a singular point loses digits there; another slant is then tried."""
    closest, least = list[Curve](), np.inf
    for sweep in sweeps:
        strands = sweep.strands(window)
        curves = joined(strands) if strands else []
        miss = max((sweep.equation.distance(curve(grid(curve.breaks))).max() for curve in curves), default=0.0)
        if miss < least:
            closest, least = curves, miss
        if least < 1e-6 * window.size:
            break
    return closest


@dataclass(frozen=True, eq=False)
class _SweepLine:
    """The line at the place u holds the points `u + v * way`."""

    equation: Equation
    way: complex

    def place(self, points: Array) -> Array:
        return np.asarray(points.real - points.imag * self.way.real)

    @cached_property
    def _resultants(self) -> list[Polynomial]:
        """The discriminant, and then one for each root of the equation."""
        slanted = self.equation.polynomial.seen_from(0j, 1, self.way)
        others = [slanted.derivative("y"), *(each.seen_from(0j, 1, self.way) for each in self.equation.radicands)]
        return [resultant(slanted, other, "y") for other in others]

    @cached_property
    def events(self) -> Array:
        """The places at which the line touches the curve, meets a singular point, or meets the end of a root."""
        return _places(self._resultants)

    @cached_property
    def near_misses(self) -> Array:
        """Where the discriminant dips: there two strands may all but meet, as at a node that rounding has opened."""
        return _places([self._resultants[0].derivative("x")])

    def usual_window(self) -> Window:
        """Round the whole of a bounded curve, and round the bends of an endless one."""
        table = self.equation.polynomial.seen_from(0j, 1, self.way).table()
        if len(self.events) > 1:
            inner = np.linspace(self.events[:-1], self.events[1:], 33).ravel()
            outer = self.events[[0, -1]] + np.ptp(self.events) * np.array([-1, 1])
            points, beyond = (self._real_points(table, places) for places in (inner, outer))
            if len(points) and np.ptp(points.real) + np.ptp(points.imag) > 1e-6:
                return Window.around_bulk(points, 0.75) if len(beyond) else Window.around(points, 0.25)
        degree = len(table) - 1
        sizes = np.array([abs(np.fliplr(table).diagonal(degree - k)).max() for k in range(degree + 1)])
        reach = min(2 * ((sizes[:-1] / sizes[-1]) ** (1 / np.arange(degree, 0, -1))).max() or 50.0, LARGEST)
        return Window(-reach * (1 + 1j), reach * (1 + 1j))

    def _real_points(self, table: Array, places: Array) -> Array:
        found = roots_of_rows(polyval(places, table).T)
        points = (places[:, None] + found.real * self.way)[found.imag == 0]
        return np.asarray(points[self.equation.holds(points)])

    def strands(self, window: Window) -> list[Array]:
        """Rows of points, each from one event or edge of the window to the next."""
        center, size = window.center, window.size
        table = self.equation.polynomial.seen_from(center, size, size * self.way).table()
        sides, crossings = self.place(window.corners), self.place(_crossings(self.equation.polynomial, window))
        cuts = np.sort(np.clip([*sides, *crossings, *self.events, *self.near_misses], sides.min(), sides.max()))
        strands = []
        for low, high in pairwise((cuts - self.place(np.array(center))) / size):
            if high - low > 1e-8:
                for u, v in _rows(table, low + (high - low) * _SHARES):
                    points = center + size * (u + v * self.way)
                    middle = points[[len(points) // 2]]
                    if (window.contains(middle) & self.equation.holds(middle)).all():
                        strands.append(points)
        return strands


def _places(polynomials: list[Polynomial]) -> Array:
    found = np.unique([root for polynomial in polynomials for root in real_roots(polynomial, 2.0**-40)])
    return found[abs(found) < LARGEST]


def _rows(table: Array, u: Array) -> list[Array]:
    """For each real root between two events, its places and values, without those that rounding has spoilt."""

    def sound(u: Array, v: Array) -> Array:
        slope = np.hypot(*(polyval2d(u, v, polyder(table, axis=axis)) for axis in (0, 1)))
        return np.asarray(polyval2d(abs(u), abs(v), abs(table)) < 1e7 * slope)

    found = roots_of_rows(polyval(u, table).T)
    real, ends, inner = found.imag == 0, found[[0, -1]], np.arange(1, len(u) - 1)
    inner = inner[real[inner].sum(axis=1) == np.sort(real[inner].sum(axis=1))[len(inner) // 2]]
    rows = []
    for v in np.sort(found[inner][real[inner]].real.reshape(len(inner), -1)).T:
        if (kept := sound(u[inner], v)).sum() > 2:
            tips = ends[[0, 1], abs(ends - v[kept][[0, -1], None]).argmin(axis=1)]
            # Rounding scatters a multiple root, but leaves the mean of the scatter in place.
            apart = abs(ends - tips[:, None])
            scatter = np.minimum(4 * np.sort(apart)[:, :2].sum(axis=1, keepdims=True), 3e-4)
            means = np.average(ends.real, axis=1, weights=apart <= scatter)
            first, last = np.where(sound(u[[0, -1]], tips.real), tips.real, means)
            rows.append(np.array([[u[0], *u[inner][kept], u[-1]], [first, *v[kept], last]]))
    return rows


def _crossings(polynomial: Polynomial, window: Window) -> Array:
    """Where the curve crosses the window's edges."""
    points = []
    for start, end in zip(window.corners, np.roll(window.corners, -1), strict=True):
        shares = np.roots(polynomial.seen_from(start, end - start, 0j).table()[::-1, 0])
        points.append(start + (end - start) * shares.real[(abs(shares.imag) < 1e-6) & (abs(shares - 0.5) <= 0.5)])
    return np.concatenate(points)
