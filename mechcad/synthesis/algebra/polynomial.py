"""Polynomials with exact coefficients, so that what cancels on paper cancels here."""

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
"""Its variables in alphabetical order, each as often as its power: x²y is ("x", "x", "y")."""

PLANE = ("x", "y")


def exact(number: float) -> Fraction:
    """The fraction that a float stands for: a third for 0.333..., and a decimal as it was written."""
    written = Fraction(repr(float(number)))
    simple = written.limit_denominator(10**6)
    return simple if abs(simple - written) <= 1e-15 * abs(written) else written


@dataclass(frozen=True)
class Polynomial:
    """`terms` are sorted by rising degree, and none is zero."""

    terms: tuple[tuple[Monomial, Fraction], ...] = ()

    @classmethod
    def summed(cls, terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
        total: dict[Monomial, Fraction] = defaultdict(Fraction)
        for monomial, coefficient in terms:
            total[tuple(sorted(monomial))] += coefficient
        return cls(tuple((each, total[each]) for each in sorted(total, key=lambda m: (len(m), m)) if total[each]))

    @classmethod
    def of(cls, value: Polynomial | Fraction | float) -> Polynomial:
        return value if isinstance(value, Polynomial) else cls.summed([((), Fraction(value))])

    @classmethod
    def variable(cls, name: str) -> Polynomial:
        return cls.summed([((name,), Fraction(1))])

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return Polynomial.summed([*self.terms, *Polynomial.of(other).terms])

    def __sub__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return self + Polynomial.of(other) * -1

    def __mul__(self, other: Polynomial | Fraction | float) -> Polynomial:
        return Polynomial.summed((m + n, a * b) for n, b in Polynomial.of(other).terms for m, a in self.terms)

    def __pow__(self, exponent: int) -> Polynomial:
        return prod([self] * exponent, start=Polynomial.of(1))

    @property
    def variables(self) -> set[str]:
        return {name for monomial, _ in self.terms for name in monomial}

    def degree(self, variables: Collection[str] = PLANE) -> int:
        """The total degree in these variables."""
        return max((sum(name in variables for name in monomial) for monomial, _ in self.terms), default=0)

    def derivative(self, name: str) -> Polynomial:
        return Polynomial.summed(
            (m[: m.index(name)] + m[m.index(name) + 1 :], c * m.count(name)) for m, c in self.terms if name in m
        )

    def coefficients(self, name: str) -> list[Polynomial]:
        """Of each power of one variable, from the constant term up."""
        return [
            Polynomial.summed((tuple(v for v in m if v != name), c) for m, c in self.terms if m.count(name) == power)
            for power in range(self.degree([name]) + 1)
        ]

    def substituted(self, values: Mapping[str, Polynomial]) -> Polynomial:
        powers = {name: [Polynomial.of(1)] for name in self.variables}
        for name, rising in powers.items():
            for _ in range(self.degree([name])):
                rising.append(rising[-1] * values.get(name, Polynomial.variable(name)))
        products = (
            prod((powers[name][power] for name, power in Counter(monomial).items()), start=Polynomial.of(coefficient))
            for monomial, coefficient in self.terms
        )
        return Polynomial.summed(term for product in products for term in product.terms)

    def seen_from(self, origin: complex, first: complex = 1, second: complex = 1j) -> Polynomial:
        """The same curve, in the coordinates of the point `origin + x * first + y * second`."""
        x, y = map(Polynomial.variable, PLANE)
        return self.substituted(
            {
                "x": x * first.real + y * second.real + origin.real,
                "y": x * first.imag + y * second.imag + origin.imag,
            }
        )

    def quotient(self, divisor: Polynomial) -> Polynomial | None:
        """None unless the divisor goes into it exactly."""
        rest, found = self, Polynomial()
        lead, scale = divisor.terms[-1]
        while rest:
            monomial, coefficient = rest.terms[-1]
            if Counter(lead) - Counter(monomial):
                return None
            step = Polynomial.summed([(tuple((Counter(monomial) - Counter(lead)).elements()), coefficient / scale)])
            rest, found = rest - divisor * step, found + step
        return found

    def normalised(self) -> Polynomial:
        """Scaled so that its largest coefficient is 1 in size, and all of them fit a float."""
        return self * (1 / max((abs(coefficient) for _, coefficient in self.terms), default=Fraction(1)))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """Its value, where each variable is an array or a jet."""
        return sum(prod((values[name] for name in monomial), start=float(c)) for monomial, c in self.terms)

    def table(self) -> Array:
        """For a polynomial in x and y alone: the coefficient of x^i y^j at [i, j], the largest being 1 in size."""
        table = np.zeros((self.degree() + 1,) * 2)
        for monomial, coefficient in self.normalised().terms:
            table[monomial.count("x"), monomial.count("y")] = coefficient
        return table


def roots_of_rows(rows: Array) -> Array:
    """The complex roots of many polynomials of one degree, each a row of coefficients with the constant first."""
    degree = rows.shape[-1] - 1
    companions = np.tile(np.eye(degree, k=-1), (*rows.shape[:-1], 1, 1))
    companions[..., -1] = -rows[..., :-1] / rows[..., -1:]
    return np.asarray(np.linalg.eigvals(companions), complex)
