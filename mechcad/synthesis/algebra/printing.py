"""Writes polynomials as equations that can be typed back into a design."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from mechcad.synthesis.algebra.polynomial import COORDINATES, Monomial, Polynomial

# Integer coefficients larger than these come from rounded decimals, and are easier to read as decimals.
_MAX_INTEGER = 10**12
_MAX_LEADING_INTEGER = 10**4


def equation_text(polynomial: Polynomial, solve_for: str = "") -> str:
    """The equation that sets a polynomial to zero. It is solved for a variable, if it is linear in that one."""
    if polynomial.degree([solve_for]) != 1:
        return f"{_expression_text(polynomial)} = 0"
    scaled = _scale_for_printing(polynomial, polynomial.derivative(solve_for))
    remainder, denominator = scaled.coefficients(solve_for)
    top = _sum_text(-remainder)
    if denominator == Polynomial.constant(1):
        return f"{solve_for} = {top}"
    bottom = _sum_text(denominator)
    if " " in top:
        top = f"({top})"
    if " " in bottom or "*" in bottom:
        bottom = f"({bottom})"
    return f"{solve_for} = {top}/{bottom}"


def factors_text(factors: Iterable[Polynomial]) -> str:
    """The factors, separated by commas."""
    return ", ".join(map(_expression_text, factors))


def _expression_text(polynomial: Polynomial) -> str:
    return _sum_text(_scale_for_printing(polynomial, polynomial))


def _sort_terms(polynomial: Polynomial) -> list[tuple[Monomial, Fraction]]:
    """The terms by falling powers of the coordinates, then of x, and then of the parameter."""

    def rank(term: tuple[Monomial, Fraction]) -> tuple[int, int, int]:
        monomial, _ = term
        return -sum(map(monomial.count, COORDINATES)), -monomial.count("x"), -len(monomial)

    return sorted(polynomial.terms, key=rank)


def _scale_for_printing(polynomial: Polynomial, leading_part: Polynomial) -> Polynomial:
    """The multiple in which `leading_part` starts with a plus: with small integers if it can, and else with a 1."""
    coefficients = [coefficient for _, coefficient in polynomial.terms]
    _, leading = _sort_terms(leading_part)[0]
    to_integers = Fraction(
        lcm(*(coefficient.denominator for coefficient in coefficients)),
        gcd(*(coefficient.numerator for coefficient in coefficients)),
    )
    if max(map(abs, coefficients)) * to_integers < _MAX_INTEGER and abs(leading) * to_integers < _MAX_LEADING_INTEGER:
        return polynomial * (to_integers if leading > 0 else -to_integers)
    return polynomial * (1 / leading)


def _sum_text(polynomial: Polynomial) -> str:
    text = ""
    for monomial, coefficient in _sort_terms(polynomial):
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        text += _term_text(monomial, abs(coefficient))
    return text or "0"


def _term_text(monomial: Monomial, coefficient: Fraction) -> str:
    powers = [name if power == 1 else f"{name}^{power}" for name, power in Counter(monomial).items()]
    number = f"{float(coefficient):.14g}"
    return "*".join(powers if powers and number == "1" else [number, *powers])
