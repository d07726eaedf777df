import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from mechcad import DesignError
from mechcad.model.units import MILLIMETRES
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.algebra.implicit_curve import trace_branches
from mechcad.synthesis.algebra.printing import equation_text
from mechcad.synthesis.window import Window
from tests.synthesis.helpers import distances, moved


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("(x + y)^2 - (x - y)^2 == 6400", "x*y - 1600 = 0"),
        ("y = 1600/x", "x*y - 1600 = 0"),
        ("1/x + 1/y = 1/40", "x*y - 40*x - 40*y = 0"),
        ("y = 1/x + 1/x^2", "x^2*y - x - 1 = 0"),
        ("y = (x^2 - 1)/(x - 1)", "x - y + 1 = 0"),
        ("x^2/3 + 0.1*y^2 - 1", "10*x^2 + 3*y^2 - 30 = 0"),
        ("hypot(x - 3, y) + sqrt((x + 3)^2 + y^2) = 10", "16*x^2 + 25*y^2 - 400 = 0"),
        ("abs(hypot(x - 5, y) - hypot(x + 5, y)) = 6", "16*x^2 - 9*y^2 - 144 = 0"),
        ("y = x^1.5", "x^3 - y^2 = 0"),
    ],
)
def test_any_arrangement_is_multiplied_out_exactly(text, expanded):
    assert equation_text(Equation.parse(text).stated) == expanded


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = x", "every point"),
        ("x + 1 = x", "no point"),
        ("x = y = 1", "one ="),
        ("x <= 3", "one ="),
        ("y = sin(x)", "parametric"),
        ("y = 1/(x - x)", "divides by zero"),
        ("y = z", "'z' is not known"),
        ("y = x.real", "holds only numbers"),
        ("x^9 + y^9 = 1", "limit on degree is 8"),
        ("y = x^100000", "limit on degree is 8"),
        ("((x + y + 1)^8)^8 = 1", "limit on degree is 8"),
        ("abs(x) + abs(y) + abs(x - y) + abs(x + y) = 9", "too many roots"),
    ],
)
def test_what_is_no_algebraic_curve_is_refused(text, words):
    with pytest.raises(DesignError, match=words) as refusal:
        Equation.parse(text)
    assert refusal.value.key == "equation"


def test_the_distance_from_a_curve_holds_at_a_cusp():
    assert Equation.parse("x^2 + y^2 = 900").distance(np.array([30.01j])) == approx(0.01, rel=1e-3)
    assert Equation.parse("y^2 = x^3/40").distance(np.array([0, 0.01j])) == approx([0, 0.005], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("(x^2 + y^2)^2 = 50^2*(x^2 - y^2)", [5.2441151086 * 50]),  # the lemniscate, straight through its node
        ("(x^2 + y^2 - 30*x)^2 = 900*(x^2 + y^2)", [8 * 30]),  # the cardioid
        ("(x^2 + y^2 - 2500)^3 + 27*2500*x^2*y^2 = 0", [6 * 50]),  # the astroid
        ("(x^2 + y^2)^3 = 4*2500*x^2*y^2", [9.6884482205 * 50]),  # the rose of four petals, in one stroke
        ("(x^2 + y^2 - 400)*((x - 1)^2 + y^2 - 441.5) = 0", [2 * np.pi * 441.5**0.5, 2 * np.pi * 20]),
    ],
)
def test_closed_curves_are_traced_whole(text, lengths):
    text = text if "441" in text else moved(text, 0.7, 31.4 - 12j)
    curves = trace_branches(Equation.parse(text), None, MILLIMETRES)
    assert all(curve.closed for curve in curves)
    assert sum(curve.length for curve in curves) == approx(sum(lengths), rel=2e-5)
    assert len(curves) == len(lengths)
    assert max(Equation.parse(text).distance(curve(np.linspace(0, curve.end, 9999))).max() for curve in curves) < 2e-4


def test_a_window_cuts_an_unbounded_curve_at_its_edges():
    text = "x^2*y = 40000"
    curves = trace_branches(Equation.parse(text), Window(-80 + 0j, 80 + 100j), MILLIMETRES)
    ends = np.sort_complex(np.concatenate([curve(curve.breaks[[0, -1]]) for curve in curves]))
    assert ends == approx([-80 + 6.25j, -20 + 100j, 20 + 100j, 80 + 6.25j], abs=1e-6)
    assert distances(text, curves[0](np.linspace(0, curves[0].end, 999))).max() < 1e-5


@pytest.mark.parametrize("opening", [-1e-9, 1e-9, 0.1])
def test_a_node_that_rounding_has_opened_is_followed_closely(opening):
    equation = Equation.parse(moved(f"x^3 + y^3 = 90*x*y + {opening}", 0.876, 5j))
    curves = trace_branches(equation, Window(-80 - 80j, 80 + 80j), MILLIMETRES)
    assert max(equation.distance(curve(np.linspace(0, curve.end, 9999))).max() for curve in curves) < 0.02


def test_a_root_is_taken_as_positive():
    (square,) = trace_branches(Equation.parse("abs(x) + abs(y) = 50"), None, MILLIMETRES)
    assert square.closed
    assert square.length == approx(200 * 2**0.5)


def test_an_exact_mechanism_does_not_load_sympy():
    script = "import mechcad, sys; assert mechcad.load('trident').build().ok and 'sympy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
