"""Resultants and factors. This is the one place that loads sympy, and it is given numbers and never text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from mechcad.synthesis.algebra.polynomial import Polynomial


def resultant(first: Polynomial, second: Polynomial, variable: str) -> Polynomial:
    """The polynomial in the other variables that is zero where both have a root in common."""
    others = sorted((first.variables | second.variables) - {variable}) or ["1"]
    names = [variable, *others]
    return _ours(_theirs(first, names).resultant(_theirs(second, names)), others)


def irreducible_factors(polynomial: Polynomial) -> Counter[Polynomial]:
    """The irreducible factors that are not constant, with whole coefficients, and how often each occurs."""
    names = sorted(polynomial.variables)
    found = _theirs(polynomial, names).factor_list()[1] if names else []
    return Counter({_ours(factor, names): count for factor, count in found})


def without_repeats(polynomial: Polynomial) -> Polynomial:
    """The product of its distinct factors."""
    names = sorted(polynomial.variables)
    return _ours(_theirs(polynomial, names).sqf_part(), names) if names else polynomial


def real_roots(polynomial: Polynomial, within: float) -> list[float]:
    """The distinct real roots of a polynomial in one variable, each to `within` of its true value."""
    if not polynomial.variables:
        return []
    from sympy import Rational

    simple = _theirs(polynomial, sorted(polynomial.variables)).sqf_part()
    return [float(low + high) / 2 for low, high in simple.intervals(eps=Rational(within), sqf=True, fast=True)]


def _theirs(polynomial: Polynomial, names: Sequence[str]) -> Any:
    """With whole coefficients, which are several times as quick as fractions."""
    from sympy import ZZ, Poly, Symbol

    scale = lcm(*(coefficient.denominator for _, coefficient in polynomial.terms))
    terms = {tuple(map(monomial.count, names)): int(c * scale) for monomial, c in polynomial.terms}
    return Poly.from_dict(terms, [Symbol(f"v{k}") for k in range(len(names))], domain=ZZ).primitive()[1]


def _ours(poly: Any, names: Sequence[str]) -> Polynomial:
    return Polynomial.summed(
        (tuple(Counter(dict(zip(names, powers, strict=True))).elements()), Fraction(int(coefficient)))
        for powers, coefficient in poly.terms()
    )
