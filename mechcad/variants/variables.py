"""The keys that an optimisation may change, each as one coordinate of the search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from mechcad.errors import DesignError
from mechcad.model.spec import LARGEST
from mechcad.variants.base_design import Base
from mechcad.variants.keys import Key, find_key
from mechcad.variants.plan import check_keys, listed_values

MOST_KEYS = 50


@dataclass(frozen=True)
class ContinuousVariable:
    """A number between bounds. Its coordinate runs from 0 to 1."""

    key: str
    low: float
    high: float

    @property
    def end(self) -> float:
        return 1.0

    def value(self, coordinate: float) -> float:
        """Rounded to about a millionth of the span, so that what is built is what the design file will say."""
        digits = 6 - math.ceil(math.log10(self.high - self.low))
        return min(max(round(self.low + coordinate * (self.high - self.low), digits) + 0.0, self.low), self.high)

    def coordinate(self, value: Any) -> float:
        """The middle, for a value that is not between the bounds."""
        inside = isinstance(value, int | float) and self.low <= value <= self.high
        return (value - self.low) / (self.high - self.low) if inside else 0.5


@dataclass(frozen=True)
class DiscreteVariable:
    """One of a list of values. Its coordinate is a position in the list."""

    key: str
    options: Sequence[Any]

    @property
    def end(self) -> float:
        return len(self.options) - 1

    def value(self, coordinate: float) -> Any:
        return self.options[round(coordinate)]

    def coordinate(self, value: Any) -> float:
        return self.options.index(value) if value in self.options else len(self.options) // 2


Dimension = ContinuousVariable | DiscreteVariable


def dimensions(
    base: Base, bounds: Mapping[str, Sequence[float]], choices: Mapping[str, Iterable[Any]]
) -> list[Dimension]:
    if not 0 < len(bounds) + len(choices) <= MOST_KEYS:
        raise DesignError(f"give from 1 to {MOST_KEYS} keys with their bounds, as in --vary follower.offset=-10:10")
    found: list[Dimension] = []
    for written, options in choices.items():
        key = find_key(base.kind, written)
        found.append(DiscreteVariable(key.name, listed_values(key, options)))
    found += [_bounded(find_key(base.kind, written), ends) for written, ends in bounds.items()]
    check_keys(base, (each.key for each in found))
    return found


def _bounded(key: Key, ends: Any) -> Dimension:
    if not key.numeric:
        raise DesignError("is not a number, so it has no bounds; list its choices, as in A,B,C", key.name)
    pair = list(ends) if isinstance(ends, Iterable) else []
    if len(pair) != 2 or not all(isinstance(end, Real) and abs(float(end)) <= LARGEST for end in pair):
        raise DesignError(f"needs two numbers for its bounds, such as (0, 10), not {ends!r}", key.name)
    low, high = sorted(map(float, pair))
    if not key.whole:
        return ContinuousVariable(key.name, low, high) if low < high else DiscreteVariable(key.name, [low])
    if math.ceil(low) > high:
        raise DesignError(f"is a whole number, and there is none from {low:g} to {high:g}", key.name)
    return DiscreteVariable(key.name, range(math.ceil(low), math.floor(high) + 1))
