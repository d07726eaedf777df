"""A lift as a function of one parameter, and the closed form that all the standard laws share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np

from mechcad.geometry.calculus import piecewise
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import maxima, merged


@dataclass(frozen=True, eq=False)
class Waves:
    """From each of `starts` on, a polynomial plus the imaginary part of `amplitude * exp(i * rate * x)`.

    x is counted from that start, and `coefficients` has a row for each power of it, the constant first. A whole
    motion of standard laws is one such table, and costs one pass over an array.
    """

    starts: Array
    coefficients: Array
    amplitude: Array
    rate: Array

    @classmethod
    def single(
        cls, start: float, coefficients: Sequence[float] | Array, amplitude: complex = 0, rate: float = 0
    ) -> Waves:
        column = np.array(coefficients, float)[:, None]
        return cls(np.array([start], float), column, np.array([amplitude], complex), np.array([rate], float))

    @classmethod
    def joined(cls, tables: Sequence[Waves]) -> Waves:
        powers = max(len(each.coefficients) for each in tables)
        rows = [np.vstack([c := each.coefficients, np.zeros((powers - len(c), len(each.starts)))]) for each in tables]
        starts, amplitude, rate = np.hstack([[each.starts, each.amplitude, each.rate] for each in tables])
        return cls(starts.real, np.hstack(rows), amplitude, rate.real)

    def __call__(self, t: Array, order: int) -> Jet:
        span = np.searchsorted(self.starts[1:], t, "right")
        x, rate, rows = t - self.starts[span], self.rate[span], list(self.coefficients[:, span])
        wave, terms = self.amplitude[span] * np.exp(1j * (rate * x)), []
        for k in range(order + 1):
            # Each round of synthetic division leaves the polynomial's next Taylor term in its row.
            for power in range(len(rows) - 2, k - 1, -1):
                rows[power] = rows[power] + rows[power + 1] * x
            terms.append(wave.imag / factorial(k) + (rows[k] if k < len(rows) else 0))
            wave = wave * (1j * rate)
        return Jet(terms)


@dataclass(frozen=True, eq=False)
class Law:
    """A lift that is smooth between `breaks`, which include both ends."""

    function: Function
    breaks: Array

    @staticmethod
    def joined(laws: Sequence[Law]) -> Law:
        """Laws that follow one another."""
        breaks, tables = merged(*(law.breaks for law in laws)), [law.function for law in laws]
        if len(waves := [table for table in tables if isinstance(table, Waves)]) == len(laws):
            return Law(Waves.joined(waves), breaks)
        return Law(piecewise([*(law.breaks[0] for law in laws), breaks[-1]], tables), breaks)

    def __call__(self, at: Array | float, order: int = 0) -> Jet:
        return self.function(np.asarray(at, float), order)

    @property
    def width(self) -> float:
        return float(self.breaks[-1] - self.breaks[0])

    @cached_property
    def ends(self) -> Array:
        return self(self.breaks[[0, -1]]).value

    @property
    def rise(self) -> float:
        return float(self.ends[1] - self.ends[0])

    def stretched(self, start: float, width: float, factor: float, level: float) -> Law:
        """Moved on to a new range of its parameter, multiplied by `factor`, and starting at `level`."""
        first, rate, shift = self.breaks[0], self.width / width, level - factor * self.ends[0]
        breaks = start + (self.breaks - first) / rate
        if isinstance(own := self.function, Waves):
            coefficients = own.coefficients * factor * rate ** np.arange(len(own.coefficients))[:, None]
            coefficients[0] += shift
            starts = start + (own.starts - first) / rate
            return Law(Waves(starts, coefficients, own.amplitude * factor, own.rate * rate), breaks)

        def lift(t: Array, order: int) -> Jet:
            terms = self.function(first + (t - start) * rate, order).terms
            return Jet([term * (factor * rate**k) for k, term in enumerate(terms)]) + float(shift)

        return Law(lift, breaks)


@dataclass(frozen=True, eq=False)
class Steps:
    """Where a derivative of the lift jumps, and by how much it rises at each place."""

    at: Array
    rise: Array

    def __len__(self) -> int:
        return len(self.at)

    @property
    def largest(self) -> float:
        """The place of the largest."""
        return float(self.at[abs(self.rise).argmax()])


@dataclass(frozen=True, eq=False)
class Lift(Law):
    """A follower's whole motion, in millimetres or radians, counted from the position `lowest`.

    One that `repeats` is against a cam's angle in radians, and takes any angle. Any other is against a cam's
    travel in millimetres. `joints` are where the design's segments start.
    """

    lowest: float
    stroke: float
    repeats: bool
    joints: Array

    @classmethod
    def of(
        cls, law: Law, *, repeats: bool, joints: Sequence[float] | Array = (0.0,), levels: Array | None = None
    ) -> Lift:
        """A law that repeats may cover any one turn. `levels`, if known, include its lowest and its highest."""
        if levels is None:
            depth, height = maxima(lambda t: law(t).value * [[-1], [1]], law.breaks)
            levels = np.array([-depth.value, height.value])
        first, lowest = law.breaks[0], float(levels.min() * (abs(levels.min()) > 1e-12))

        def lift(t: Array, order: int) -> Jet:
            return law.function(first + (t - first) % TURN if repeats else t, order) - lowest

        breaks = merged([0, TURN], law.breaks % TURN) if repeats else law.breaks
        return cls(lift, breaks, lowest, float(levels.max() - lowest), repeats, np.asarray(joints))

    @cached_property
    def steps(self) -> list[Steps]:
        """The jumps in the lift, in its velocity and in its acceleration."""
        widths, inner = np.diff(self.breaks), slice(0 if self.repeats else 1, None)
        at, step = self.breaks[:-1][inner], np.minimum(np.minimum(widths, np.roll(widths, 1)) / 4, 1e-7)[inner]
        before, after, survey = self(at - step, 3), self(at + step, 3), self(np.linspace(0, self.width, 181), 2)
        found = []
        for order in range(3):
            drift = step * (after.d(order + 1) + before.d(order + 1))  # what it would change by with no jump
            rise, size = after.d(order) - before.d(order) - drift, abs(survey.d(order))
            real = abs(rise) > 1e-5 * np.max(size[np.isfinite(size)], initial=0) + abs(drift) / 20 + 1e-9
            found.append(Steps(at[real], rise[real]))
        return found
