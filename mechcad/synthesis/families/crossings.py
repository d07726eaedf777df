"""A curve as the crossings of two families. The first is chosen, and a resultant gives the second."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import roots
from mechcad.synthesis.algebra.elimination import irreducible_factors, resultant
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.polynomial import Polynomial
from mechcad.synthesis.families.family import Family

# These bound the time that the resultant and its factors take.
_MAX_CROSSINGS = 16  # of one member with the curve; by Bézout's theorem that is the product of their degrees
_MAX_COMPLEXITY = 64  # the crossings, times the degree in t, times the squared number of functions of t


@dataclass(frozen=True)
class SecondFamily:
    """Lines on which one `coordinate` is constant. They are the roots of a `polynomial` in it and the parameter.

    The `spurious_factors` of the resultant say nothing of the moving crossing. They come from base points, which every
    member passes through, or they hold the parameter alone. A repeated factor is kept once.
    """

    coordinate: str
    polynomial: Polynomial
    spurious_factors: tuple[Polynomial, ...]

    @classmethod
    def derive(cls, equation: Equation, first: Family) -> SecondFamily:
        """Eliminates whichever coordinate leaves the family of the lower degree."""
        max_crossings = equation.stated.degree() * first.polynomial.degree()
        complexity = max_crossings * first.parameter_degree * len(first.parameters) ** 2
        if max_crossings > _MAX_CROSSINGS or complexity > _MAX_COMPLEXITY:
            raise DesignError(
                f"has too high a degree for this curve: the limit on degree is {_MAX_CROSSINGS} for the product of "
                f"their degrees in x and y, and {_MAX_COMPLEXITY} for that times its degree in t (a quarter of that "
                "with two functions of t)",
                "family",
            )
        candidates = []
        for eliminated, kept in (("y", "x"), ("x", "y")):
            if eliminated not in first.polynomial.variables:
                continue
            factors = irreducible_factors(resultant(equation.stated, first.polynomial, eliminated))
            moving = [factor for factor in factors if kept in factor.variables and len(factor.variables) > 1]
            if moving:
                spurious = tuple(factor for factor in factors if factor not in moving)
                candidates.append(cls(kept, Polynomial.product(moving), spurious))
        if not candidates:
            raise DesignError(
                "has no crossing that moves along the curve as t changes; choose a family that cuts across it", "family"
            )
        return min(candidates, key=lambda candidate: candidate.polynomial.degree())

    @property
    def normal(self) -> complex:
        """The unit vector across its lines."""
        return 1 if self.coordinate == "x" else 1j

    def coordinate_of(self, points: Array) -> Array:
        return points.real if self.coordinate == "x" else points.imag

    def lines(self, first: Family, t: float) -> Array:
        """The coordinate of each line of one member, in millimetres. Some may be complex."""
        return self._solve(first.substitute_parameter(self.polynomial, t)) * first.unit

    def base_lines(self, first: Family) -> Array:
        """The same for the lines through the base points, which do not move."""
        fixed = [factor for factor in self.spurious_factors if self.coordinate in factor.variables]
        return np.concatenate([np.zeros(0), *(self._solve(factor) * first.unit for factor in fixed)])

    def _solve(self, polynomial: Polynomial) -> Array:
        """The roots of a polynomial in this family's coordinate alone."""
        matrix = polynomial.coefficient_matrix()
        coefficients = matrix[:, 0] if self.coordinate == "x" else matrix[0]
        return np.roots(coefficients[::-1])


def find_crossings(branches: Sequence[Curve], family: Family, t: float) -> Array:
    """The points at which one member crosses a curve's branches.

    They are found along the branches and not from the resultant, so they are an independent check of it.
    """
    member = family.member(t).normalised()

    def crossings_on(branch: Curve) -> Array:
        def residual(parameters: Array, order: int) -> Jet:
            points = branch.jet(parameters, order) / family.unit
            zero = Jet.constant(np.zeros(parameters.shape), order)  # makes a jet of a member that is a constant
            value: Jet = zero + member({"x": points.real, "y": points.imag})
            return value

        return branch(roots(residual, branch.breaks))

    return np.concatenate([crossings_on(branch) for branch in branches])
