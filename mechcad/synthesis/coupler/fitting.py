"""Finds the four-bar whose coupler curve lies nearest a given one.

Both curves are walked at an even pace and compared point by point. That keeps the points in order, and counts any
loop that the coupler curve has to spare. The place, turn and size that suit a shape best come in closed form, so the
search is only over shapes: random ones first, then descent from the best of them. Last the pace is set free, and the
worst points are given more and more weight, to bring the largest error down.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.geometry.contour import xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import grid
from mechcad.synthesis.coupler.bars import COLUMNS, START, SWEEP, FourBars
from mechcad.synthesis.coupler.levenberg_marquardt import descend
from mechcad.synthesis.window import Window

_RANDOM, _STARTS, _FINALISTS = 60_000, 96, 4
_WAVES = 12  # in the change of pace
_SLIP = 0.25  # the weight of a miss along the curve, against one across it


@dataclass(frozen=True)
class FourBarLimits:
    """The least transmission angle, in radians; and the least and greatest span of joints, in sizes of the curve."""

    transmission_angle: float
    shortest: float
    longest: float
    double_crank: bool

    def excess(self, bars: FourBars, scale: Array) -> Array:
        """How far each demand is missed, along the last axis."""
        spans = bars.spans * scale
        misses = [
            3 * (bars.flatness - np.cos(self.transmission_angle + 0.003)),
            self.shortest - spans.min(axis=0),
            np.log(spans.max(axis=0) / self.longest),
            abs(bars.sweep) - TURN,
        ]
        return np.asarray(np.concatenate(misses, axis=-1).clip(0))


@dataclass(frozen=True, eq=False)
class FourBarFit:
    """One four-bar, whose point z lies at `origin + frame * z`. `error` and `longest` are in sizes of the curve."""

    bars: FourBars
    origin: complex
    frame: complex
    error: float
    longest: float


class Target:
    """The curve by the share of its length, moved to the origin and scaled to a size of 1."""

    def __init__(self, curve: Curve) -> None:
        points = curve(grid(curve.breaks, 8192))
        self.box, self.closed = Window.around(points), curve.closed
        self.points = (points - self.box.center) / self.box.size
        lengths = np.append(0, np.cumsum(abs(np.diff(points))))
        self.lengths = lengths / lengths[-1]

    def __call__(self, shares: Array) -> Array:
        return np.asarray(np.interp(shares % 1 if self.closed else shares, self.lengths, self.points))

    def shares(self, count: int) -> Array:
        return np.linspace(0, 1, count, endpoint=not self.closed)

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.LineString(xy(self.points)).simplify(2e-5)


def _laid_on(points: Array, goals: Array) -> tuple[Array, Array]:
    """The shift and the complex factor that bring rows of points nearest their goals."""
    middle = points.mean(axis=-1, keepdims=True)
    spread = points - middle
    factor = (spread.conj() * goals).sum(axis=-1, keepdims=True) / (abs(spread) ** 2).sum(axis=-1, keepdims=True)
    return goals.mean(axis=-1, keepdims=True) - factor * middle, factor


def fit_four_bar(target: Target, demands: FourBarLimits, seed: int) -> FourBarFit | None:
    """None if no four-bar was found that meets the demand on the transmission angle."""
    shares = target.shares(40)
    goals, free = target(shares), range(SWEEP + (not target.closed))

    def residuals(rows: Array) -> Array:
        bars = FourBars(rows)
        points = bars.spaced(shares, 64)
        shift, factor = _laid_on(points, goals)
        misses = shift + factor * points - goals
        return np.concatenate([misses.real, misses.imag, 2 * demands.excess(bars, abs(factor))], axis=-1)

    rows = _likely(target, demands, np.random.default_rng(seed))
    for kept, steps in ((_STARTS // 3, 14), (_STARTS // 8, 25), (_FINALISTS, 50)) if len(rows) else ():
        rows = descend(residuals, rows, free, steps)
        costs = (residuals(rows) ** 2).sum(axis=-1)
        rank = np.argsort(costs)
        rows = rows[rank[np.append(True, np.diff(np.log(costs[rank] + 1e-30)) > 1e-3)][:kept]]  # cognates and repeats
    fits = _Polish(target, demands).fits(rows, free) if len(rows) else []
    sound = [fit for fit in fits if fit.bars.flatness.item() <= np.cos(demands.transmission_angle)]
    return min(sound, key=lambda fit: fit.error, default=None)


def _likely(target: Target, demands: FourBarLimits, generator: np.random.Generator) -> Array:
    """The random four-bars whose curves are most like the target, each started where it matches best."""
    bars = FourBars.random(generator, _RANDOM, closed=target.closed)
    usable = bars.flatness < np.cos(0.8 * demands.transmission_angle)
    if target.closed and not demands.double_crank:
        usable &= bars.lengths[0] < 1
    rows: Array = bars.rows[usable[:, 0]][: _RANDOM // 4]
    shares = target.shares(32)
    if not len(rows):
        return rows
    points, goals = FourBars(rows).spaced(shares, 48), target(shares)
    points -= points.mean(axis=1, keepdims=True)
    lags = len(shares) if target.closed else 1
    matches = abs(np.fft.ifft(np.fft.fft(points) * np.fft.fft(goals).conj()))[:, :lags]
    power = (abs(points) ** 2).sum(axis=1)
    excess = demands.excess(FourBars(rows), (matches.max(axis=1) / power)[:, None]).sum(axis=1)
    best = np.argsort(0.01 * excess - matches.max(axis=1) ** 2 / power / len(shares))[:_STARTS]
    rows, wanted, steps = rows[best], points[best, matches[best].argmax(axis=1)], np.linspace(0, 1, 97)
    if target.closed:
        chosen = FourBars(rows)
        wanted = wanted + chosen.spaced(shares, 48).mean(axis=1)
        rows[:, START] += rows[:, SWEEP] * steps[abs(chosen.points(steps) - wanted[:, None]).argmin(axis=1)]
    return rows


class _Polish:
    """Its rows go on with corrections to the shift and the factor, and then the waves of the change of pace."""

    def __init__(self, target: Target, demands: FourBarLimits) -> None:
        self.target, self.demands, self.shares = target, demands, target.shares(120)
        angles = np.arange(1, _WAVES + 1)[:, None] * np.pi * self.shares
        closed = [*np.sin(angles[1::2]), *np.cos(angles[1::2]), np.ones(len(self.shares))]
        self.waves = 0.1 * np.array(closed if target.closed else np.sin(angles))

    def placing(self, rows: Array, points: Array) -> tuple[Array, Array]:
        shift, factor = _laid_on(points, self.target(self.shares))
        extra = rows[..., COLUMNS : COLUMNS + 2] + 1j * rows[..., COLUMNS + 2 : COLUMNS + 4]
        return shift * (1 + extra[..., 1:]) + extra[..., :1], factor * (1 + extra[..., 1:])

    def misses(self, rows: Array) -> tuple[Array, Array]:
        """Each point's miss, with its real part along the curve; and what is wrong besides."""
        bars = FourBars(rows[..., :COLUMNS])
        points, paced = bars.spaced(self.shares, 160), self.shares + rows[..., COLUMNS + 4 :] @ self.waves
        shift, factor = self.placing(rows, points)
        misses = (shift + factor * points - self.target(paced)) * np.exp(
            -1j * np.angle(np.gradient(points, axis=-1) * factor)
        )
        slip = np.full(len(self.shares), _SLIP)
        slip[[0, -1]] = _SLIP if self.target.closed else 1
        backward = np.maximum(0.3 / len(self.shares) - np.diff(paced), 0).sum(axis=-1, keepdims=True)
        faults = np.concatenate([self.demands.excess(bars, abs(factor)), backward], axis=-1)
        return slip * misses.real + 1j * misses.imag, faults

    def fits(self, shapes: Array, free: range) -> list[FourBarFit]:
        rows = np.column_stack([shapes, np.zeros((len(shapes), 4 + len(self.waves)))])
        weights, found = np.ones((len(rows), len(self.shares))), list[FourBarFit]()

        def residuals(rows: Array) -> Array:
            misses, faults = self.misses(rows)
            return np.concatenate([misses.real * weights, misses.imag * weights, 30 * faults], axis=-1)

        for steps in (30, 6, 6, 6, 6):
            rows = descend(residuals, rows, [*free, *range(COLUMNS, rows.shape[1])], steps)
            found += map(self.measured, rows)
            weights *= np.sqrt(abs(self.misses(rows)[0]) + 1e-12)
            weights = np.maximum(weights / np.sqrt((weights**2).mean(axis=1, keepdims=True)), 0.2)
        return found

    def measured(self, row: Array) -> FourBarFit:
        bars, box = FourBars(row[:COLUMNS]), self.target.box
        shift, factor = (complex(each.item()) for each in self.placing(row, bars.spaced(self.shares, 160)))
        line = shapely.LineString(xy(shift + factor * bars.points(np.linspace(0, 1, 1201))))
        error = shapely.hausdorff_distance(line.simplify(2e-5), self.target.line)
        return FourBarFit(
            bars, box.center + box.size * shift, box.size * factor, error, float(bars.spans.max()) * abs(factor)
        )
