"""Turns runs of chords into the smooth curves that they stand for, and leaves real corners and real lines alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.drawings.edges import Edges
from mechcad.inputs.smoothing.noise import Scatter, last_digit
from mechcad.inputs.smoothing.spline import Ends, as_function, fit_spline

CORNER = 1e-3
"""The least turn, in radians, that counts as a corner."""
_USUAL_NOISE = 0.02  # mm


@dataclass(frozen=True)
class Reading:
    """How readily chords are taken for a curve: a drawing may well be a polygon, but a table seldom is.

    A turn above `sharp` is always a corner, and so is one above `polygonal` if most turns are. A chord is a true
    line if it is `long` times its neighbours, or the share `longest` of the whole. A run has at least `fewest`.
    """

    sharp: float
    polygonal: float
    long: float
    longest: float
    fewest: int
    drawn: bool


DRAWN = Reading(np.radians(50), np.radians(19), 3, 0.08, 3, drawn=True)
TABULATED = Reading(np.radians(85), np.radians(85), 5, 1, 2, drawn=False)


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`misses` are the distances of the replaced vertices from the curve; `bulge` is its furthest from their chords."""

    edges: Edges
    scatter: Scatter
    misses: Array
    chords: int
    bulge: float


def smoothed(edges: Edges, reading: Reading, error: float | None, *, closed: bool) -> Smoothed:
    scatter = _scatter(edges, reading).stated(error)
    joints = _Joints(edges, reading, scatter, closed)
    periodic = bool(joints.inner.all())
    if first := joints.inner.argmin():  # so that no run passes the end of the list
        edges = edges.rolled(first)
        joints = _Joints(edges, reading, scatter, closed)
    starts = np.union1d(0, np.flatnonzero(~joints.inner))
    stops, vertices = (
        np.append(starts[1:], len(edges)),
        np.append(edges.start, edges.start[0] if closed else edges.end[-1]),
    )
    enough = stops - starts >= reading.fewest
    parts, misses, bulge, done = [], [np.zeros(0)], 0.0, 0
    for start, stop in zip(starts[enough].tolist(), stops[enough].tolist(), strict=True):
        points = vertices[start : stop + 1]
        t = _distances(points, periodic)
        ends = Ends((points[0], *joints.tangent(start)), (points[-1], *joints.tangent(stop)))
        spline = fit_spline(t, points, scatter, Ends(periodic=True) if periodic else ends)
        knots = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
        parts += [edges[done:start], Edges.following(as_function(spline), knots)]
        misses.append(abs(spline(t) - points))
        sideways = (spline((t[1:] + t[:-1]) / 2) - points[:-1]) * np.exp(-1j * np.angle(np.diff(points)))
        bulge, done = max(bulge, abs(sideways.imag).max()), stop
    count = int((stops - starts)[enough].sum())
    return Smoothed(Edges.joined([*parts, edges[done:]]), scatter, np.concatenate(misses), count, bulge)


class _Joints:
    """Joint k is the start of edge k. It is `inner` if a smooth run of chords passes through it.

    A run that ends without a corner is given its direction there: that of the line or arc which it meets; or, where
    a drawing's chords suddenly change their length because the curvature jumps, the one that both sides lead to.
    """

    def __init__(self, edges: Edges, reading: Reading, scatter: Scatter, closed: bool) -> None:
        lengths, turns = edges.lengths, edges.turns
        noise = 12 * scatter.sigma / np.minimum(lengths, np.roll(lengths, 1))  # in a turn, at five sigma
        after = _chords(edges, reading, noise, closed)
        before = _beside(after, 1, closed)
        self.inner = before & after & ~_corners(edges, after, reading, noise, closed)
        earlier, later = abs(np.roll(turns, 1)), abs(np.roll(turns, -1))
        change = abs(np.log(lengths / np.roll(lengths, 1)))
        steady = np.logical_and.reduce([np.roll(self.inner & (change < 0.2), shift) for shift in (-2, -1, 1, 2)])
        seam = self.inner & steady & (change > 1) & reading.drawn
        meets = (before != after) & (abs(turns) <= 1.1 * np.where(after, later, earlier) + noise)
        meets[0] &= closed
        self.inner &= ~seam
        share = np.where(seam, later / (earlier + later).clip(1e-300), after)
        self._directions = np.where(seam | meets, np.exp(1j * (np.angle(edges.leaving) - share * turns)), 0)

    def tangent(self, joint: int) -> tuple[complex, ...]:
        direction = self._directions[joint % len(self.inner)]
        return (direction,) if direction else ()


