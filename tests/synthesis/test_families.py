import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad import DesignError
from mechcad.synthesis.algebra.polynomial import Polynomial
from mechcad.synthesis.families.crossings import SecondFamily
from tests.exported import check, contours
from tests.synthesis.helpers import build, distances, moved, path, residual

CIRCLE = "x^2 + y^2 = 900"


@pytest.mark.parametrize(
    ("equation", "family", "second", "spurious"),
    [
        ("x^3 + y^3 = 90*x*y", "lines", "x = 90*t/(t^3 + 1)", "x"),
        ("x*y = 1600", "parallels", "x = 1600/t", None),
        ("y^2 = 80*x", {"type": "parallels", "angle": 90}, "y^2 - 80*t = 0", None),
        (CIRCLE, {"type": "lines", "point": [-30, 0]}, "x = (-30*t^2 + 30)/(t^2 + 1)", "x + 30"),
        (CIRCLE, {"type": "circles", "center": [-30, 0]}, "x = (t^2 - 1800)/60", None),
        ("x*(x^2 + y^2) = 40*y^2", "y = t*x", "x = 40*t^2/(t^2 + 1)", "x"),
    ],
)
def test_the_second_family_is_the_known_one(equation, family, second, spurious):
    result = build(equation=equation, family=family, members=6)
    assert (result.figures["second_family"], result.figures["spurious_factors"]) == (second, spurious)
    assert check(result, "crossings").status == "pass"


@pytest.mark.parametrize("family", ["x^2 + y^2 = t*(x - y)", "y*cos(t) - x*sin(t) = 5", "y = t*x^2/40"])
def test_each_crossing_is_on_the_curve_and_on_both_printed_families(family):
    equation = moved("(x^2 + y^2)^2 = 2500*(x^2 - y^2)", 0.3, 2.5 + 1j)
    result = build(equation=equation, family=family, members=5)
    points, t = path(result.motion, "crossing"), result.motion["t"]
    assert len(points) >= 5
    assert distances(equation, points).max() < 1e-5
    for text in (family, result.figures["first_family"], result.figures["second_family"]):
        on, off = (abs(residual(text, x=z.real, y=z.imag, t=t)) for z in (points, points + 0.01 + 0.007j))
        assert (on < off / 20).all()


def test_the_drawing_holds_both_families_and_the_curve(tmp_path):
    result = mechcad.load("two-families").build()
    result.export(tmp_path, ["dxf"])
    layers = {
        name: contours(tmp_path / "construction.dxf", name) for name in ("FIRST_FAMILY", "SECOND_FAMILY", "CROSSINGS")
    }
    points = path(result.motion, "crossing")
    assert [np.tan(np.angle(line[0])) for line in layers["FIRST_FAMILY"]] == approx(result.motion["t"])
    assert [line[0].real for line in layers["SECOND_FAMILY"]] == approx(np.sort(points.real), abs=1e-5)
    assert [dot.mean() for dot in layers["CROSSINGS"]] == approx(points, abs=1e-5)
    (curve,) = result.solution.drawings[0].layers["CURVE"]
    assert curve.distance(points).max() < 1e-3


def test_a_wrong_second_family_is_noticed(monkeypatch):
    wrong = Polynomial.variable("x") * Polynomial.variable("t") - 1601
    monkeypatch.setattr(SecondFamily, "derive", lambda *_: SecondFamily("x", wrong, ()))
    assert check(build(equation="x*y = 1600", family="parallels"), "crossings").status == "warn"


@pytest.mark.parametrize(
    ("keys", "contact", "equation"),
    [
        ({"family": "y = t*x + 20/t"}, lambda t: 20 / t**2 + 40j / t, "y^2 - 80*x = 0"),
        ({"family": "y = t*x - t^3/20"}, lambda t: (3 * t**2 + 2j * t**3) / 20, "80*x^3 - 27*y^2 = 0"),
        ({"family": "x*cos(t) + y*sin(t) = 40"}, lambda t: 40 * np.exp(1j * t), "x^2 + y^2 - 1600 = 0"),
        ({"family": "x*cos(t) + y*sin(t) = 10*t", "range": [0, 7]}, lambda t: 10 * (t + 1j) * np.exp(1j * t), None),
        ({"family": "y = t*x + 1/t", "range": [1, 3], "units": "inch"}, lambda t: 1 / t**2 + 2j / t, "y^2 - 4*x = 0"),
    ],
)
def test_the_envelope_of_lines(keys, contact, equation):
    result = build(**keys)
    assert path(result.motion, "envelope") == approx(contact(result.motion["t"]))
    assert result.figures["envelope"] == equation
    assert check(result, "envelope").status == "pass"


def test_a_sliding_ladder_envelops_a_whole_astroid():
    (astroid,) = build(family="x/cos(t) + y/sin(t) = 80").solution.drawings[0].layers["ENVELOPE"]
    t = np.linspace(0, 2 * np.pi, 721)
    assert astroid.distance(80 * (np.cos(t) ** 3 + 1j * np.sin(t) ** 3)).max() < 1e-3


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"family": "y = t*x"}, "one point"),
        ({"family": "y = x + t"}, "parallel"),
        ({"family": "circles"}, "not a family of lines"),
        ({"family": "y = t*x + 20/t", "window": [-50, -50, -10, 50]}, "misses the curve"),
        ({"equation": CIRCLE, "family": "y = x"}, "must hold the parameter"),
        ({"equation": CIRCLE, "family": "circles"}, "no crossing that moves"),
        ({"equation": CIRCLE, "family": "y = t", "range": [50, 60]}, "range: no member"),
        ({"equation": CIRCLE, "family": "y = t*x^5"}, "limits on degree"),
        ({"equation": "x^8 + y^8 = 9", "family": "y = t*x^3"}, "limit on degree is 16"),
    ],
)
def test_a_family_that_cannot_work_is_refused(keys, words):
    with pytest.raises(DesignError, match=words):
        build(**keys)


def test_a_construction_gives_its_crossing_at_any_parameter():
    result = mechcad.load("two-families").build()
    t = np.array([1.2345, 0.5, 1.2345])
    assert path(result.at(t), "crossing") == approx(90 * t * (1 + 1j * t) / (1 + t**3), abs=1e-5)
    assert path(result.at(result.motion["t"]), "crossing") == approx(path(result.motion, "crossing"))
    assert distances("x^3 + y^3 = 90*x*y", result.curves["target"] @ [1, 1j] + 1e-9).max() < 1e-3
    with pytest.raises(mechcad.MechcadError, match="outside the motion"):
        result.at(result.motion["t"].max() + 1)


def test_a_member_lists_every_crossing_and_at_gives_the_first():
    result = build(equation=CIRCLE, family="y = t", range=[-18, 42], members=3)
    assert result.motion["t"].tolist() == [-18, -18, 12, 12]
    assert path(result.at([-18, 12]), "crossing") == approx(path(result.motion, "crossing")[::2])
    assert np.isnan(result.at(40)["crossing_x"])


def test_an_envelope_gives_its_contact_at_any_parameter_in_the_designs_units():
    result = build(family="y = t*x + 1/t", range=[1, 3], units="inch")
    assert path(result.at([2.0]), "envelope") == approx([0.25 + 1j])
    assert distances("y^2 = 4*25.4*x", result.curves["envelope"] @ [1, 1j]).max() < 1e-3
