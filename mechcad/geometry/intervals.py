"""The intervals of a parameter on which a condition holds, and a curve fitted over such intervals."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_arcs
from mechcad.geometry.jet import Array
from mechcad.geometry.search import refine_boundaries, sample_parameters
from mechcad.geometry.subdivision import Pieces

_MIN_INTERVAL = 1e-8  # as a fraction of the range: the ends of a shorter one cannot be told apart


def intervals_where(holds: Callable[[Array], Array], breaks: ArrayLike, count: int = 2048) -> Array:
    """Rows of the first and last parameter of each interval over which a condition holds."""
    edges = np.asarray(breaks, float)
    t = sample_parameters(edges, count)
    good = holds(t)
    change = np.flatnonzero(good[1:] != good[:-1])
    inside, _ = refine_boundaries(
        lambda trial: holds(trial.ravel()).reshape(trial.shape), t[change + good[change + 1]], t[change + good[change]]
    )
    ends = np.concatenate([edges[:1][good[:1]], inside, edges[-1:][good[-1:]]]).reshape(-1, 2)
    return np.asarray(ends[ends[:, 1] - ends[:, 0] > _MIN_INTERVAL * (edges[-1] - edges[0])])


def fit_intervals(curve: Curve, ranges: Iterable[Iterable[float]], tolerance: float) -> tuple[Contour, ...]:
    """These ranges of a curve as lines and arcs. A jump at a break starts a new contour; a mere point is left out."""
    contours = []
    for start, end in ranges:
        pieces = curve.between(start, end).pieces()
        points = Pieces(pieces).whole.points
        moving = np.flatnonzero(abs(np.diff(points)).sum(axis=1) > tolerance / 10)
        jumps = abs(points[moving[1:], 0] - points[moving[:-1], -1]) > tolerance / 2
        for low, high in pairwise([0, *np.flatnonzero(jumps) + 1, len(moving)] if len(moving) else []):
            run = moving[low:high]
            closed = bool(abs(points[run[0], 0] - points[run[-1], -1]) < tolerance / 100)
            contours.append(fit_arcs(Pieces([pieces[k] for k in run]), tolerance, closed=closed))
    return tuple(contours)
