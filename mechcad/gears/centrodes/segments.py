"""The longest stretch of two centrodes on which solid wheels can roll."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.errors import GeometryError
from mechcad.gears.centrodes.bodies import smooth_body
from mechcad.gears.centrodes.centrodes import FARTHEST, CentrodePair
from mechcad.gears.rolling import PitchCurve
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.contour import xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import roots

_NEAR = 2.5  # sizes of the mechanism within which the wheels of an endless centrode are kept
_SHRINK = 0.85
SLACK = 0.02  # mm by which rough wheels may overlap and still be taken to touch


@dataclass(frozen=True)
class SegmentLimits:
    """The least radius and length of an edge that can roll, and the most that it may turn at a corner."""

    radius: float
    length: float
    corner: float

    @classmethod
    def of(cls, module: float | None) -> SegmentLimits:
        """Teeth need a bend of three modules, which is a wheel of six, two pitches of length, and no corner at all."""
        return cls(1.0, 5.0, np.pi / 2) if module is None else cls(3 * module, 2 * np.pi * module, 1e-4)


@dataclass(frozen=True, eq=False)
class RollingSegment:
    """Both centrodes by the distance rolled, which runs from 0 to `length` as the input runs over `inputs`."""

    fixed: PitchCurve
    moving: PitchCurve
    length: float
    inputs: Array
    rolled: Function

    @property
    def pitches(self) -> tuple[PitchCurve, PitchCurve]:
        return self.fixed, self.moving

    def carry(self, s: Array, points: Array | complex) -> Array:
        """Where points of the moving wheel are, when a distance has been rolled."""
        return carried(self.fixed.curve.jet(s, 1), self.moving.curve.jet(s, 1), points)

    def clear(self, width: float) -> bool:
        """Whether both smooth bodies exist, and touch only at the pole."""
        try:
            fixed, moving = (smooth_body(pitch, width).polygon(SLACK / 4) for pitch in self.pitches)
        except GeometryError:
            return False
        return bool(fixed.is_valid and moving.is_valid and self.clash(fixed, moving) is None)

    def clash(self, fixed: shapely.Polygon, moving: shapely.Polygon) -> float | None:
        """The first distance rolled at which two shapes overlap, if they do."""
        shapely.prepare(fixed)
        core = moving.buffer(-SLACK)
        for s in np.linspace(0, self.length, 73):
            if fixed.intersects(shapely.transform(core, lambda rows, s=s: xy(self.carry(s, rows @ [1, 1j])))):
                return float(s)
        return None


def carried(fixed: Jet, moving: Jet, points: Array | complex) -> Array:
    """Points of the moving curve's frame, when it touches the fixed curve at these places."""
    turn = fixed.d(1) / moving.d(1)
    return np.asarray(fixed.value + turn / abs(turn) * (points - moving.value))


def clear_tracks(poles: CentrodePair, needs: SegmentLimits, width: float) -> Iterator[RollingSegment]:
    """The stretches whose wheels clear each other, those in which the rod turns most first."""
    stretches = poles.between_corners(poles.rounded(needs.radius, FARTHEST if poles.is_finite else _NEAR), needs.corner)
    endless = poles.glide.repeats and bool((np.diff(stretches) >= np.ptp(poles.breaks)).any())
    windows = np.array([window for a, b in stretches for window in _windows(a, b, endless)]).reshape(-1, 2)
    windows -= np.ptp(poles.breaks) * (windows[:, :1] >= poles.breaks[-1])
    turned = abs(np.diff(poles.glide.pose(windows, 0).angle.value)).ravel()
    for start, end in windows[np.argsort(-turned.round(6), kind="stable")][:240]:
        tracks = tracks_between(poles, start, end)
        if tracks.length >= needs.length and tracks.clear(width):
            yield tracks


def _windows(start: float, end: float, endless: bool) -> Iterator[tuple[float, float]]:
    """A stretch, and ever shorter parts of it. Those of an `endless` one may start anywhere."""
    yield start, end
    for width in (end - start) * _SHRINK ** np.arange(1, 20):
        for low in np.linspace(start, end, 13)[:-1] if endless else np.linspace(start, end - width, 3)[[1, 0, 2]]:
            yield low, low + width


def tracks_between(poles: CentrodePair, start: float, end: float) -> RollingSegment:
    fixed, moving = (centrode.between(start, end) for centrode in (poles.fixed, poles.moving))
    fixed, moving = (
        Curve(chebyshev_approximation(each.function, each.breaks), each.breaks) for each in (fixed, moving)
    )
    turning = poles.glide.pose(np.array((start + end) / 2), 1).angle.d(1)
    side = 1 if turning > 0 else -1  # the fixed curve bends away from the moving one, toward its own material
    first, second = (_once_round(curve.by_arc_length()) for curve in (fixed, moving))
    return RollingSegment(
        PitchCurve(first, side), PitchCurve(second, -side), fixed.length, np.array([start, end]), fixed.arc_length
    )


def _once_round(curve: Curve) -> Curve:
    """One lap of a curve by arc length that comes back to its start and goes round again; otherwise the curve."""
    start = curve.jet(0.0, 1)

    def ahead(s: Array, order: int) -> Jet:
        return ((curve.jet(s, order) - start.value) / start.d(1)).real

    for lap in (*roots(ahead, curve.breaks), curve.end):
        again = np.linspace(0, curve.end - lap, 33)
        here, there = curve.jet(again, 1), curve.jet(again + lap, 1)
        if lap > 1e-3 and abs(here.value - there.value).max() < 2e-5 and abs(here.d(1) - there.d(1)).max() < 1e-4:
            return Curve(curve.function, curve.between(0, lap).breaks, closed=True)
    return curve
