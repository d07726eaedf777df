"""Curves that a design reports beside its parts: drawings on layers, curves in space, and their points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import fit_intervals
from mechcad.geometry.jet import Array
from mechcad.geometry.segments import chord_parameters

_FIRST_STEPS = 32  # along a curve in space, before they are divided to meet the tolerance
_SAME_POINT = 1e-7  # mm


@dataclass(frozen=True, eq=False)
class Drawing:
    """Curves on named layers, to look at or to machine along rather than to cut out."""

    name: str
    layers: Mapping[str, tuple[Contour, ...]]


@dataclass(frozen=True, eq=False)
class SpaceCurve:
    """A smooth curve in space. `points` takes parameters from `start` to `end`, and gives rows of x, y and z."""

    name: str
    points: Callable[[Array], Array]
    start: float
    end: float

    @property
    def first_parameters(self) -> Array:
        return np.linspace(self.start, self.end, _FIRST_STEPS + 1)

    def polyline(self, tolerance: float) -> Array:
        """Points whose chords are within the tolerance of the curve, with no two alike in a row."""
        points = self.points(chord_parameters(self.points, self.first_parameters, tolerance))
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        return np.asarray(points[np.append(True, steps > _SAME_POINT)])


ReportedCurve = Curve | SpaceCurve | Callable[[float], Sequence[Contour]]
"""A curve of `Result.curves`. One with several branches is a function that fits them to a given tolerance."""


def curve_points(curve: ReportedCurve, tolerance: float) -> Array:
    """Rows of coordinates whose chords are within the tolerance of the curve.

    A closed branch ends on its first point, and a row of NaN parts one branch from the next.
    """
    if isinstance(curve, SpaceCurve):
        return curve.polyline(tolerance)
    # The fit takes half of the tolerance, and the chords take the other half.
    half = tolerance / 2
    branches = fit_intervals(curve, [(curve.start, curve.end)], half) if isinstance(curve, Curve) else curve(half)
    pieces = []
    for branch in branches:
        points = branch.flattened(half)
        pieces += [np.append(points, points[0]) if branch.closed else points, np.array([complex(np.nan, np.nan)])]
    return xy(np.concatenate(pieces[:-1])) if pieces else np.zeros((0, 2))
