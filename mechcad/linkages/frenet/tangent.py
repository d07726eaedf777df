"""The direction of a path's tangent, right up to its cusps."""

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import INSIDE, sample_parameters

_CUSP_SPEED = 1e-5  # as a fraction of the mean speed: a span that ends slower than this ends at a cusp
_ANCHOR_OFFSETS = 0.5 ** np.arange(3, 16, 0.5)  # the distances from a cusp that are tried, as fractions of its span
_EXTRA_TERMS = 6  # of the Taylor series, beyond the derivatives that are asked for
_EXACT_ENOUGH = 1e-10  # radians; of the anchors whose series are this good, the farthest has least rounding error


class PathTangent:
    """The angle of a path's tangent, with its derivatives.

    Near a cusp the velocity is lost in rounding error. There the angle is extrapolated by its Taylor series about
    an anchor, which is a parameter a little way off in the same span.
    """

    def __init__(self, path: Curve) -> None:
        self._path = path
        self._series_by_order: dict[int, Jet] = {}
        # These arrays have a row for the start of each span, and a row for its end.
        ends = np.array([path.breaks[:-1], path.breaks[1:]])
        inward_widths = np.diff(path.breaks) * [[1], [-1]]
        mean_speed = abs(path.jet(sample_parameters(path.breaks), 1).d(1)).mean()
        is_cusp = abs(path.jet(ends + INSIDE * inward_widths, 1).d(1)) < _CUSP_SPEED * mean_speed
        # The velocity can be trusted between these parameters. Only a cusp sets a limit.
        self._trusted = np.copysign(np.inf, -inward_widths)
        if is_cusp.any():
            self._trusted[is_cusp] = self._choose_anchors(ends[is_cusp], inward_widths[is_cusp])
        self._anchors = np.sort(self._trusted[is_cusp])

    def angle(self, t: Array, velocity: Jet) -> Jet:
        """The tangent's angle at the parameters `t`, given the path's velocity there."""
        span = np.searchsorted(self._path.breaks[1:-1], t, "right")
        anchor = np.clip(t, *self._trusted[:, span])
        near_cusp = abs(anchor - t) > 0
        if not near_cusp.any():
            return velocity.angle()
        series = self._series_at_anchors(velocity.order)[np.searchsorted(self._anchors[:-1], anchor)]
        offset = Jet.variable(t - anchor, velocity.order)
        extrapolated = offset * 0
        for term in reversed(series.terms):  # Horner's rule
            extrapolated = extrapolated * offset + term
        with np.errstate(all="ignore"):
            return Jet.where(near_cusp, extrapolated, velocity.angle())

    def _choose_anchors(self, cusps: Array, inward_widths: Array) -> Array:
        """For each cusp, the anchor whose series reaches it with the least truncation error.

        The last two terms of the series estimate that error.
        """
        offsets = inward_widths * _ANCHOR_OFFSETS[:, None]
        series = self._taylor_series(cusps + offsets, 2)
        errors = sum(abs(series.terms[k] * offsets**k) for k in (series.order - 1, series.order))
        errors = np.nan_to_num(np.maximum(errors, _EXACT_ENOUGH), nan=np.inf)
        return np.asarray(cusps + inward_widths * _ANCHOR_OFFSETS[errors.argmin(axis=0)])

    def _series_at_anchors(self, order: int) -> Jet:
        if order not in self._series_by_order:
            self._series_by_order[order] = self._taylor_series(self._anchors, order)
        return self._series_by_order[order]

    def _taylor_series(self, t: Array, order: int) -> Jet:
        return self._path.jet(t, order + 1 + _EXTRA_TERMS).derivative().angle()
