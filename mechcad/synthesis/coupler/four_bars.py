"""The position analysis of many four-bars at once. Each is a row of numbers, with its frame from 0 to 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.periodic import TURN

# The columns of a row. The first three are the logarithms of the lengths of the crank, the coupler and the rocker.
_PEN_X = 3  # on the coupler, from the crank pin toward the rocker pin
_PEN_Y = 4
START = 5  # the crank's first angle
SWEEP = 6  # the angle that it turns through
_ASSEMBLY = 7  # 1 or -1: the side of the diagonal on which the coupler and the rocker meet
COLUMN_COUNT = 8

_TINY = 1e-12  # is added to a length that may be zero, before it is divided by


@dataclass(frozen=True, eq=False)
class FourBars:
    """The crank turns about 0 and the rocker about 1.

    With one assembly and one sweep, a four-bar can have no branch defect and no order defect. Every property has a
    last axis of length one, to broadcast against positions.
    """

    rows: Array

    @classmethod
    def random(cls, generator: np.random.Generator, count: int, *, closed: bool) -> FourBars:
        """Three in four have a crank that is shorter than the frame. For a `closed` curve it makes a whole turn."""
        log_crank = np.log(generator.uniform(0.08, 0.95, count)) * generator.choice([1, -1], count, p=[0.75, 0.25])
        log_coupler, log_rocker = generator.normal(0, 0.55, (2, count)) + np.maximum(log_crank, 0)
        pen_x, pen_y = generator.normal([[0.5], [0.0]], 0.8, (2, count)) * np.exp(log_coupler)
        sweep = np.full(count, TURN) if closed else generator.uniform(0.1, 1, count) * TURN
        start = generator.uniform(0, TURN, count)
        sense, assembly = generator.choice([1, -1], (2, count))
        return cls(np.column_stack([log_crank, log_coupler, log_rocker, pen_x, pen_y, start, sweep * sense, assembly]))

    @cached_property
    def lengths(self) -> Array:
        """The lengths of the crank, the coupler and the rocker, along the first axis."""
        return np.exp(np.moveaxis(self.rows[..., :_PEN_X, None], -2, 0))

    @property
    def pen(self) -> Array:
        """The pen's position in the coupler's coordinates."""
        return self.rows[..., _PEN_X, None] + 1j * self.rows[..., _PEN_Y, None]

    @property
    def start(self) -> Array:
        return self.rows[..., START, None]

    @property
    def sweep(self) -> Array:
        return self.rows[..., SWEEP, None]

    def coupler_poses(self, fractions: Array) -> SampledPoses:
        """The coupler's poses at these fractions of the sweep, by the law of cosines. Its origin is the crank pin."""
        crank, coupler, rocker = self.lengths
        pin = crank * np.exp(1j * (self.start + self.sweep * fractions))
        diagonal = abs(1 - pin) + _TINY
        cosine = np.clip((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal), -1, 1)
        from_diagonal = cosine + 1j * self.rows[..., _ASSEMBLY, None] * np.sqrt(1 - cosine**2)
        return SampledPoses(pin, (1 - pin) / diagonal * from_diagonal)

    def pen_points(self, fractions: Array) -> Array:
        """The pen at these fractions of the sweep."""
        poses = self.coupler_poses(fractions)
        return np.asarray(poses.origins + poses.turns * self.pen)

    def pen_points_by_length(self, fractions: Array, chord_count: int) -> Array:
        """The pen at these fractions of its path's length, which is measured along so many chords."""
        steps = np.linspace(0, 1, chord_count + 1)
        chords = abs(np.diff(self.pen_points(steps))) + _TINY
        lengths = np.cumsum(chords, axis=-1).reshape(-1, chord_count)
        # Row k is moved to the range from 2k to 2k + 1, so that one interpolation serves all the rows.
        offsets = 2 * np.arange(len(lengths))[:, None]
        table = np.column_stack([np.zeros(len(lengths)), lengths / lengths[:, -1:]]) + offsets
        sweep_fractions = np.interp(fractions + offsets, table.ravel(), np.tile(steps, len(lengths)))
        return self.pen_points(sweep_fractions.reshape(*self.rows.shape[:-1], -1))

    @cached_property
    def diagonals(self) -> Array:
        """The minimum and the maximum distance from the crank pin to the rocker's pivot, along the first axis."""
        ends = np.sort([self.start, self.start + self.sweep], axis=0)

        def passes(angle: float) -> Array:
            return np.asarray(np.floor((ends[1] - angle) / TURN) > np.floor((ends[0] - angle) / TURN))

        end_cosines = np.cos(ends)
        max_cosine = np.where(passes(0), 1.0, end_cosines.max(axis=0))
        min_cosine = np.where(passes(np.pi), -1.0, end_cosines.min(axis=0))
        crank = self.lengths[0]
        return np.asarray(np.sqrt(abs(1 + crank**2 - 2 * crank * np.array([max_cosine, min_cosine]))))

    @property
    def max_cos_transmission(self) -> Array:
        """The cosine of the minimum transmission angle. It is over 1 if the four-bar cannot make its sweep."""
        _, coupler, rocker = self.lengths
        return np.asarray(abs((coupler**2 + rocker**2 - self.diagonals**2) / (2 * coupler * rocker)).max(axis=0))

    @property
    def joint_distances(self) -> Array:
        """The distances between the joints that could collide, along the first axis."""
        pen_to_crank_pin = abs(self.pen)
        pen_to_rocker_pin = abs(self.pen - self.lengths[1])
        frame = np.ones(self.pen.shape)
        return np.array([*self.lengths, pen_to_crank_pin, pen_to_rocker_pin, frame, self.diagonals[0]])
