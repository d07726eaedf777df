import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipe

from mechcad import DesignError, MechcadError, Surface, intersect_surfaces

TORUS = Surface(x="(30 + 10*cos(v))*cos(u)", y="(30 + 10*cos(v))*sin(u)", z="10*sin(v)")


def sphere(radius, x=0):
    return Surface(
        x=f"{x} + {radius}*cos(u)*cos(v)", y=f"{radius}*sin(u)*cos(v)", z=f"{radius}*sin(v)", v=("-pi/2", "pi/2")
    )


def sheet(height, half=50):
    return Surface(x="u", y="v", z=height, u=(-half, half), v=(-half, half))


def length(curve):
    return np.linalg.norm(np.diff(curve.points, axis=0), axis=1).sum()


def test_vivianis_curve_is_one_figure_of_eight_through_both_poles():
    (curve,) = intersect_surfaces(sphere(20), Surface(x="10 + 10*cos(u)", y="10*sin(u)", z="v", v=(-30, 30)))
    (x, y, z), t = curve.points.T, curve.second[:, 0]
    assert curve.closed and curve.points[-1] == approx(curve.points[0], abs=1e-6)
    assert (x, y, abs(z)) == (
        approx(10 + 10 * np.cos(t)),
        approx(10 * np.sin(t), abs=1e-8),
        approx(20 * np.sin(t / 2), abs=1e-8),
    )
    assert length(curve) == approx(80 * 2**0.5 * ellipe(0.5), rel=2e-5)
    steps = np.diff(curve.points, axis=0) / np.linalg.norm(np.diff(curve.points, axis=0), axis=1, keepdims=True)
    assert np.vecdot(steps[1:], steps[:-1]).min() > 0.99


def test_a_plane_that_touches_a_torus_twice_cuts_it_in_villarceaus_circles():
    curves = intersect_surfaces(TORUS, sheet("u/sqrt(8)"))
    for curve, side in zip(sorted(curves, key=lambda each: each.points[:, 1].mean()), (-10, 10), strict=True):
        assert curve.closed and np.linalg.norm(curve.points - [0, side, 0], axis=1) == approx(30, abs=1e-8)


@pytest.mark.parametrize("tolerance", [0.01, 1e-4])
def test_separate_loops_come_longest_first_and_their_chords_keep_the_tolerance(tolerance):
    for curve, radius in zip(intersect_surfaces(TORUS, sheet(6), tolerance), (38, 22), strict=True):
        middles = (curve.points[1:] + curve.points[:-1]) / 2
        assert tolerance / 5 < (radius - np.hypot(*middles.T[:2])).max() < tolerance
        assert curve.second == approx(curve.points[:, :2], abs=1e-9)


def test_an_open_curve_ends_on_the_edges():
    (line,) = intersect_surfaces(sheet(0), sheet("u + v/2"))
    assert not line.closed and abs(line.points[[0, -1]]) == approx(np.array([[25, 50, 0]] * 2), abs=1e-6)


def test_surfaces_of_very_different_sizes_still_cross():
    for pair in ((sphere(5), sheet(3, 3000)), (sheet(3, 3000), sphere(5))):
        (circle,) = intersect_surfaces(*pair)
        assert length(circle) == approx(8 * np.pi, rel=1e-4)


def test_a_surface_takes_numpy_arrays_and_numbers():
    plane = Surface(x="u", y="v", z=np.float64(3), u=np.array([-50, 50]), v=np.linspace(-50, 50, 2))
    (circle,) = intersect_surfaces(sphere(5), plane, np.float32(0.001))
    assert np.hypot(*circle.points.T[:2]) == approx(4)
    assert repr(circle) == f"<IntersectionCurve: closed, {len(circle.points)} points>"


def test_surfaces_that_are_apart_or_only_touch_give_no_curve():
    assert intersect_surfaces(sphere(1), sphere(1, 30)) == []
    with pytest.raises(MechcadError, match=r"tangent at \(20, 0, 0\)"):
        intersect_surfaces(sphere(20), sphere(10, 30))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sheet("sqrt(u)"), "z: has no finite real value at u = -50"),
        (lambda: sheet("w"), "z: .*'w'"),
        (lambda: Surface(x="u", y="v", z=0, u=(1, 1)), "u: must run"),
        (lambda: Surface(x=1, y=2, z=3), "one point"),
        (lambda: intersect_surfaces(TORUS, np.sin), "second: must be a Surface"),
        (lambda: intersect_surfaces(TORUS, TORUS, 0), "tolerance: must be at least"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(DesignError, match=words):
        call()
