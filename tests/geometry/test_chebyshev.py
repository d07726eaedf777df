import numpy as np
from pytest import approx

from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.jet import Jet


def test_a_table_keeps_values_and_derivatives():
    t = np.linspace(0, 20, 997)
    table = chebyshev_approximation(lambda at, order: (Jet.variable(at, order) * 3).cis(), [0, 20])(t, 2)
    for order, digits in enumerate((1e-10, 1e-8, 1e-6)):
        assert table.d(order) == approx((3j) ** order * np.exp(3j * t), abs=digits)


def test_a_jump_in_curvature_need_not_be_a_break():
    def kinked(at, order):
        return abs(Jet.variable(at, order) - 0.3) * (Jet.variable(at, order) - 0.3)

    t = 0.3 + np.outer([-1, 1], np.geomspace(1e-9, 0.3, 50))
    assert chebyshev_approximation(kinked, [0, 1])(t, 1).d(1) == approx(2 * abs(t - 0.3), abs=1e-7)
