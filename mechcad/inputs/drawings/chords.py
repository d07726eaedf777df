"""Turns runs of chords into the smooth curves that they stand for, and leaves real corners and real lines alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.drawings.edges import Edges
from mechcad.inputs.smoothing.scatter import Scatter, last_digit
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
    noise = 12 * scatter.sigma / np.minimum(edges.lengths, np.roll(edges.lengths, 1))  # in a turn, at five sigma
    chord = _chords(edges, reading, noise, closed)
    bends = chord & np.roll(chord, 1) & ~_corners(edges, chord, reading, noise, closed)
    bends[0] &= closed
    periodic, first = bool(bends.all()), bends.argmin()
    edges, noise = edges.rolled(first), np.roll(noise, -first)
    bends, chord = np.roll(bends, -first), np.roll(chord, -first)
    starts = np.array([0]) if periodic else np.flatnonzero(~bends)
    stops = np.append(starts[1:], len(edges))
    enough = stops - starts >= reading.fewest
    parts, misses, bulge, done = [], [np.zeros(0)], 0.0, 0
    joints = _Joints(edges, chord, noise, closed)
    for start, stop in zip(starts[enough].tolist(), stops[enough].tolist(), strict=True):
        points = np.append(edges.start[start:stop], edges.start[0] if periodic else edges[stop - 1 : stop].end)
        ends = (
            Ends(periodic=True)
            if periodic
            else Ends((points[0], *joints.entry(start)), (points[-1], *joints.exit(stop)))
        )
        t = _distances(points, periodic)
        spline = fit_spline(t, points, scatter, ends)
        knots = np.unique(spline.t[spline.k : len(spline.t) - spline.k])
        parts += [edges[done:start], Edges.following(as_function(spline), knots)]
        misses.append(abs(spline(t) - points))
        sideways = (spline((t[1:] + t[:-1]) / 2) - points[:-1]) * np.exp(-1j * np.angle(np.diff(points)))
        bulge, done = max(bulge, abs(sideways.imag).max()), stop
    count = int((stops - starts)[enough].sum())
    return Smoothed(Edges.joined([*parts, edges[done:]]), scatter, np.concatenate(misses), count, bulge)


class _Joints:
    """A run of chords leaves a line or an arc along its tangent, if it turns no more there than a chord does."""

    def __init__(self, edges: Edges, chord: Array, noise: Array, closed: bool) -> None:
        self.turns, self.chord, self.noise, self.closed = abs(edges.turns), chord, noise, closed
        self.leaving, self.arriving = (np.exp(1j * np.angle(way)) for way in (edges.leaving, edges.arriving))

    def entry(self, start: int) -> tuple[complex, ...]:
        return (self.arriving[start - 1],) if self._tangent(start, start + 1, start - 1) else ()

    def exit(self, stop: int) -> tuple[complex, ...]:
        joint = stop % len(self.chord)
        return (self.leaving[joint],) if self._tangent(joint, stop - 1, joint) else ()

    def _tangent(self, joint: int, inner: int, neighbour: int) -> bool:
        gentle = self.turns[joint] <= 1.1 * self.turns[inner] + self.noise[joint]
        return bool(gentle and not self.chord[neighbour] and (self.closed or joint))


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
