"""The envelope of a family of lines."""

from __future__ import annotations

import ast
from math import comb, prod

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Jet
from mechcad.inputs.formula import Formula, Node
from mechcad.synthesis.algebra.elimination import irreducible_factors, resultant
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.expansion import HIGHEST_DEGREE
from mechcad.synthesis.algebra.polynomial import PLANE, Polynomial
from mechcad.synthesis.families.family import Family


def envelope(family: Family, breaks: Array) -> Curve:
    """Where each line meets the next. It is not finite where the line stops turning."""
    if family.polynomial.degree() != 1:
        raise DesignError(
            "is not a family of lines, so it has no envelope here; to cross it with a curve, give the equation too",
            "family",
        )
    whole = family.polynomial
    parts = [*map(whole.derivative, PLANE), whole.substituted(dict.fromkeys(PLANE, Polynomial()))]

    def points(t: Array, order: int) -> Jet:
        values = family.values(Jet.variable(t, order + 1))
        a, b, c = (values["t"] * 0 + part(values) for part in parts)
        normal: Jet = a + b * 1j
        turning = (normal.derivative() * normal.conj()).imag
        across: Jet = normal.derivative() * c - normal * c.derivative()
        return across * (1j * family.unit) / turning

    return Curve(points, breaks)


def envelope_equation(family: Family, points: Array) -> Equation | None:
    """The factors of the family's discriminant on which `points` of the envelope lie. None if it is not algebraic."""
    polynomial = _algebraic(family)
    if polynomial is None:
        return None
    found = [
        Equation(part, family.unit)
        for part in irreducible_factors(resultant(polynomial, polynomial.derivative("t"), "t"))
    ]
    true = [each.stated for each in found if (each.distance(points) < 1e-7 * (1 + abs(points))).mean() > 0.8]
    whole = prod(true, start=Polynomial.of(1))
    return Equation(whole, family.unit) if 0 < whole.degree() <= HIGHEST_DEGREE else None


def _algebraic(family: Family) -> Polynomial | None:
    """The family as a polynomial in one parameter. If it holds only sines and cosines, that is tan(t/2)."""
    if not family.functions:
        return family.polynomial
    if "t" in family.parameters:
        return None
    try:
        return Family.of(_by_half_angle(family.tree), family.unit).polynomial
    except DesignError:
        return None


def _by_half_angle(node: Node) -> Node:
    """cos(kt) + i·sin(kt) is (1 + it)^2k / (1 + t²)^k in the new parameter."""
    match node.head, node.arguments:
        case "sin" | "cos" | "tan", (Node("t"),):
            k = 1
        case "sin" | "cos" | "tan", (Node(ast.Mult, (Node(2.0 | 3.0 | 4.0 as multiple), Node("t"))),):
            k = int(multiple)
        case "t", _:
            raise DesignError("is not algebraic")
        case _:
            return Node(node.head, tuple(map(_by_half_angle, node.arguments)))
    cos, sin = (
        " + ".join(f"{(-1) ** (n // 2) * comb(2 * k, n)}*t^{n}" for n in range(odd, 2 * k + 1, 2)) for odd in (0, 1)
    )
    below = f"({cos})" if node.head == "tan" else f"(1 + t^2)^{k}"
    return Formula.parse(f"({cos if node.head == 'cos' else sin})/{below}", "t").tree
