"""The design variables of an optimisation. Each is a key of the design, and one coordinate of the search."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from mechcad.errors import DesignError
from mechcad.model.spec import LARGEST
from mechcad.variants.base_design import BaseDesign
from mechcad.variants.keys import DesignKey, find_key
from mechcad.variants.values import distinct_values, is_list

_MAX_VARIABLES = 50
_SIGNIFICANT_DIGITS = 6  # of the distance between the bounds


@dataclass(frozen=True)
class ContinuousVariable:
    """A number between bounds. Its coordinate runs from 0 to 1."""

    key: str
    low: float
    high: float

    @property
    def max_coordinate(self) -> float:
        return 1.0

    def value_at(self, coordinate: float) -> float:
        """The value, rounded to about a millionth of the range, so that what is built is what the file will say."""
        span = self.high - self.low
        decimals = _SIGNIFICANT_DIGITS - math.ceil(math.log10(span))
        value = round(self.low + coordinate * span, decimals) + 0.0  # adding 0 turns -0.0 into 0.0
        return min(max(value, self.low), self.high)

    def coordinate_of(self, value: Any) -> float:
        """The coordinate of a value, or the middle one if the value is not between the bounds."""
        if isinstance(value, int | float) and self.low <= value <= self.high:
            return (value - self.low) / (self.high - self.low)
        return 0.5


@dataclass(frozen=True)
class DiscreteVariable:
    """One of a list of values. Its coordinate is a position in the list."""

    key: str
    choices: Sequence[Any]

    @property
    def max_coordinate(self) -> float:
        return len(self.choices) - 1

    def value_at(self, coordinate: float) -> Any:
        return self.choices[round(coordinate)]

    def coordinate_of(self, value: Any) -> float:
        """The position of a value, or the middle one if the value is not in the list."""
        return self.choices.index(value) if value in self.choices else len(self.choices) // 2


Variable = ContinuousVariable | DiscreteVariable


def design_variables(
    base: BaseDesign, bounds: Mapping[str, Iterable[float]], choices: Mapping[str, Iterable[Any]]
) -> list[Variable]:
    """A variable for each key that has choices, and then one for each key that has bounds."""
    if not 0 < len(bounds) + len(choices) <= _MAX_VARIABLES:
        raise DesignError(
            f"give from 1 to {_MAX_VARIABLES} keys with their bounds, as in --vary follower.offset=-10:10"
        )
    variables: list[Variable] = []
    for written, values in choices.items():
        key = find_key(base.kind, written)
        variables.append(DiscreteVariable(key.name, distinct_values(key, values)))
    for written, ends in bounds.items():
        variables.append(_bounded_variable(find_key(base.kind, written), ends))
    base.check_varied_keys(variable.key for variable in variables)
    return variables


def _bounded_variable(key: DesignKey, bounds: Any) -> Variable:
    if not key.is_numeric:
        raise DesignError("is not a number, so it has no bounds; list its choices, as in A,B,C", key.name)
    ends = list(bounds) if is_list(bounds) else []
    if len(ends) != 2 or not all(isinstance(end, Real) and abs(float(end)) <= LARGEST for end in ends):
        raise DesignError(f"needs two numbers for its bounds, such as (0, 10), not {bounds!r}", key.name)
    low, high = sorted(map(float, ends))
    if key.is_integer:
        integers = range(math.ceil(low), math.floor(high) + 1)
        if not integers:
            raise DesignError(f"is a whole number, and there is none from {low:g} to {high:g}", key.name)
        return DiscreteVariable(key.name, integers)
    if low == high:
        return DiscreteVariable(key.name, [low])
    return ContinuousVariable(key.name, low, high)
