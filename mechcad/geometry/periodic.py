"""A positive rate against the driver's angle, such as the speed ratio."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.calculus import antiderivative, inverse
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import Extreme, maxima, merged
from mechcad.geometry.shapes import TURN


@dataclass(frozen=True, eq=False)
class PeriodicFunction:
    """Smooth between its breaks. One that `repeats` holds at any angle, with its breaks spanning one turn."""

    function: Function
    breaks: Array
    repeats: bool

    @classmethod
    def steady(cls, value: float) -> PeriodicFunction:
        return cls(lambda t, order: Jet.constant(np.full(np.shape(t), value), order), np.array([0, TURN]), repeats=True)

    @property
    def span(self) -> float:
        return float(self.breaks[-1] - self.breaks[0])

    def __call__(self, angles: ArrayLike, order: int = 0) -> Jet:
        at = np.asarray(angles, float)
        return self.function(at - self._laps(at - self.breaks[0], self.span) * self.span, order)

    def mapped(self, change: Callable[[Jet], Jet]) -> PeriodicFunction:
        return replace(self, function=lambda t, order: change(self.function(t, order)))

    def delayed(self, angle: float) -> PeriodicFunction:
        return PeriodicFunction(lambda t, order: self.function(t - angle, order), self.breaks + angle, self.repeats)

    def breaks_between(self, start: float, end: float) -> Array:
        first, last = self._laps(np.array([start, end]) - self.breaks[0], self.span)
        every = self.breaks + self.span * np.arange(first, last + 1)[:, None]
        return merged([start, end], every[(every > start) & (every < end)])

    @cached_property
    def extremes(self) -> tuple[Extreme, Extreme]:
        """The least and the greatest."""
        least, most = maxima(lambda t: self(t).value * [[-1], [1]], self.breaks)
        return -least, most

    @cached_property
    def total(self) -> float:
        """The integral over the span."""
        return float(self._integral(self.breaks[-1:], 0).value[0])

    @property
    def mean(self) -> float:
        return self.total / self.span

    def integral(self, angles: Array, order: int = 0) -> Jet:
        """From the first break."""
        laps = self._laps(angles - self.breaks[0], self.span)
        return self._integral(angles - laps * self.span, order) + laps * self.total

    def angle_at(self, integrals: Array, order: int = 0) -> Jet:
        """The inverse of `integral`."""
        laps = self._laps(integrals, self.total)
        return self._inverse(integrals - laps * self.total, order) + laps * self.span

    @cached_property
    def _integral(self) -> Function:
        return antiderivative(self.function, self.breaks)

    @cached_property
    def _inverse(self) -> Function:
        return chebyshev_approximation(inverse(self._integral, self.breaks), self._integral(self.breaks, 0).value)

    def _laps(self, values: Array, period: float) -> Array:
        return np.floor(values / period) if self.repeats else np.zeros(np.shape(values))
