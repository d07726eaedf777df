"""Polynomials as equations that can be typed back into a design."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from mechcad.synthesis.algebra.polynomial import PLANE, Monomial, Polynomial

_LARGEST_WHOLE = 10**12


def equation_text(polynomial: Polynomial, subject: str = "") -> str:
    """Solved for the variable `subject`, if it is linear in that."""
    if polynomial.degree([subject]) != 1:
        return f"{_sum(_tidied(polynomial, polynomial))} = 0"
    whole = _tidied(polynomial, polynomial.derivative(subject))
    divisor = whole.derivative(subject)
    rest = divisor * Polynomial.variable(subject) - whole
    if divisor == Polynomial.of(1):
        return f"{subject} = {_sum(rest)}"
    above, below = _sum(rest), _sum(divisor)
    return f"{subject} = {_bracketed(above, ' ')}/{_bracketed(below, ' *')}"


def factors_text(factors: Iterable[Polynomial]) -> str:
    return ", ".join(_sum(_tidied(factor, factor)) for factor in factors)


def _bracketed(text: str, signs: str) -> str:
    return f"({text})" if set(signs) & set(text) else text


def _ordered(polynomial: Polynomial) -> list[tuple[Monomial, Fraction]]:
    """By falling powers of the coordinates, and then of the parameter."""
    return sorted(
        polynomial.terms, key=lambda term: (-sum(map(term[0].count, PLANE)), -term[0].count("x"), -len(term[0]))
    )


def _tidied(polynomial: Polynomial, part: Polynomial) -> Polynomial:
    """A multiple in which `part` starts with a plus: with small whole numbers if it can, and else with a 1."""
    numbers, lead = [coefficient for _, coefficient in polynomial.terms], _ordered(part)[0][1]
    scale = Fraction(lcm(*(each.denominator for each in numbers)), gcd(*(each.numerator for each in numbers)))
    small = max(map(abs, numbers)) * scale < _LARGEST_WHOLE and abs(lead) * scale < 10**4
    return polynomial * (scale * lead / abs(lead) if small else 1 / lead)


def _sum(polynomial: Polynomial) -> str:
    text = ""
    for monomial, coefficient in _ordered(polynomial):
        powers = [name + f"^{power}" * (power > 1) for name, power in Counter(monomial).items()]
        number = f"{float(abs(coefficient)):.14g}"
        text += f" {'-' if coefficient < 0 else '+'} {'*'.join([number] * (number != '1' or not powers) + powers)}"
    return "-" * text.startswith(" -") + text[3:] or "0"
