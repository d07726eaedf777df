"""Many four-bars at once, each a row of numbers, with the frame from 0 to 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.periodic import TURN

COLUMNS = 8
START, SWEEP, SIDE = 5, 6, 7


@dataclass(frozen=True, eq=False)
class FourBars:
    """The crank turns about 0 and the rocker about 1.

    A row holds the logarithms of the crank, coupler and rocker; the pen's x and y on the coupler; the crank's first
    angle and its sweep; and the side, 1 or -1, on which coupler and rocker meet. With one side and one sweep there is
    neither a branch nor an order to get wrong. Every property has a last axis of one, to broadcast against positions.
    """

    rows: Array

    @classmethod
    def random(cls, generator: np.random.Generator, count: int, *, closed: bool) -> FourBars:
        crank = np.log(generator.uniform(0.08, 0.95, count)) * generator.choice([1, -1], count, p=[0.75, 0.25])
        bars = generator.normal(0, 0.55, (2, count)) + np.maximum(crank, 0)
        pen = (generator.normal([[0.5], [0.0]], 0.8, (2, count))) * np.exp(bars[0])
        sweep = np.full(count, TURN) if closed else generator.uniform(0.1, 1, count) * TURN
        start, (sense, side) = generator.uniform(0, TURN, count), generator.choice([1, -1], (2, count))
        return cls(np.column_stack([crank, *bars, *pen, start, sweep * sense, side]))

    @cached_property
    def lengths(self) -> Array:
        """Of the crank, the coupler and the rocker, along the first axis."""
        return np.exp(np.moveaxis(self.rows[..., :3, None], -2, 0))

    @property
    def pen(self) -> Array:
        return self.rows[..., 3:4] + 1j * self.rows[..., 4:5]

    @property
    def start(self) -> Array:
        return self.rows[..., START, None]

    @property
    def sweep(self) -> Array:
        return self.rows[..., SWEEP, None]

    def coupler(self, shares: Array) -> SampledPoses:
        """At these shares of the sweep, with its origin on the crank pin."""
        crank, coupler, rocker = self.lengths
        pin = crank * np.exp(1j * (self.start + self.sweep * shares))
        diagonal = abs(1 - pin) + 1e-12
        cosine = np.clip((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal), -1, 1)
        return SampledPoses(
            pin, (1 - pin) / diagonal * (cosine + 1j * self.rows[..., SIDE, None] * np.sqrt(1 - cosine**2))
        )

    def points(self, shares: Array) -> Array:
        coupler = self.coupler(shares)
        return np.asarray(coupler.origins + coupler.turns * self.pen)

    def spaced(self, shares: Array, survey: int) -> Array:
        """The pen at these shares of its path's length, which is measured by a survey of so many steps."""
        steps = np.linspace(0, 1, survey + 1)
        lengths = np.cumsum(abs(np.diff(self.points(steps))) + 1e-12, axis=-1).reshape(-1, survey)
        number = 2 * np.arange(len(lengths))[:, None]  # lays the rows end to end, to look them all up at once
        table = np.column_stack([0 * number, lengths / lengths[:, -1:]]) + number
        found = np.interp(shares + number, table.ravel(), np.tile(steps, len(lengths)))
        return self.points(found.reshape(*self.rows.shape[:-1], -1))

    @cached_property
    def diagonals(self) -> Array:
        """The least and the greatest distance from the crank pin to the rocker's pivot, along the first axis."""
        ends = np.sort([self.start, self.start + self.sweep], axis=0)
        extremes = [
            np.where(
                np.floor((ends[1] - at) / TURN) > np.floor((ends[0] - at) / TURN), np.cos(at), pick(np.cos(ends), 0)
            )
            for at, pick in ((0, np.max), (np.pi, np.min))
        ]
        return np.asarray(np.sqrt(abs(1 + self.lengths[0] ** 2 - 2 * self.lengths[0] * np.array(extremes))))

    @property
    def flatness(self) -> Array:
        """The cosine of the least transmission angle. It is over 1 if the four-bar cannot make its sweep."""
        _, coupler, rocker = self.lengths
        return np.asarray(abs((coupler**2 + rocker**2 - self.diagonals**2) / (2 * coupler * rocker)).max(axis=0))

    @property
    def spans(self) -> Array:
        """The distances between joints that could foul each other, along the first axis."""
        sides = [abs(self.pen), abs(self.pen - self.lengths[1]), np.ones(self.pen.shape)]
        return np.array([*self.lengths, *sides, self.diagonals[0]])
