"""A one-parameter family of algebraic curves."""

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
from mechcad.synthesis.algebra.expansion import Expansion, parse_equation
from mechcad.synthesis.algebra.implicit_curve import branches_in
from mechcad.synthesis.algebra.polynomial import COORDINATES, Polynomial, companion_roots, to_fraction
from mechcad.synthesis.window import Window

_MAX_DEGREE = 4  # in x and y; elimination takes too long beyond these two
_MAX_PARAMETER_DEGREE = 8
_DECIMALS = 14  # of a function's value; the rest is rounding, which would keep cos(π/2) from being zero
_NEGLIGIBLE = 1e-12  # a coefficient that is this small beside the others is zero
_MAX_IMAGINARY = 1e-9  # of a root's size: a root with a smaller imaginary part is real


@dataclass(frozen=True, eq=False)
class Family:
    """`polynomial` is in x, y, t and the `functions` of t, in the design's `unit`. Points are in millimetres."""

    tree: Node
    polynomial: Polynomial
    functions: Mapping[str, Node]
    unit: float

    @classmethod
    def parse(cls, text: str, unit: float) -> Family:
        """Raises DesignError if the text is not the equation of such a family."""
        try:
            return cls.from_tree(parse_equation(text, *COORDINATES, "t"), unit)
        except DesignError as error:
            raise DesignError(error.problem, "family") from None

    @classmethod
    def from_tree(cls, tree: Node, unit: float) -> Family:
        expansion = Expansion(tree)
        if expansion.radicals:
            raise DesignError("must have no root of x or y; raise both sides to a power to remove it")
        family = cls(tree, expansion.polynomial, expansion.functions, unit)
        degree = family.polynomial.degree()
        if not degree or not family.parameters:
            raise DesignError('must hold the parameter t, and x or y, as in "y = t*x"')
        if degree > _MAX_DEGREE or family.parameter_degree > _MAX_PARAMETER_DEGREE:
            raise DesignError(
                f"has degree {degree} in x and y and {family.parameter_degree} in t; the limits on degree "
                f"are {_MAX_DEGREE} and {_MAX_PARAMETER_DEGREE}"
            )
        return family

    @property
    def parameters(self) -> set[str]:
        """The polynomial's variables that stand for t and its functions."""
        return self.polynomial.variables - set(COORDINATES)

    @property
    def parameter_degree(self) -> int:
        return self.polynomial.degree(self.parameters)

    def parameter_values(self, t: Jet) -> dict[str, Any]:
        """The value of t and of each function of it, by the names that they have in the polynomial."""
        return {"t": t, **{name: node.jet({"t": t}, t.order) for name, node in self.functions.items()}}

    def substitute_parameter(self, polynomial: Polynomial, t: float) -> Polynomial:
        """A polynomial in this family's parameter, at one value of it. It is zero if a function has no value there."""
        values = {name: float(jet.value) for name, jet in self.parameter_values(Jet.constant(t, 0)).items()}
        if not np.isfinite(list(values.values())).all():
            return Polynomial()
        return polynomial.substitute(
            {name: Polynomial.constant(to_fraction(round(value, _DECIMALS))) for name, value in values.items()}
        )

    def member(self, t: float) -> Polynomial:
        """The polynomial in x and y of one member."""
        return self.substitute_parameter(self.polynomial, t)

    def parameters_through(self, points: Array) -> Array:
        """The real values of t of the members that pass through these points, for a family without functions."""
        values = {"x": points.real / self.unit, "y": points.imag / self.unit}
        by_power = self.polynomial.coefficients("t")
        coefficients = np.column_stack([each(values) + np.zeros(points.shape) for each in by_power])
        has_full_degree = abs(coefficients[:, -1]) > _NEGLIGIBLE * abs(coefficients).max(axis=1)
        roots = companion_roots(coefficients[has_full_degree])
        real_roots = roots.real[abs(roots.imag) <= _MAX_IMAGINARY * abs(roots)]
        # With only even powers, as for a circle's radius, t and -t give the same member.
        has_odd_powers = coefficients[:, 1::2].any()
        return np.asarray(real_roots if has_odd_powers else abs(real_roots))

    def draw_member(self, t: float, window: Window, tolerance: float) -> list[Contour]:
        """The arcs of one member that lie in the window."""
        equation = Equation(self.member(t), self.unit)
        degree = equation.stated.degree()
        if degree == 0:
            return []
        if degree == 1:
            matrix = equation.polynomial.coefficient_matrix()
            return clip_line(window, complex(matrix[1, 0], matrix[0, 1]), matrix[0, 0])
        return [fit_contour(branch, tolerance) for branch in branches_in(equation.square_free(), window)]


def clip_line(window: Window, normal: complex, constant: float) -> list[Contour]:
    """The segment in a window, if there is one, of the line on which `normal · point + constant` is zero."""
    if not _NEGLIGIBLE * abs(constant) < abs(normal):
        return []
    foot = window.center - normal * ((window.center * normal.conjugate()).real + constant) / abs(normal) ** 2
    ends = foot + np.array([-1j, 1j]) * window.size * normal / abs(normal)
    inside = points_of(shapely.LineString(xy(ends)).intersection(shapely.Polygon(xy(window.corners))))
    return [Contour.polyline(inside)] if len(inside) == 2 else []
