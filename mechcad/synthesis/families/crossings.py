"""A curve as the crossings of two families: the first is chosen, and elimination gives the second."""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import roots
from mechcad.synthesis.algebra.elimination import irreducible_factors, resultant
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.polynomial import Polynomial
from mechcad.synthesis.families.family import Family

HIGHEST_PRODUCT = 16
"""Of the degrees of the curve and of the family: the most crossings that one member may have."""


@dataclass(frozen=True)
class SecondFamily:
    """Lines on which one `coordinate` is fixed: the roots of `polynomial`, which holds that and the parameter.

    `spurious` are the factors of the resultant that say nothing of the moving crossing: those of points that every
    member passes through, and those of the parameter alone. A repeated factor is kept once.
    """

    coordinate: str
    polynomial: Polynomial
    spurious: tuple[Polynomial, ...]

    @classmethod
    def derive(cls, equation: Equation, first: Family) -> SecondFamily:
        """Eliminates whichever coordinate leaves the simpler family."""
        crossings = equation.stated.degree() * first.polynomial.degree()
        if crossings > HIGHEST_PRODUCT or crossings * first.order * len(first.parameters) ** 2 > 4 * HIGHEST_PRODUCT:
            raise DesignError(
                f"is too intricate for this curve: the limit on degree is {HIGHEST_PRODUCT} for the product of their "
                f"degrees in x and y, and {4 * HIGHEST_PRODUCT} for that times its degree in t (a quarter of that "
                "with two functions of t)",
                "family",
            )
        found = []
        for gone, kept in ("yx", "xy"):
            if gone in first.polynomial.variables:
                parts = irreducible_factors(resultant(equation.stated, first.polynomial, gone))
                moving = [part for part in parts if kept in part.variables and len(part.variables) > 1]
                spurious = tuple(part for part in parts if part not in moving)
                found += [cls(kept, prod(moving, start=Polynomial.of(1)), spurious)] * bool(moving)
        if not found:
            raise DesignError(
                "has no crossing that moves along the curve as t changes; choose a family that cuts across it", "family"
            )
        return min(found, key=lambda second: second.polynomial.degree())

    @property
    def normal(self) -> complex:
        return 1 if self.coordinate == "x" else 1j

    def lines(self, first: Family, t: float) -> Array:
        """Where the lines of one member lie along their normal, in millimetres. Some may be complex."""
        return self._zeros(first.at(self.polynomial, t)) * first.unit

    def fixed_lines(self, unit: float) -> Array:
        """The same for the spurious factors."""
        fixed = [self._zeros(part) * unit for part in self.spurious if self.coordinate in part.variables]
        return np.concatenate([np.zeros(0), *fixed])

    def _zeros(self, polynomial: Polynomial) -> Array:
        return np.roots(polynomial.table().sum(axis=int(self.coordinate == "x"))[::-1])


def crossings_with(curves: list[Curve], family: Family, t: float) -> Array:
    """Where one member crosses the curves. It is found along them, and owes nothing to the elimination."""
    member = family.at(family.polynomial, t).normalised()

    def along(curve: Curve) -> Array:
        def value(s: Array, order: int) -> Jet:
            points = curve.jet(s, order) / family.unit
            found: Jet = points.real * 0 + member({"x": points.real, "y": points.imag})
            return found

        return curve(roots(value, curve.breaks))

    return np.concatenate([along(curve) for curve in curves])
