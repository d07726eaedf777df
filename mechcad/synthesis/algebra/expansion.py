"""Multiplies an equation out. It walks the formula parser's checked tree, so no text is ever evaluated."""

from __future__ import annotations

import ast
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from math import prod

from mechcad.errors import DesignError
from mechcad.inputs.formula import Formula, Node, shorten_text
from mechcad.synthesis.algebra.polynomial import PLANE, Polynomial, exact

HIGHEST_DEGREE = 8
"""Of an equation in x and y. Elimination takes too long beyond it."""

_MOST_PRODUCTS = 20_000  # of terms, in one multiplication
_MOST_BITS = 2000  # in one coefficient
_SIGNS = {ast.Add: " + ", ast.Sub: " - ", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.USub: "-", ast.UAdd: "+"}


def difference(text: str, *variables: str) -> Node:
    """An equation's left side less its right. One with no equals sign is equal to zero."""
    sides = text.replace("==", "=").split("=")
    if len(sides) > 2 or not all(side.strip() for side in sides) or {"<", ">"} & set(text):
        raise DesignError(f"{shorten_text(text)!r} is not an equation; write two sides with one = between them")
    return Node(ast.Sub, tuple(Formula.parse(side.strip(), *variables).tree for side in (*sides, "0")[:2]))


def written(node: Node) -> str:
    """A formula's text, from its tree."""
    if not node.arguments:
        return f"{node.head:.12g}" if isinstance(node.head, float) else str(node.head)
    if isinstance(node.head, str | float):
        return f"{node.head}({', '.join(map(written, node.arguments))})"
    operands = [
        f"({text})" if text.startswith("-") or isinstance(each.head, type) else text
        for each, text in zip(node.arguments, map(written, node.arguments), strict=True)
    ]
    return _SIGNS[node.head].join(operands if len(operands) > 1 else ["", *operands])


@dataclass(frozen=True)
class Root:
    """A variable that stands for the root of a polynomial: `index` is 2 for a square root."""

    radicand: Polynomial
    index: int


@dataclass(frozen=True)
class _Ratio:
    """The denominator is kept as its factors, so that a sum takes no more of them than it needs."""

    top: Polynomial
    bottom: Counter[Polynomial] = field(default_factory=Counter)

    def __add__(self, other: _Ratio) -> _Ratio:
        common = self.bottom | other.bottom
        first, second = (_product(each.top, *(common - each.bottom).elements()) for each in (self, other))
        return _Ratio(first + second, common)

    def __neg__(self) -> _Ratio:
        return _Ratio(self.top * -1, self.bottom)

    def __mul__(self, other: _Ratio) -> _Ratio:
        return _Ratio(_product(self.top, other.top), self.bottom + other.bottom)

    def __pow__(self, exponent: int) -> _Ratio:
        if abs(exponent) > 2 * HIGHEST_DEGREE:
            raise DesignError(f"holds a power of {exponent:g}, and the limit on degree is {HIGHEST_DEGREE}")
        return prod([self if exponent >= 0 else self.inverse()] * abs(exponent), start=_Ratio(Polynomial.of(1)))

    def inverse(self) -> _Ratio:
        if not self.top:
            raise DesignError("divides by zero")
        monomial, scale = self.top.terms[-1]
        factors = map(Polynomial.variable, monomial) if len(self.top.terms) == 1 else [self.top * (1 / scale)]
        return _Ratio(_product(Polynomial.of(1 / scale), *self.bottom.elements()), Counter(factors))

    def cleared(self) -> Polynomial:
        """The numerator, without the factors that cancel."""
        top = self.top
        for factor in self.bottom.elements():
            top = top.quotient(factor) or top
        return top


def _product(first: Polynomial, *others: Polynomial) -> Polynomial:
    for other in others:
        too_many = len(first.terms) * len(other.terms) > _MOST_PRODUCTS
        if too_many or sum(each.degree(each.variables) for each in (first, other)) > 3 * HIGHEST_DEGREE:
            raise DesignError(f"is too large to multiply out; the limit on degree is {HIGHEST_DEGREE}")
        first *= other
        if any(max(c.numerator.bit_length(), c.denominator.bit_length()) > _MOST_BITS for _, c in first.terms):
            raise DesignError("has numbers with too many digits when it is multiplied out")
    return first


class Expansion:
    """An equation as a polynomial that is equal to zero.

    What is no polynomial becomes a further variable: one of the `roots`, if it holds x or y, and one of the
    `functions`, such as "cos(t)", if it holds only the parameter.
    """

    def __init__(self, tree: Node) -> None:
        self.radicals: dict[str, Root] = {}
        self.functions: dict[str, Node] = {}
        self.polynomial = self._ratio(tree).cleared()

    def _ratio(self, node: Node) -> _Ratio:
        match node.head, node.arguments:
            case float() as number, _:
                return _Ratio(Polynomial.of(exact(number)))
            case str() as name, ():
                return _Ratio(Polynomial.variable(name))
            case ast.UAdd, (only,):
                return self._ratio(only)
            case ast.USub, (only,):
                return -self._ratio(only)
            case ast.Add | ast.Sub, (left, right):
                return self._ratio(left) + (self._ratio(right) if node.head is ast.Add else -self._ratio(right))
            case ast.Mult | ast.Div, (left, right):
                return self._ratio(left) * self._ratio(right) ** (1 if node.head is ast.Mult else -1)
            case ast.Pow, (base, Node(float() as power)) if power.is_integer():
                return self._ratio(base) ** int(power)
        if any(each.head in PLANE for each in node.walk()):
            return self._radical(node)
        name = f"({written(node)})" if node.head is ast.Pow else written(node)
        self.functions[name] = node
        return _Ratio(Polynomial.variable(name))

    def _radical(self, node: Node) -> _Ratio:
        match node.head, node.arguments:
            case "sqrt", (only,):
                return self._root(self._ratio(only), Fraction(1, 2))
            case "abs" | "hypot", sides:
                return self._root(sum((self._ratio(side) ** 2 for side in sides), _Ratio(Polynomial())), Fraction(1, 2))
            case ast.Pow, (base, Node(float() as power)) if exact(power).denominator <= 4:
                return self._root(self._ratio(base), exact(power))
        raise DesignError(
            f"{shorten_text(written(node))!r} is not algebraic: x and y may be added, multiplied, divided and raised "
            'to powers. Give any other curve as curve = { type = "parametric", ... }'
        )

    def _root(self, inside: _Ratio, power: Fraction) -> _Ratio:
        if inside.bottom or not inside.top.variables <= {*PLANE, *self.radicals}:
            raise DesignError(
                "a root may not hold a division by x or y, nor t; raise both sides to a power to remove it"
            )
        root = Root(inside.top, power.denominator)
        name = next((name for name, each in self.radicals.items() if each == root), f"root{len(self.radicals)}")
        self.radicals[name] = root
        return _Ratio(Polynomial.variable(name)) ** power.numerator
