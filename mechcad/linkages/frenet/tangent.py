"""The direction of a path, right up to its cusps."""

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import INSIDE, grid

_STOPPED = 1e-5  # of the usual speed
_REACHES = 0.5 ** np.arange(3, 16, 0.5)[:, None]  # shares of a span
_EXTRA_TERMS = 6


class Tangent:
    """Near a cusp the velocity is lost in rounding, so its direction is continued by a series from a little way off."""

    def __init__(self, path: Curve) -> None:
        self._path, self._series = path, dict[int, Jet]()
        edges, widths = np.array([path.breaks[:-1], path.breaks[1:]]), np.diff(path.breaks) * [[1], [-1]]
        usual = abs(path.jet(grid(path.breaks), 1).d(1)).mean()
        stopped = abs(path.jet(edges + INSIDE * widths, 1).d(1)) < _STOPPED * usual
        # For each span, the parameters between which the velocity is sound.
        self._sound = np.copysign(np.inf, -widths)
        if stopped.any():
            self._sound[stopped] = self._farthest(edges[stopped], widths[stopped])
        self._anchors = np.sort(self._sound[stopped])

    def angle(self, t: Array, velocity: Jet) -> Jet:
        """At parameters `t`, given the path's velocity there."""
        anchor = np.clip(t, *self._sound[:, np.searchsorted(self._path.breaks[1:-1], t, "right")])
        if not (near := abs(anchor - t) > 0).any():
            return velocity.angle()
        order, step = velocity.order, Jet.variable(t - anchor, velocity.order)
        series, continued = self._about_anchors(order)[np.searchsorted(self._anchors[:-1], anchor)], step * 0
        for term in reversed(series.terms):
            continued = continued * step + term
        with np.errstate(all="ignore"):
            return Jet.where(near, continued, velocity.angle())

    def _farthest(self, stops: Array, widths: Array) -> Array:
        """How far from each stop a series can start, and still reach it without a miss that matters."""
        steps = widths * _REACHES
        terms = self._expanded(stops + steps, 2).terms
        misses = np.maximum(sum(abs(terms[k] * steps**k) for k in (len(terms) - 2, len(terms) - 1)), 1e-10)
        return np.asarray(stops + widths * _REACHES[np.nan_to_num(misses, nan=np.inf).argmin(axis=0), 0])

    def _about_anchors(self, order: int) -> Jet:
        if order not in self._series:
            self._series[order] = self._expanded(self._anchors, order)
        return self._series[order]

    def _expanded(self, t: Array, order: int) -> Jet:
        return self._path.jet(t, order + 1 + _EXTRA_TERMS).derivative().angle()
