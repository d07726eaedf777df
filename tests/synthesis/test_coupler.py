import numpy as np
import pytest
import shapely
from pytest import approx

import mechcad
from tests.exported import check
from tests.synthesis.helpers import build, path


def coupler_curve(crank, coupler, rocker, pen, angles):
    """With a frame of 100, by the law of cosines."""
    pin = crank * np.exp(1j * np.radians(angles))
    diagonal = abs(100 - pin)
    from_diagonal = np.arccos((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal))
    return (pin + pen * (100 - pin) / diagonal * np.exp(1j * from_diagonal)) * np.exp(2j) + 300


def hausdorff(one, other):
    return shapely.hausdorff_distance(*(shapely.LineString(np.column_stack([z.real, z.imag])) for z in (one, other)))


@pytest.mark.parametrize(
    ("lengths", "pen", "sweep"),
    [
        ((54, 141, 103), 30 - 70j, (0, 360)),  # its own transmission angle is only 13°
        ((240, 252, 272), 100 + 120j, (0, 360)),  # a double crank
        ((110, 85, 80), 40 + 50j, (30, 90)),  # its crank cannot go round
    ],
)
def test_a_known_four_bar_is_recovered(lengths, pen, sweep, tmp_path):
    wanted = coupler_curve(*lengths, pen, np.linspace(*sweep, 1441))
    np.savetxt(tmp_path / "curve.csv", np.column_stack([wanted.real, wanted.imag])[::8], delimiter=",", fmt="%.6f")
    result = build(curve={"type": "file", "file": str(tmp_path / "curve.csv")}, mechanism="four-bar", parts=True)
    result.export(tmp_path / "out", [])
    again = mechcad.load(tmp_path / "out" / "linkage.toml").replace({"output.samples": 1440}).build(parts=False)
    assert result.ok
    assert hausdorff(path(again.motion, "pen"), wanted) < 1e-3 * max(np.ptp(wanted.real), np.ptp(wanted.imag))


@pytest.fixture(scope="module")
def bean():
    return mechcad.load("four-bar-fit").replace({"output.samples": 1440}).build()


def test_the_stated_error_is_the_true_one(bean):
    t = np.linspace(0, 2 * np.pi, 1441)
    error = hausdorff(path(bean.motion, "pen"), 50 * np.cos(t) + 1j * (18 * np.sin(t) + 8 * np.cos(2 * t)))
    assert bean.figures["curve_error_mm"] == approx(error, abs=0.003)
    assert error < 0.5
    assert check(bean, "clash").status == "pass"


def test_the_fit_keeps_its_branch_its_order_and_its_transmission_angle(bean):
    a, b, q, pen = (path(bean.motion, joint) for joint in ("A", "B", "Q", "pen"))
    transmission = np.angle((a - b) / (q - b))
    t = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    nearest = t[abs(pen[::20, None] - 50 * np.cos(t) - 1j * (18 * np.sin(t) + 8 * np.cos(2 * t))).argmin(axis=1)]
    steps = np.diff(np.unwrap(nearest))
    assert len(set(np.sign(transmission))) == 1
    assert abs(np.sin(transmission)).min() >= np.sin(np.radians(35))
    assert abs(steps.sum()) == approx(2 * np.pi)
    assert abs(steps).sum() == approx(2 * np.pi)


def test_the_same_seed_gives_the_same_linkage_and_a_limit_binds():
    arc = {"curve": {"type": "polar", "r": "40 + 9*theta", "range": [0, 60]}, "mechanism": "four-bar"}
    first, second = build(**arc), build(**arc, limits={"error": 1e-6})
    assert first.solution.documents == second.solution.documents
    assert (first.ok, check(second, "curve_error").status) == (True, "fail")
