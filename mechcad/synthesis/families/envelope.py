"""The envelope of a family of lines, as a parametric curve and as an equation."""

from __future__ import annotations

import ast
from math import comb

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.inputs.formula import Formula, Node
from mechcad.synthesis.algebra.elimination import irreducible_factors, resultant
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.expansion import MAX_DEGREE
from mechcad.synthesis.algebra.polynomial import COORDINATES, Polynomial
from mechcad.synthesis.families.family import Family

_ON_CURVE = 1e-7  # mm, and that fraction of its distance from the origin: a point this near a factor's curve is on it
_MIN_FRACTION_ON_CURVE = 0.8  # of the points; rounding spoils the others, at cusps and far out along asymptotes


def envelope_curve(family: Family, breaks: Array) -> Curve:
    """The characteristic points, at which each line meets the next. It is not finite where the line stops turning.

    For the line ax + by + c = 0, that point also satisfies the derivative of the equation with respect to t.
    """
    polynomial = family.polynomial
    if polynomial.degree() != 1:
        raise DesignError(
            "is not a family of lines, so it has no envelope here; to cross it with a curve, give the equation too",
            "family",
        )
    constant_term = polynomial.substitute(dict.fromkeys(COORDINATES, Polynomial()))
    coefficients = [polynomial.derivative("x"), polynomial.derivative("y"), constant_term]

    def points(t: Array, order: int) -> Jet:
        values = family.parameter_values(Jet.variable(t, order + 1))
        zero = Jet.constant(np.zeros(np.shape(t)), order + 1)  # makes a jet of a coefficient that is a constant
        a, b, c = (zero + coefficient(values) for coefficient in coefficients)
        # Cramer's rule, with x and y as one complex number.
        normal: Jet = a + b * 1j
        numerator: Jet = normal.derivative() * c - normal * c.derivative()
        determinant = (normal.derivative() * normal.conj()).imag
        return numerator * (1j * family.unit) / determinant

    return Curve(points, breaks)


def envelope_equation(family: Family, points: Array) -> Equation | None:
    """The factors of the family's discriminant on which these points of the envelope lie, if it is algebraic."""
    polynomial = _as_polynomial_in_t(family)
    if polynomial is None:
        return None

    def holds_points(factor: Polynomial) -> bool:
        distances = Equation(factor, family.unit).distance(points)
        return bool((distances < _ON_CURVE * (1 + abs(points))).mean() > _MIN_FRACTION_ON_CURVE)

    discriminant = resultant(polynomial, polynomial.derivative("t"), "t")
    envelope = Polynomial.product(filter(holds_points, irreducible_factors(discriminant)))
    return Equation(envelope, family.unit) if 0 < envelope.degree() <= MAX_DEGREE else None


def _as_polynomial_in_t(family: Family) -> Polynomial | None:
    """The family as a polynomial in one parameter. If it holds only sines and cosines, that is tan(t/2)."""
    if not family.functions:
        return family.polynomial
    if "t" in family.parameters:
        return None
    try:
        return Family.from_tree(_substitute_half_angle(family.tree), family.unit).polynomial
    except DesignError:
        return None


def _substitute_half_angle(node: Node) -> Node:
    """The tangent half-angle (Weierstrass) substitution. Raises DesignError if t occurs in any other function."""
    match node.head, node.arguments:
        case "sin" | "cos" | "tan" as function, (Node("t"),):
            return _half_angle_form(function, 1)
        case "sin" | "cos" | "tan" as function, (Node(ast.Mult, (Node(2.0 | 3.0 | 4.0 as multiple), Node("t"))),):
            return _half_angle_form(function, int(multiple))
        case "t", _:
            raise DesignError("is not algebraic")
    return Node(node.head, tuple(map(_substitute_half_angle, node.arguments)))


def _half_angle_form(function: str, k: int) -> Node:
    """A sine, cosine or tangent of kθ in t = tan(θ/2), from cos(kθ) + i·sin(kθ) = (1 + it)^2k / (1 + t²)^k."""
    binomial_terms = [f"{(-1) ** (n // 2) * comb(2 * k, n)}*t^{n}" for n in range(2 * k + 1)]
    real = " + ".join(binomial_terms[0::2])
    imaginary = " + ".join(binomial_terms[1::2])
    forms = {
        "cos": f"({real})/(1 + t^2)^{k}",
        "sin": f"({imaginary})/(1 + t^2)^{k}",
        "tan": f"({imaginary})/({real})",
    }
    return Formula.parse(forms[function], "t").tree
