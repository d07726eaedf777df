"""A chain of lines and arcs: a curve exactly as a cutting file holds it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from mechcad.geometry.arcs import Arcs
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import expand_counts
from mechcad.geometry.singularities import turn_between

SHORTEST = 3e-5
"""Segments shorter than this many millimetres are dropped: cutters take them for doubled points."""

_SMALL_SWEEP = 1e-3  # radians; below this, the area under an arc comes from its series, which does not cancel
_CUSP_TURN = np.pi - 1e-4  # a contour that turns by more than this doubles back on itself
_SAME_CENTER = 1e-7  # mm
_BOX_MARGIN = 1e-9  # mm; gives the box round a level line some height
_MAX_DIRECT_PAIRS = 20_000  # of points and arcs; with more, a spatial index is quicker than measuring them all


def xy(points: Array) -> Array:
    """Complex points as rows of x and y."""
    return np.stack([points.real, points.imag], axis=-1)


def points_of(geometry: shapely.Geometry) -> Array:
    """A shapely geometry's vertices as complex points."""
    return np.asarray(shapely.get_coordinates(geometry) @ [1, 1j])


@dataclass(frozen=True, eq=False)
class Contour:
    """`bulges[k]` bends the segment that leaves `points[k]`. A closed contour does not repeat its first point."""

    points: Array
    bulges: Array
    closed: bool = True

    @classmethod
    def polyline(cls, points: ArrayLike, *, closed: bool = False) -> Contour:
        vertices = np.asarray(points, complex)
        return cls(vertices, np.zeros(len(vertices)), closed)

    @classmethod
    def circle(cls, radius: float, center: complex = 0) -> Contour:
        return cls(center + np.array([radius, -radius], complex), np.ones(2))

    @classmethod
    def of(cls, arcs: Arcs, *, closed: bool = True) -> Contour:
        """From arcs that follow one another, without those too short to cut."""
        kept = arcs[arcs.length > SHORTEST] if (arcs.length > SHORTEST).sum() > 1 else arcs
        if closed:
            return cls(kept.start, kept.bulge)
        return cls(np.append(kept.start, arcs.end[-1]), np.append(kept.bulge, 0), closed=False)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def arcs(self) -> Arcs:
        arcs = Arcs.from_bulges(self.points, np.roll(self.points, -1), self.bulges)
        return arcs if self.closed else arcs[:-1]

    @property
    def length(self) -> float:
        return float(self.arcs.length.sum())

    @property
    def area(self) -> float:
        """Positive if the contour runs anticlockwise."""
        arcs = self.arcs
        small = abs(arcs.sweep) < _SMALL_SWEEP
        divisor = np.where(small, 1.0, arcs.sweep)
        caps = arcs.length**2 * np.where(small, arcs.sweep / 6, (divisor - np.sin(divisor)) / divisor**2)
        return float(((arcs.start.conj() * arcs.end).imag + caps).sum() / 2)

    @property
    def turns(self) -> Array:
        """The angle of the corner at the end of each segment, positive to the left; 0 where it is smooth."""
        arcs = self.arcs
        turns = turn_between(arcs.heading(arcs.length), np.roll(arcs.tangent, -1))
        # At a cusp rounding decides the sign. The turn is to the side on which the second arc comes back.
        parting = arcs.curvature + np.roll(arcs.curvature, -1)
        cusps = (abs(turns) > _CUSP_TURN) & (parting != 0)
        return np.where(cusps, turns % (2 * np.pi) - 2 * np.pi * (parting > 0), turns)

    def as_circle(self) -> tuple[complex, float] | None:
        """The centre and radius, if the contour is one whole circle."""
        centers = self.arcs.center
        if not self.closed or not np.isfinite(centers).all() or abs(centers - centers[0]).max() > _SAME_CENTER:
            return None
        return complex(centers.mean()), float(1 / abs(self.arcs.curvature.mean()))

    def reversed(self) -> Contour:
        return Contour(self.points[::-1], -np.roll(self.bulges[::-1], -1), self.closed)

    def anticlockwise(self) -> Contour:
        return self if self.area >= 0 else self.reversed()

    def placed(self, factor: complex = 1, shift: complex = 0) -> Contour:
        """Turned and scaled about the origin by a complex `factor`, then shifted."""
        return Contour(self.points * factor + shift, self.bulges, self.closed)

    def flattened(self, sagitta: float) -> Array:
        """Points on the contour whose chords stray from it by at most `sagitta`."""
        arcs = self.arcs
        counts = np.maximum(np.ceil(arcs.length * np.sqrt(abs(arcs.curvature) / (8 * sagitta))), 1)
        counts = np.maximum(counts, np.ceil(abs(arcs.sweep))).astype(int)
        arc, step = expand_counts(counts)
        points = arcs[arc].point(arcs.length[arc] * step / counts[arc])
        return points if self.closed else np.append(points, self.points[-1])

    def polygon(self, sagitta: float) -> shapely.Polygon:
        return shapely.Polygon(xy(self.flattened(sagitta)))

    def curve(self) -> Curve:
        """The contour as a curve with a break at every vertex. Its parameter is its length."""
        breaks = np.append(0, np.cumsum(self.arcs.length))

        def points(s: Array, order: int) -> Jet:
            index = np.searchsorted(breaks[1:-1], s, "right")
            arcs = self.arcs[index]
            along = s - breaks[index]
            rates = [arcs.heading(along) * (1j * arcs.curvature) ** k for k in range(order)]
            return Jet.from_derivatives([arcs.point(along), *rates])

        return Curve(points, breaks, self.closed)

    @cached_property
    def index(self) -> shapely.STRtree:
        """A spatial index of boxes round the arcs, in their order."""
        return shapely.STRtree(boxes(self.arcs))

    def distance(self, points: ArrayLike) -> Array:
        """The exact distance of each point from the contour."""
        flat = np.asarray(points, complex).ravel()
        if flat.size * len(self) < _MAX_DIRECT_PAIRS:
            return np.asarray(self.arcs.distance(flat[:, None]).min(axis=1).reshape(np.shape(points)))
        best = self.arcs[self.index.nearest(shapely.points(xy(flat)))].distance(flat)
        point, arc = self.index.query(
            shapely.box(flat.real - best, flat.imag - best, flat.real + best, flat.imag + best)
        )
        np.minimum.at(best, point, self.arcs[arc].distance(flat[point]))
        return best.reshape(np.shape(points))


def boxes(arcs: Arcs) -> Array:
    """An upright shapely box round each arc."""
    points = arcs.point(np.linspace(0, 1, 5)[:, None] * arcs.length)
    margin = abs(arcs.length * arcs.sweep) / 128 + _BOX_MARGIN
    low = xy(points).min(axis=0).T - margin
    high = xy(points).max(axis=0).T + margin
    return np.asarray(shapely.box(low[0], low[1], high[0], high[1]))
