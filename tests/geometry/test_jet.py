import numpy as np
import pytest
import sympy
from pytest import approx

from mechcad.geometry.calculus import antiderivative, inverse
from mechcad.geometry.jet import Jet
from mechcad.geometry.search import maximum, roots

AT = np.array([0.2, 0.45, 0.8])


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("sin(t)*cos(3*t)", lambda t: t.sin() * (3 * t).cos()),
        ("tan(t)/(1 + t**2)", lambda t: t.tan() / (1 + t**2)),
        ("exp(sqrt(t))", lambda t: t.sqrt().exp()),
        ("log(2 - t)*t**-1.5", lambda t: (2 - t).log() * t**-1.5),
        ("asin(t) - 2*acos(t) + atan(t)", lambda t: t.asin() - 2 * t.acos() + t.atan()),
        ("atan(t**2/(t + 1))", lambda t: (t + 1 + 1j * t * t).angle()),
        ("sqrt(t**2 + 4)", lambda t: abs(t + 2j)),
    ],
)
def test_derivatives_agree_with_symbolic_ones(text, function):
    jet, t = function(Jet.variable(AT, 4)), sympy.Symbol("t")
    for order in range(5):
        assert jet.d(order) == approx(sympy.lambdify(t, sympy.diff(text, t, order))(AT), rel=1e-10)


def test_the_inverse_of_the_exponential_has_the_derivatives_of_the_logarithm():
    found = inverse(lambda t, order: Jet.variable(t, order).exp(), [-3, 1])(AT, 3)
    assert [found.d(k) for k in range(4)] == [approx(each) for each in (np.log(AT), 1 / AT, -(AT**-2), 2 * AT**-3)]


def test_an_integral_is_exact_across_a_kink_that_it_was_not_told_of():
    area = antiderivative(lambda t, order: abs(Jet.variable(t, order) - 0.3), [0, 1])
    assert area(np.array([0.3, 1.0]), 0).value == approx([0.045, 0.29], abs=1e-12)


def test_an_extreme_between_survey_points_is_found_exactly():
    peak = maximum(lambda t: t * np.exp(-np.pi * t), [0, 5], count=20)
    assert (peak.at, peak.value) == approx((1 / np.pi, 1 / (np.pi * np.e)), abs=1e-6)
    assert peak.value == approx(1 / (np.pi * np.e), abs=1e-12)


def test_every_root_is_found():
    assert roots(lambda t, order: Jet.variable(t, order).sin(), [1, 20]) == approx(np.pi * np.arange(1, 7), abs=1e-12)
