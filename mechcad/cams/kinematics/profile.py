"""A given cam surface, taken apart into smooth spans and the corners between them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from mechcad.cams.kinematics.measures import CamMeasures, Range
from mechcad.geometry.contour import xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import INSIDE, Extreme, grid, maxima, merged, roots, runs

_OFF_CUSP = 3e-5  # the share of a span left out beside a cusp, where rounding would swamp the derivatives
_CORNER = 1e-3  # radians of turn that count as a sharp corner


@dataclass(frozen=True, eq=False)
class Profile:
    """A closed anticlockwise curve. Span k runs from `starts[k]` to `ends[k]`, and there turns left by `turns[k]`."""

    curve: Curve
    starts: Array
    ends: Array
    turns: Array

    @classmethod
    def of(cls, closed: Curve) -> Profile:
        curve = closed.anticlockwise()
        survey = curve.jet(grid(curve.breaks), 1)
        standstill = 1e-6 * np.median(abs(survey.d(1)))

        def speeding(t: Array, order: int) -> Jet:
            velocity = curve.jet(t, order + 2).derivative()
            return (velocity.derivative() * velocity.conj()).real

        slowest = roots(speeding, curve.breaks)
        cusps = slowest[abs(curve.jet(slowest, 1).d(1)) < standstill]
        apart = abs(cusps[:, None] - curve.breaks).min(axis=1) > 1e-5 * (curve.end - curve.start)
        curve = replace(curve, breaks=merged(curve.breaks, cusps[apart]))
        edges, widths = np.stack([curve.breaks[:-1], curve.breaks[1:]]), np.diff(curve.breaks)
        inside = (INSIDE * widths + 16 * np.spacing(abs(curve.breaks).max())) * [[1], [-1]]
        still = abs(curve.jet(edges + inside, 1).d(1)) < standstill
        starts, ends = edges + np.where(still, _OFF_CUSP * widths * [[1], [-1]], inside)
        arriving = curve.tangent(ends).value
        turns = np.angle(np.roll(curve.tangent(starts).value, -1) / arriving)
        if (back := abs(turns) > np.pi - 0.01).any():
            # Half a turn is a point or a crack. Straight ahead of a crack lies material.
            ahead = curve(ends[back]) + arriving[back] * 1e-4 * abs(survey.value).max()
            cracks = shapely.contains_xy(shapely.Polygon(xy(survey.value)), ahead.real, ahead.imag)
            turns[back] = turns[back] % TURN - TURN * cracks
        return cls(curve, starts, ends, turns)

    def polygon(self) -> shapely.Polygon:
        """From a survey that steps over the very tips of cusps, where the two sides are too close to tell apart."""
        counts = np.ceil(4096 * (self.ends - self.starts) / (self.curve.end - self.curve.start)).astype(int) + 1
        span, step = runs(counts)
        return shapely.Polygon(
            xy(self.curve(self.starts[span] + (self.ends - self.starts)[span] * step / counts[span]))
        )

    def measured(self, measures: CamMeasures) -> CamMeasures:
        """With the measures of the whole surface, parts of which the follower may never touch.

        The least radii are placed by their direction from the axis.
        """
        curve = self.curve

        def quantities(t: Array) -> list[Array]:
            span = np.searchsorted(curve.breaks[1:-1], t, "right")
            bend, reach = curve.curvature(np.clip(t, self.starts[span], self.ends[span])), abs(curve(t))
            return [bend, -bend, -reach, reach]

        def least_radius(bend: Extreme, corners: Array) -> Extreme:
            if corners.max() > _CORNER:
                bend = Extreme(np.inf, self.ends[corners.argmax()])
            return Extreme(
                1 / bend.value if bend.value > 1e-9 else np.inf, float(np.angle(curve(bend.at)).round(4) % TURN)
            )

        convex, concave, inner, outer = maxima(quantities, curve.breaks)
        radius, hollow = least_radius(convex, self.turns), least_radius(concave, -self.turns)
        return replace(measures, radius=radius, hollow=hollow, reach=Range(-inner.value, outer.value))
