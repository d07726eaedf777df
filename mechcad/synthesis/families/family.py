"""A family of curves with one parameter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.jet import Array, Jet
from mechcad.inputs.formula import Node
from mechcad.synthesis.accuracy import fit_contour
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.expansion import Expansion, difference
from mechcad.synthesis.algebra.implicit_curve import branches_in
from mechcad.synthesis.algebra.polynomial import PLANE, Polynomial, exact, roots_of_rows
from mechcad.synthesis.window import Window

HIGHEST_FAMILY_DEGREE = 4
"""In x and y. In its parameter a family may have twice that."""


@dataclass(frozen=True, eq=False)
class Family:
    """`polynomial` is in x, y, t and the `functions` of t, in the design's `unit`. Points are in millimetres."""

    tree: Node
    polynomial: Polynomial
    functions: Mapping[str, Node]
    unit: float

    @classmethod
    def parse(cls, text: str, unit: float) -> Family:
        try:
            return cls.of(difference(text, *PLANE, "t"), unit)
        except DesignError as error:
            raise DesignError(error.problem, "family") from None

    @classmethod
    def of(cls, tree: Node, unit: float) -> Family:
        expansion = Expansion(tree)
        family = cls(tree, expansion.polynomial, expansion.functions, unit)
        if expansion.radicals:
            raise DesignError("must have no root of x or y; raise both sides to a power to remove it")
        if not family.polynomial.degree() or not family.parameters:
            raise DesignError('must hold the parameter t, and x or y, as in "y = t*x"')
        if family.polynomial.degree() > HIGHEST_FAMILY_DEGREE or family.order > 2 * HIGHEST_FAMILY_DEGREE:
            raise DesignError(
                f"has degree {family.polynomial.degree()} in x and y and {family.order} in t; the limits on degree "
                f"are {HIGHEST_FAMILY_DEGREE} and {2 * HIGHEST_FAMILY_DEGREE}"
            )
        return family

    @property
    def parameters(self) -> set[str]:
        return self.polynomial.variables - set(PLANE)

    @property
    def order(self) -> int:
        """Its degree in the parameter."""
        return self.polynomial.degree(self.parameters)

    def values(self, t: Jet) -> dict[str, Any]:
        """Of the parameter and its functions."""
        return {"t": t, **{name: node.jet({"t": t}, t.order) for name, node in self.functions.items()}}

    def at(self, polynomial: Polynomial, t: float) -> Polynomial:
        """A polynomial in this family's parameter, for one value of it. Zero if a function has no value there."""
        values = {name: float(jet.value) for name, jet in self.values(Jet.constant(t, 0)).items()}
        if not np.isfinite(list(values.values())).all():
            return Polynomial()
        return polynomial.substituted({name: Polynomial.of(exact(round(each, 14))) for name, each in values.items()})

    def through(self, points: Array) -> Array:
        """The real parameters of the members that pass through these points, for a family without functions."""
        at = {"x": points.real / self.unit, "y": points.imag / self.unit}
        rows = np.column_stack([each(at) + 0 * points.real for each in self.polynomial.coefficients("t")])
        found = roots_of_rows(rows[abs(rows[:, -1]) > 1e-12 * abs(rows).max(axis=1)])
        real = found.real[abs(found.imag) <= 1e-9 * abs(found)]
        return np.asarray(real if rows[:, 1::2].any() else abs(real))

    def member(self, t: float, window: Window, tolerance: float) -> list[Contour]:
        """What lies in the window of the curve that belongs to one parameter."""
        equation = Equation(self.at(self.polynomial, t), self.unit)
        if equation.stated.degree() == 1:
            (constant, along_y), (along_x, _) = equation.polynomial.table()
            return line_in(window, complex(along_x, along_y), constant)
        curves = branches_in(equation.simplified(), window) if equation.stated.degree() else []
        return [fit_contour(curve, tolerance) for curve in curves]


def line_in(window: Window, normal: complex, constant: float) -> list[Contour]:
    """The stretch in a window of the line on which `normal · point + constant` is zero."""
    if not abs(constant) < 1e12 * abs(normal):
        return []
    foot = window.center - normal * ((window.center * normal.conjugate()).real + constant) / abs(normal) ** 2
    ends = foot + np.array([-1j, 1j]) * window.size * normal / abs(normal)
    inside = points_of(shapely.LineString(xy(ends)).intersection(shapely.Polygon(xy(window.corners))))
    return [Contour.polyline(inside)] if len(inside) == 2 else []