def _distances(points: Array, periodic: bool) -> Array:
    """Along the arcs through the points, which unlike their chords do not depend on how they are spaced."""
    steps = np.diff(points)
    lengths = abs(steps)
    bend = 2 * np.angle(steps * np.roll(steps, 1).conj()) / (lengths + np.roll(lengths, 1))
    before, after = bend.copy(), np.roll(bend, -1)
    if not periodic:
        before[0], after[-1] = after[0], before[-1]
    return np.append(0, np.cumsum(lengths * (1 + np.minimum(((before + after) / 2 * lengths) ** 2, 2.5) / 24)))


def _scatter(edges: Edges, reading: Reading) -> Scatter:
    """Teeth and zigzags look like noise, but noise is small beside the chords or beside anything that is cut."""
    if edges.straight.mean() < 0.5:
        return Scatter()
    points = np.append(edges.start, edges.end[-1])
    digit = last_digit(np.concatenate([edges.start.real, edges.start.imag]))
    scatter = Scatter.of(_distances(points, periodic=False), points, digit)
    slight = scatter.sigma < 0.1 * np.median(edges.lengths), scatter.sigma < _USUAL_NOISE
    return scatter if (all(slight) if reading.drawn else any(slight)) else Scatter()


def _beside(values: Array, shift: int, closed: bool, missing: float = 0.0) -> Array:
    """Each edge's neighbour `shift` places back."""
    moved = np.roll(values, shift)
    if not closed:
        moved[slice(shift) if shift > 0 else slice(shift, None)] = missing
    return moved


def _chords(edges: Edges, reading: Reading, noise: Array, closed: bool) -> Array:
    """The straight edges that are no lines in their own right."""
    from scipy.ndimage import median_filter

    lengths, turns = edges.lengths, edges.turns
    chords = np.where(edges.straight, lengths, 0)
    beside = np.maximum(_beside(chords, 1, closed), _beside(chords, -1, closed))
    usual = median_filter(lengths, 9, mode="wrap" if closed else "mirror")
    long = (lengths > reading.long * beside) | (lengths > 1.5 * reading.long * usual)
    if not reading.drawn:  # rows may just be far apart, if the curve bends across the gap as it does beside it
        bend = turns / (lengths + np.roll(lengths, 1))
        near = (_beside(bend, 1, closed) + _beside(bend, -2, closed)) / 2
        alike = abs((bend + np.roll(bend, -1)) / 2 - near) <= 0.6 * abs(near) + noise / lengths
        long &= ~(alike & (abs(turns) < np.radians(30)))
    level = (abs(turns) < 1e-9) & (noise == 0)
    return np.asarray(
        edges.straight & ~long & ~level & ~np.roll(level, -1) & (lengths <= reading.longest * lengths.sum())
    )


def _corners(edges: Edges, chord: Array, reading: Reading, noise: Array, closed: bool) -> Array:
    """The joints that turn much more than the bending on either side would make them."""
    turns, spans = abs(edges.turns), edges.lengths + np.roll(edges.lengths, 1)
    turns[0] *= closed

    def nearby(values: Array) -> Array:
        # A corner that falls between two rows shows at both, so the second neighbour has a say.
        sides = [np.minimum(_beside(values, k, closed), 3 * _beside(values, 2 * k, closed, np.inf)) for k in (1, -1)]
        return np.asarray(np.maximum(*sides))

    between = turns[chord & np.roll(chord, 1)]
    sharp = reading.polygonal if len(between) and np.median(between) > reading.polygonal else reading.sharp
    expected = np.maximum(nearby(turns), nearby(turns / spans) * spans)
    alone = (turns > 4 * expected + np.radians(1)) & (len(edges) > 4)
    return np.asarray((turns > noise) & ((turns > sharp + noise / 2) | (alone & (turns > 4 * expected + noise))))
