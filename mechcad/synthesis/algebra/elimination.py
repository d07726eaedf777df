"""Resultants, factorisation and real root isolation, from sympy.

This is the one module that loads sympy, and it does so only when a function is called. sympy is given numbers and
never text, so it evaluates nothing that a user wrote.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from mechcad.synthesis.algebra.polynomial import Polynomial


def resultant(first: Polynomial, second: Polynomial, variable: str) -> Polynomial:
    """Eliminates a variable. The resultant is zero wherever the two polynomials have a common root in it."""
    # sympy gives a polynomial, and not a number, only if there is some other variable.
    others = sorted((first.variables | second.variables) - {variable}) or ["unused"]
    names = [variable, *others]
    return _from_sympy(_to_sympy(first, names).resultant(_to_sympy(second, names)), others)


def irreducible_factors(polynomial: Polynomial) -> list[Polynomial]:
    """The distinct irreducible factors that are not constant, with integer coefficients."""
    names = sorted(polynomial.variables)
    if not names:
        return []
    _, factors = _to_sympy(polynomial, names).factor_list()
    return [_from_sympy(factor, names) for factor, _ in factors]


def square_free_part(polynomial: Polynomial) -> Polynomial:
    """The product of the distinct factors, each taken once."""
    names = sorted(polynomial.variables)
    return _from_sympy(_to_sympy(polynomial, names).sqf_part(), names) if names else polynomial


def real_roots(polynomial: Polynomial, tolerance: float) -> list[float]:
    """The distinct real roots of a polynomial in one variable, isolated in exact arithmetic so that none is missed."""
    if not polynomial.variables:
        return []
    from sympy import Rational

    square_free = _to_sympy(polynomial, sorted(polynomial.variables)).sqf_part()
    return [float(low + high) / 2 for low, high in square_free.intervals(eps=Rational(tolerance), sqf=True, fast=True)]


def _to_sympy(polynomial: Polynomial, names: Sequence[str]) -> Any:
    """A multiple with integer coefficients, which sympy handles several times as quickly as fractions."""
    from sympy import ZZ, Poly, Symbol

    scale = lcm(*(coefficient.denominator for _, coefficient in polynomial.terms))
    terms = {tuple(map(monomial.count, names)): int(coefficient * scale) for monomial, coefficient in polynomial.terms}
    symbols = [Symbol(f"v{k}") for k in range(len(names))]
    _, primitive = Poly.from_dict(terms, symbols, domain=ZZ).primitive()
    return primitive


def _from_sympy(poly: Any, names: Sequence[str]) -> Polynomial:
    return Polynomial.from_terms(
        (tuple(Counter(dict(zip(names, powers, strict=True))).elements()), Fraction(int(coefficient)))
        for powers, coefficient in poly.terms()
    )
