"""Families of curves, one to a row of their arrays, so that every tooth is worked on at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet

_LEVELS = np.linspace(0, 1, 33)


@dataclass(frozen=True, eq=False)
class Rows:
    """Indexing one indexes all its arrays, and the families that it holds."""

    def __getitem__(self, index: Any) -> Self:
        fields = vars(self).items()
        return replace(self, **{name: value[index] for name, value in fields if isinstance(value, np.ndarray | Rows)})

    def updated(self, rows: Array, others: Self) -> Self:
        """A copy with others in the place of some rows."""
        changes: dict[str, Any] = {}
        for name, value in vars(self).items():
            if isinstance(value, Rows):
                changes[name] = value.updated(rows, getattr(others, name))
            elif isinstance(value, np.ndarray):
                changes[name] = value.copy()
                changes[name][rows] = getattr(others, name)
        return replace(self, **changes)

    def at(self, parameter: Jet) -> Jet:
        """A point on each curve."""
        raise NotImplementedError

    def jet(self, parameters: Array, order: int) -> Jet:
        return self.at(Jet.variable(parameters, order))

    def __call__(self, parameters: Array) -> Array:
        return self.jet(parameters, 0).value

    def curves(self, starts: Array, ends: Array) -> list[Curve]:
        """A stretch of each curve, in either direction. They share one function, whose parameter holds the row."""
        widths = ends - starts

        def points(t: Array, order: int) -> Jet:
            row = (t / 2 + 0.25).astype(int)
            return self[row].at((Jet.variable(t, order) - 2 * row) * widths[row] + starts[row])

        return [Curve(points, breaks) for breaks in 2.0 * np.arange(len(starts))[:, None] + [0, 1]]


def spread(starts: Array, ends: Array, count: int = len(_LEVELS)) -> Array:
    """Evenly spaced values, a row for each start and end."""
    return np.asarray(starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, count))


def last_holding(holds: Callable[[Array, Array], Array], starts: Array, ends: Array, rounds: int) -> Array:
    """How far each row gets from its start toward its end before a condition fails, to 1 part in 32 a round.

    `holds` takes a column of row numbers, and a row of values for each.
    """
    rows, found = np.arange(len(starts)), ends.copy()
    for _ in range(rounds):
        trial = spread(starts, ends)
        held = holds(rows[:, None], trial)
        failing = np.flatnonzero(~held.all(axis=1))
        if not len(failing):
            break
        step = held[failing].argmin(axis=1)
        rows, starts, ends = rows[failing], trial[failing, np.maximum(step - 1, 0)], trial[failing, step]
        found[rows] = starts
    return found
