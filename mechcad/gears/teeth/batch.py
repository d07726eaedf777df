"""Batches of curves and other records, with one member in each row of their arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import refine_boundaries

_SEARCH_STEPS = 32  # into which each round of `advance_while` divides its bracket


@dataclass(frozen=True, eq=False)
class RowBatch:
    """A dataclass whose arrays have one row for each member. Its other fields are shared by all the members."""

    def __getitem__(self, index: Any) -> Self:
        """Indexes every array, and every batch that this one holds. `batch[:, None]` broadcasts along each row."""
        indexed = {name: value[index] for name, value in vars(self).items() if isinstance(value, np.ndarray | RowBatch)}
        return replace(self, **indexed)

    def replace_rows(self, rows: Array, others: Self) -> Self:
        """A copy in which these rows hold the members of another batch."""
        changes: dict[str, Any] = {}
        for name, value in vars(self).items():
            if isinstance(value, RowBatch):
                changes[name] = value.replace_rows(rows, getattr(others, name))
            elif isinstance(value, np.ndarray):
                changes[name] = value.copy()
                changes[name][rows] = getattr(others, name)
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class CurveBatch(RowBatch):
    """Curves of one formula, each of which takes its coefficients from its own row."""

    def at(self, parameter: Jet) -> Jet:
        """A point on each curve, at parameters that themselves vary."""
        raise NotImplementedError

    def jet(self, parameters: Array, order: int) -> Jet:
        return self.at(Jet.variable(parameters, order))

    def __call__(self, parameters: Array) -> Array:
        return self.jet(parameters, 0).value

    def segments(self, starts: Array, ends: Array) -> list[Curve]:
        """A segment of each curve, from its start to its end. Either may be the larger parameter."""
        composite = _CompositeCurve(self, starts, ends)
        return [Curve(composite, span) for span in composite.spans]


class _CompositeCurve:
    """A segment of each curve in a batch, as the spans of one piecewise function.

    An `Outline` evaluates all the pieces that share a function in one call, so this fits a wheel's teeth together.
    The spans are [0, 1], [2, 3], [4, 5] and so on. They are kept apart because the segments do not join: the end of
    one span must never be taken for the start of the next.
    """

    def __init__(self, curves: CurveBatch, starts: Array, ends: Array) -> None:
        self._curves = curves
        self._starts = starts
        self._widths = ends - starts
        self.spans = np.arange(2.0 * len(starts)).reshape(-1, 2)
        self._boundaries = (self.spans[:-1, 1] + self.spans[1:, 0]) / 2

    def __call__(self, t: Array, order: int) -> Jet:
        rows = np.searchsorted(self._boundaries, t)
        fraction = Jet.variable(t, order) - self.spans[rows, 0]
        return self._curves[rows].at(fraction * self._widths[rows] + self._starts[rows])


def linspace_rows(starts: Array, ends: Array, count: int) -> Array:
    """A row of evenly spaced values for each start and end."""
    return np.asarray(starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, count))


def advance_while(holds: Callable[[Array, Array], Array], starts: Array, ends: Array, rounds: int) -> Array:
    """How far each row gets from its start toward its end before a condition first fails.

    `holds` takes a column of row numbers, and a row of values for each. The first round looks for a failure, which
    most rows do not have. Each further round locates it 32 times more closely.
    """
    trials = linspace_rows(starts, ends, _SEARCH_STEPS + 1)
    held = holds(np.arange(len(starts))[:, None], trials)
    rows = np.flatnonzero(~held.all(axis=1))
    first_failure = held[rows].argmin(axis=1)
    inside = trials[rows, np.maximum(first_failure - 1, 0)]
    outside = trials[rows, first_failure]
    reached = ends.copy()
    reached[rows], _ = refine_boundaries(
        lambda values: holds(rows[:, None], values), inside, outside, rounds - 1, _SEARCH_STEPS
    )
    return reached
