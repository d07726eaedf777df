"""The input of a mechanism: its range and its speed. Every rate per second takes its speed from here."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN, Cycle
from mechcad.geometry.search import SAMPLE_COUNT, merge_breaks
from mechcad.model.units import ANGLE, Dimension, Units, degrees, with_unit

RPM = TURN / 60
"""One revolution a minute, in radians a second."""

_SAME_INPUT = 1e-9  # as a fraction of the range: inputs that are nearer than this differ only by rounding

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Axis:
    """Where an input or an output joins the ground.

    As an angle rises, its body turns about `direction` through `point`, by the right-hand rule. As a length rises,
    its body slides along `direction`.
    """

    point: Vector
    direction: Vector

    @classmethod
    def revolute(cls, center: complex = 0, sense: float = 1) -> Axis:
        """A pivot of a plane mechanism. `sense` is 1 if the angle counts anticlockwise, and -1 if clockwise."""
        return cls((center.real, center.imag, 0.0), (0.0, 0.0, float(sense)))

    @classmethod
    def prismatic(cls, point: complex, direction: complex) -> Axis:
        """A straight slide of a plane mechanism."""
        unit = direction / abs(direction)
        return cls((point.real, point.imag, 0.0), (unit.real, unit.imag, 0.0))


@dataclass(frozen=True, eq=False)
class Input:
    """An angle in radians, or a travel in millimetres, which runs up or down from `start` to `end`."""

    dimension: Dimension
    start: float
    end: float
    label: str
    """What the report calls it, such as "Cam angle"."""
    _: KW_ONLY
    name: str = "input"
    """The stem of the first column's name."""
    repeats: bool = False
    """Whether the mechanism ends as it began. All its functions then take any input, and not only the range."""
    speed: float | None = None
    """In radians or millimetres a second; `rpm * RPM` for a shaft. Without one, rates are per unit of the input."""
    breaks: Array = field(default_factory=lambda: np.zeros(0))
    """The inputs at which a derivative may jump. They are kept in rising order, with both ends of the range."""
    dead_points: tuple[float, ...] = ()
    """The inputs from which this input cannot drive the mechanism, and at which no rate exists."""
    reaches: Callable[[Array], Array] | None = None
    """Which inputs the mechanism can take, if it locks within the range. No quantity has a value at the others."""
    axis: Axis | None = None
    """None if the input is not a rotation about a fixed axis or a travel along one."""

    def __post_init__(self) -> None:
        inner = self.breaks[(self.breaks > self.low) & (self.breaks < self.high)]
        object.__setattr__(self, "breaks", merge_breaks([self.low, self.high], inner))

    @property
    def low(self) -> float:
        return min(self.start, self.end)

    @property
    def high(self) -> float:
        return max(self.start, self.end)

    @property
    def cycle(self) -> Cycle:
        return Cycle(self.low, self.high, self.repeats)

    @property
    def is_angle(self) -> bool:
        return self.dimension == ANGLE

    @property
    def unit(self) -> str:
        return self.dimension.unit

    @property
    def column(self) -> str:
        return with_unit(self.name, self.unit)

    @property
    def reported_range(self) -> tuple[float, float]:
        """The start and the end in `unit`, without the rounding error of a conversion from radians."""
        start, end = (float(f"{each * self.dimension.factor:.14g}") for each in (self.start, self.end))
        return start, end

    @property
    def turns(self) -> int:
        """How many turns the range begins. A travel counts as one."""
        return max(1, math.ceil((self.high - self.low) / TURN - _SAME_INPUT)) if self.is_angle else 1

    @property
    def sample_count(self) -> int:
        """How many samples a search of the whole motion starts from."""
        return SAMPLE_COUNT * self.turns

    @property
    def rate(self) -> float:
        """The speed, or 1 without one."""
        return self.speed or 1.0

    def rate_unit(self, unit: str, order: int) -> str:
        """The unit of a rate of this order, such as `mm_s2` at a stated speed and `mm_rad2` without."""
        if not order:
            return unit
        per = "s" if self.speed else "rad" if self.is_angle else self.unit
        return f"{unit or 'per'}_{per}{order if order > 1 else ''}"

    def in_time(self, inputs: Array) -> Jet:
        """These inputs with their velocity and acceleration."""
        return Jet([inputs, self.rate, 0.0])

    def at_dead_point(self, inputs: Array) -> Array:
        distances = abs(self.cycle.wrap(inputs, keep_end=True)[..., None] - np.array(self.dead_points))
        return np.asarray((distances < _SAME_INPUT * (self.high - self.low)).any(axis=-1))

    def holds(self, inputs: ArrayLike) -> Array:
        """Whether each is a number within the range, or any number if the motion repeats."""
        at = np.asarray(inputs, float)
        slack = np.inf if self.repeats else _SAME_INPUT * (self.high - self.low)
        return np.asarray(np.isfinite(at) & (at >= self.low - slack) & (at <= self.high + slack))

    def text(self, at: float, units: Units) -> str:
        """An input, for a message."""
        if self.is_angle:
            return degrees(at)
        return units.text(round(at, 6) + 0, self.unit)
