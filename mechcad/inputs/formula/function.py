"""A formula as a function of its variables, and as the value of a design's key."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import grid, maxima, merged, roots
from mechcad.inputs.formula.parser import parsed, shorten_text
from mechcad.inputs.formula.tree import Node, divisors, switches
from mechcad.model.spec import Number

_SURVEY = 4096


class PoleError(DesignError):
    """A formula divides by zero somewhere in its range."""


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node

    @staticmethod
    @lru_cache(maxsize=256)
    def parse(text: str, *variables: str) -> Formula:
        """Raises DesignError, without a key, if the text is not a formula in these variables."""
        return Formula(text, parsed(text, variables))

    def __call__(self, **values: Jet) -> Jet:
        """The formula's value, in the shape and to the order of its variables."""
        first = next(iter(values.values()))
        with np.errstate(all="ignore"):
            return self.tree.jet(values, first.order) + np.zeros(first.value.shape)

    def as_function(self, variable: str, start: float, end: float, key: str) -> tuple[Function, Array]:
        """The formula as a function of its one variable, and its breaks: both ends, and any kinks.

        It is refused if it has a pole, or no real value, anywhere from `start` to `end`.
        """

        def bound(node: Node) -> Function:
            return lambda t, order: Formula(self.text, node)(**{variable: Jet.variable(t, order)})

        def describe(problem: str, at: float) -> str:
            return f"{shorten_text(self.text)!r} {problem} at {variable} = {round(at, 6) + 0:g}"

        function, ends = bound(self.tree), np.array([start, end], float)
        for divisor in map(bound, dict.fromkeys(divisors(self.tree))):
            least, most = maxima(lambda t, f=divisor: abs(f(t, 0).value) * [[-1], [1]], ends, _SURVEY)  # type: ignore[misc]
            if -least.value <= 1e-7 * min(most.value, 1.0):
                raise PoleError(describe("divides by zero", least.at), key)
        t = grid(ends, _SURVEY)
        if (wrong := ~(abs(function(t, 0).value) < 1e12)).any():
            raise DesignError(describe("has no finite real value", t[wrong.argmax()]), key)
        kinks = [roots(bound(node), ends, _SURVEY) for node in dict.fromkeys(switches(self.tree))]
        return function, merged(ends, *kinks)


def formula_in(*variables: str) -> BeforeValidator:
    """For a design's key that holds a formula: `Annotated[str, formula_in("theta")]`. A plain number is one too."""

    def check(value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError(f"must be a formula in {' and '.join(variables)}, in quotes")
        return Formula.parse(str(value), *variables).text

    return BeforeValidator(check, json_schema_input_type=str | float)


def _evaluated(value: Any) -> Any:
    return Formula.parse(value).tree.head if isinstance(value, str) else value


Constant = Annotated[Number, BeforeValidator(_evaluated, json_schema_input_type=str | float)]
"""A number that may be written as a formula, such as "2*pi"."""


def compile_formula(text: str, variable: str, start: float, end: float, key: str) -> tuple[Function, Array]:
    """A formula of one variable as a function that is finite from `start` to `end`, and its breaks."""
    return Formula.parse(text, variable).as_function(variable, start, end, key)
