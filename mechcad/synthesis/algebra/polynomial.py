"""Multivariate polynomials with rational coefficients, so that terms which cancel on paper cancel exactly.

sympy's polynomial ring would do the same work, but importing it adds about a third to the time in which a new process
builds an exact mechanism. Those mechanisms need only this arithmetic, so sympy is loaded only by `elimination`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

import numpy as np

from mechcad.geometry.jet import Array

Monomial: TypeAlias = tuple[str, ...]
"""The variables of a term in alphabetical order, each as often as its power: x²y is ("x", "x", "y")."""

COORDINATES = ("x", "y")

_MAX_DENOMINATOR = 10**6  # of a simple fraction; with a larger one, almost any float would pass for a fraction
_FLOAT_ROUNDING = 1e-15  # the relative error of a fraction that has been through a few floating-point operations


def to_fraction(number: float) -> Fraction:
    """The fraction that a float stands for: a third for 0.333..., and otherwise the decimal as it was written."""
    decimal = Fraction(repr(float(number)))
    simple = decimal.limit_denominator(_MAX_DENOMINATOR)
    return simple if abs(simple - decimal) <= _FLOAT_ROUNDING * abs(decimal) else decimal


@dataclass(frozen=True)
class Polynomial:
    """A sum of `terms`, which are sorted by rising degree, and none of which is zero."""

    terms: tuple[tuple[Monomial, Fraction], ...] = ()

    @classmethod
    def from_terms(cls, terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
        """The sum of terms in any order, with like terms collected."""
        totals: dict[Monomial, Fraction] = defaultdict(Fraction)
        for monomial, coefficient in terms:
            totals[tuple(sorted(monomial))] += coefficient
        monomials = sorted(totals, key=lambda monomial: (len(monomial), monomial))
        return cls(tuple((monomial, totals[monomial]) for monomial in monomials if totals[monomial]))

    @classmethod
    def constant(cls, value: Fraction | float) -> Polynomial:
        return cls.from_terms([((), Fraction(value))])

    @classmethod
    def variable(cls, name: str) -> Polynomial:
        return cls.from_terms([((name,), Fraction(1))])

    @classmethod
    def product(cls, factors: Iterable[Polynomial]) -> Polynomial:
        return prod(factors, start=cls.constant(1))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return Polynomial.from_terms([*self.terms, *_as_polynomial(other).terms])

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return self + -_as_polynomial(other)

    def __mul__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return Polynomial.from_terms(
            (monomial + other_monomial, coefficient * other_coefficient)
            for other_monomial, other_coefficient in _as_polynomial(other).terms
            for monomial, coefficient in self.terms
        )

    def __pow__(self, exponent: int) -> Polynomial:
        return Polynomial.product([self] * exponent)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """The value in floating point, where the value of each variable is an array or a jet."""
        return sum(
            prod((values[name] for name in monomial), start=float(coefficient)) for monomial, coefficient in self.terms
        )

    @property
    def variables(self) -> set[str]:
        return {name for monomial, _ in self.terms for name in monomial}

    def degree(self, variables: Collection[str] = COORDINATES) -> int:
        """The total degree in these variables."""
        return max((sum(name in variables for name in monomial) for monomial, _ in self.terms), default=0)

    def derivative(self, name: str) -> Polynomial:
        """The partial derivative with respect to one variable."""
        return Polynomial.from_terms(
            (_divide_monomials(monomial, (name,)), coefficient * monomial.count(name))
            for monomial, coefficient in self.terms
            if name in monomial
        )

    def coefficients(self, name: str) -> list[Polynomial]:
        """The coefficient of each power of one variable, from the constant term up."""
        return [
            Polynomial.from_terms(
                (_divide_monomials(monomial, (name,) * power), coefficient)
                for monomial, coefficient in self.terms
                if monomial.count(name) == power
            )
            for power in range(self.degree([name]) + 1)
        ]

    def substitute(self, values: Mapping[str, Polynomial]) -> Polynomial:
        """The polynomial with some of its variables replaced by other polynomials."""
        powers = {name: [Polynomial.constant(1)] for name in self.variables}
        for name, rising in powers.items():
            for _ in range(self.degree([name])):
                rising.append(rising[-1] * values.get(name, Polynomial.variable(name)))
        terms: list[tuple[Monomial, Fraction]] = []
        for monomial, coefficient in self.terms:
            factors = (powers[name][power] for name, power in Counter(monomial).items())
            terms += prod(factors, start=Polynomial.constant(coefficient)).terms
        return Polynomial.from_terms(terms)

    def in_frame(self, origin: complex, x_axis: complex = 1, y_axis: complex = 1j) -> Polynomial:
        """The same curve after an affine change of coordinates, to those of `origin + x * x_axis + y * y_axis`."""
        x, y = map(Polynomial.variable, COORDINATES)
        return self.substitute(
            {
                "x": x * x_axis.real + y * y_axis.real + origin.real,
                "y": x * x_axis.imag + y * y_axis.imag + origin.imag,
            }
        )

    def divide_exactly(self, divisor: Polynomial) -> Polynomial | None:
        """The quotient by long division, or None if there would be a remainder."""
        leading_monomial, leading_coefficient = divisor.terms[-1]
        quotient = Polynomial()
        remainder = self
        while remainder:
            monomial, coefficient = remainder.terms[-1]
            if not Counter(leading_monomial) <= Counter(monomial):
                return None
            term = (_divide_monomials(monomial, leading_monomial), coefficient / leading_coefficient)
            step = Polynomial.from_terms([term])
            quotient += step
            remainder -= divisor * step
        return quotient

    def normalised(self) -> Polynomial:
        """The multiple whose largest coefficient is 1 in size, so that every coefficient fits a float."""
        return self * (1 / max((abs(coefficient) for _, coefficient in self.terms), default=Fraction(1)))

    def coefficient_matrix(self) -> Array:
        """The normalised coefficient of x^i y^j at [i, j], for a polynomial in x and y alone."""
        size = self.degree() + 1
        matrix = np.zeros((size, size))
        for monomial, coefficient in self.normalised().terms:
            matrix[monomial.count("x"), monomial.count("y")] = coefficient
        return matrix


def _as_polynomial(value: Polynomial | Fraction | float) -> Polynomial:
    return value if isinstance(value, Polynomial) else Polynomial.constant(value)


def _divide_monomials(dividend: Monomial, divisor: Monomial) -> Monomial:
    remaining = list(dividend)
    for name in divisor:
        remaining.remove(name)
    return tuple(remaining)


def companion_roots(coefficients: Array) -> Array:
    """The complex roots of many polynomials of one degree, as the eigenvalues of their companion matrices.

    Each polynomial is a row of coefficients, with the constant term first.
    """
    degree = coefficients.shape[-1] - 1
    companions = np.tile(np.eye(degree, k=-1), (*coefficients.shape[:-1], 1, 1))
    companions[..., -1] = -coefficients[..., :-1] / coefficients[..., -1:]
    return np.asarray(np.linalg.eigvals(companions), complex)
