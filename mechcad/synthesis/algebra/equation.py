"""The curve that an equation in x and y describes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from math import comb, factorial, prod

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval2d

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.synthesis.algebra.elimination import resultant, without_repeats
from mechcad.synthesis.algebra.expansion import HIGHEST_DEGREE, Expansion, Root, difference
from mechcad.synthesis.algebra.polynomial import PLANE, Polynomial, exact

_MOST_SHEETS = 9  # the product of the indices of an equation's roots


@dataclass(frozen=True, eq=False)
class Equation:
    """`stated` is zero on the curve, in the design's `unit`. Everything else is in millimetres.

    Removing roots adds stretches on which the equation as `written` does not hold; `holds` tells them apart.
    """

    stated: Polynomial
    unit: float = 1.0
    written: Polynomial = field(default_factory=Polynomial)
    radicals: Mapping[str, Root] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, unit: float = 1.0) -> Equation:
        """Raises DesignError if the text is no algebraic curve."""
        try:
            expansion = Expansion(difference(text, *PLANE))
            stated = _without_roots(expansion.polynomial, expansion.radicals)
        except DesignError as error:
            raise DesignError(error.problem, "equation") from None
        if not stated:
            raise DesignError("holds at every point, so it is not a curve", "equation")
        if not stated.variables:
            raise DesignError("holds at no point: x and y cancel out of it", "equation")
        if stated.degree() > HIGHEST_DEGREE:
            raise DesignError(f"has degree {stated.degree()}, and the limit on degree is {HIGHEST_DEGREE}", "equation")
        return cls(stated, unit, expansion.polynomial, expansion.radicals)

    def simplified(self) -> Equation:
        """With each repeated factor taken once."""
        return replace(self, stated=without_repeats(self.stated))

    @cached_property
    def polynomial(self) -> Polynomial:
        return _in_millimetres(self.stated, self.unit)

    @property
    def radicands(self) -> list[Polynomial]:
        """What stands under each root that holds no other."""
        plain = [root.radicand for root in self.radicals.values() if root.radicand.variables <= set(PLANE)]
        return [_in_millimetres(radicand, self.unit) for radicand in plain]

    def holds(self, points: Array) -> Array:
        """Whether points of the polynomial's curve meet the equation with every even root real and positive."""
        at = {"x": points.real / self.unit, "y": points.imag / self.unit}
        real, choices = np.ones(points.shape, bool), []
        for name, root in self.radicals.items():
            inside = root.radicand(at) + np.zeros(points.shape)
            at[name] = value = np.sign(inside) * abs(inside) ** (1 / root.index)
            choices.append([value] if root.index % 2 else [value, -value])
            real &= (inside >= -1e-12 * abs(inside).max(initial=0)) | bool(root.index % 2)
        misses = [
            abs(self.written({**at, **dict(zip(self.radicals, values, strict=True))})) for values in product(*choices)
        ]
        return np.asarray(real & (misses[0] <= np.min(misses, axis=0) * (1 + 1e-6)))

    def distance(self, points: Array) -> Array:
        """How far points near the curve lie from it.

        That is the value over the gradient. Where the gradient vanishes, as at a cusp, the higher terms of the
        Taylor series take its place, each giving the distance at which it alone would make up the value.
        """
        middle = complex(np.median(points.real), np.median(points.imag))
        table, near = self.polynomial.seen_from(middle).table(), points - middle
        value, found = abs(polyval2d(near.real, near.imag, table)), np.full(points.shape, np.inf)
        for k in range(1, len(table)):
            rates = (polyval2d(near.real, near.imag, polyder(polyder(table, i), k - i, axis=1)) for i in range(k + 1))
            term = np.sqrt(sum(comb(k, i) * rate**2 for i, rate in enumerate(rates))) / factorial(k)
            found = np.minimum(found, (value / np.maximum(term, 1e-300)) ** (1 / k))
        return found


def _in_millimetres(polynomial: Polynomial, unit: float) -> Polynomial:
    return polynomial.substituted({name: Polynomial.variable(name) * (1 / exact(unit)) for name in PLANE})


def _without_roots(polynomial: Polynomial, roots: dict[str, Root]) -> Polynomial:
    if not roots:
        return polynomial
    weights = dict.fromkeys(PLANE, 1.0)

    def degree(of: Polynomial) -> float:
        return max((sum(weights[name] for name in monomial) for monomial, _ in of.terms), default=0)

    for name, root in roots.items():
        weights[name] = degree(root.radicand) / root.index
    sheets = prod(root.index for root in roots.values())
    if sheets > _MOST_SHEETS or sheets * degree(polynomial) > 2 * HIGHEST_DEGREE:
        raise DesignError(f"has too many roots to remove; the limit on degree is {HIGHEST_DEGREE}")
    for name, root in reversed(roots.items()):
        if name in polynomial.variables:
            polynomial = resultant(polynomial, Polynomial.variable(name) ** root.index - root.radicand, name)
    return without_repeats(polynomial)
