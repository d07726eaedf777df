"""The true edge of a part or a hole: a closed chain of smooth pieces."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from mechcad.errors import GeometryError
from mechcad.geometry import shapes
from mechcad.geometry.contour import SHORTEST, Contour, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_arcs
from mechcad.geometry.jet import Array
from mechcad.geometry.subdivision import Pieces

GAP = 1e-4
"""The most, in millimetres, by which one piece may miss the start of the next."""

_SLIVER = 1e-9  # as a fraction of a piece: less than this is left of it only by rounding
_CHORDS = 96  # to each sampled span, in the search for places where the outline crosses itself


class Outline:
    """Curves in order, each starting where the last ended, in either sense. They are split at their breaks.

    Pieces cut from one curve with `between`, `reversed` and `placed` are evaluated together, which is much
    faster than a separate function for each.
    """

    def __init__(self, curves: Iterable[Curve], exact: Contour | None = None) -> None:
        """`exact` saves fitting an outline that is already known as lines and arcs."""
        self.pieces = tuple(piece for curve in curves for piece in curve.pieces() if piece.end > piece.start)
        self._fitted: dict[float, Contour] = {}
        self._exact = exact

    @classmethod
    def circle(cls, radius: float, center: complex = 0) -> Outline:
        return cls([shapes.circle(radius, center)], Contour.circle(radius, center))

    @classmethod
    def polygon(cls, points: ArrayLike, bulges: ArrayLike = 0.0) -> Outline:
        """Straight sides, or arcs where the side that leaves a point has a DXF bulge."""
        vertices = np.asarray(points, complex)
        contour = Contour(vertices, np.zeros(len(vertices)) + np.asarray(bulges, float))
        cuttable = (contour.arcs.length > SHORTEST).all() and (abs(contour.bulges) <= 1).all()
        return cls([contour.curve()], contour.anticlockwise() if cuttable else None)

    @classmethod
    def slot(cls, start: complex, end: complex, radius: float) -> Outline:
        """All that lies within `radius` of a straight segment."""
        side = 1j * radius * (end - start) / abs(end - start)
        return cls.polygon([start - side, end - side, end + side, start + side], [0, 1, 0, 1])

    @cached_property
    def batch(self) -> Pieces:
        return Pieces(self.pieces)

    def placed(self, factor: complex = 1, shift: complex = 0) -> Outline:
        return Outline(piece.placed(factor, shift) for piece in self.pieces)

    def contour(self, tolerance: float) -> Contour:
        """Anticlockwise lines and arcs within `tolerance` of the outline."""
        if self._exact is not None:
            return self._exact
        if tolerance not in self._fitted:
            ends = self.batch.whole
            gaps = abs(np.roll(ends.start, -1) - ends.end)
            if gaps.max() > GAP:
                at = ends.end[gaps.argmax()]
                raise GeometryError(f"an outline has a gap of {gaps.max():.4g} mm at ({at.real:.3f}, {at.imag:.3f})")
            self._fitted[tolerance] = fit_arcs(self.batch, tolerance, closed=True).anticlockwise()
        return self._fitted[tolerance]

    def without_loops(self) -> Outline:
        """What is left where the outline crosses itself, as an undercut envelope does: each loop is cut off."""
        samples = self.batch.samples
        fraction = samples.low[:, None] + (samples.high - samples.low)[:, None] * np.arange(_CHORDS) / _CHORDS
        points = self.batch.at(samples.piece[:, None], fraction, 0).value.ravel()
        places = np.append((samples.piece[:, None] + fraction).ravel(), len(self.pieces))
        chords = shapely.linestrings(xy(np.column_stack([points, np.roll(points, -1)])))
        a, b = shapely.STRtree(chords).query(chords, "intersects")
        apart = (b > a + 1) & (b - a < len(points) - 1)
        a, b = a[apart], b[apart]
        if not len(a):
            return self
        enter, leave = self._crossings(places[[a, a + 1]], places[[b, b + 1]])
        # The outline proper is the longer way round from any crossing.
        travelled = shapes.chord_lengths(points)
        wraps = travelled[b] - travelled[a] > travelled[-1] / 2
        at = enter[wraps].max(initial=0)
        stop = leave[wraps].min(initial=len(self.pieces))
        kept = []
        for low, high in sorted(zip(enter[~wraps], leave[~wraps], strict=True)):
            if at <= low and high <= stop:
                kept += self._stretch(at, low)
                at = high
        return Outline(kept + self._stretch(at, stop))

    def _crossings(self, first: Array, second: Array) -> tuple[Array, Array]:
        """Where pairs of bracketed places meet, by Newton's method. A place is a piece's position plus a fraction.

        There are two unknowns to each crossing, so `search.bracketed_newton` does not serve.
        """
        brackets = np.stack([first, second])
        places = brackets.mean(axis=1)
        piece = places.astype(int)
        widths = np.array([each.end - each.start for each in self.pieces])[piece]
        slack = brackets[:, 1] - brackets[:, 0]
        with np.errstate(all="ignore"):
            for _ in range(12):
                jet = self.batch.at(piece, places - piece, 1)
                gap = jet.value[1] - jet.value[0]
                slopes = jet.d(1) * widths
                step = np.nan_to_num((gap.conj() * slopes[::-1]).imag / (slopes[0].conj() * slopes[1]).imag)
                places = np.clip(
                    np.clip(places + step, brackets[:, 0] - slack, brackets[:, 1] + slack), piece, piece + 1
                )
        return places[0], places[1]

    def _stretch(self, low: float, high: float) -> list[Curve]:
        stretch = []
        for k in range(int(low), min(int(np.ceil(high)), len(self.pieces))):
            piece = self.pieces[k]
            start, end = np.interp([low - k, high - k], [0, 1], piece.breaks)
            if end - start > _SLIVER * (piece.end - piece.start):
                stretch.append(piece.between(start, end))
        return stretch
