import numpy as np
import pytest
from pytest import approx
from scipy.special import ellipe

from mechcad.geometry.continuation import StalledError, newton_solve, nullity, trace, trace_both_ways
from mechcad.geometry.jet import Jet

TURN = 2 * np.pi


def ellipse(a, b):
    return lambda q: [q[0] * q[0] / a**2 + q[1] * q[1] / b**2 - 1]


def four_bar(crank, coupler, rocker, ground):
    def equations(q):
        gap = q[0].cis() * crank + q[1].cis() * coupler - q[2].cis() * rocker - ground
        return [gap.real, gap.imag]

    return equations


def test_an_ellipse_closes_after_its_perimeter():
    branch = trace(ellipse(2, 0.5), [2.1, 0], [0, 1])
    assert branch.closed and not len(branch.change_points)
    assert branch.length == approx(8 * ellipe(1 - 1 / 16), rel=1e-6)
    x, y = (jet.value for jet in branch.jets(np.linspace(-20, 20, 501), 0))
    assert x**2 / 4 + 4 * y**2 == approx(1, abs=1e-14)


def test_derivatives_along_a_circle_are_exact_in_any_shape():
    x, y = trace(ellipse(2, 2), [2, 0], [0, 1]).jets(np.linspace(0, 12, 12).reshape(3, 4), 6)
    for k in range(7):
        assert x.d(k) + 1j * y.d(k) == approx((x.value + 1j * y.value) * 0.5j**k, abs=1e-12)


def test_dead_points_are_passed_and_found_even_at_the_start():
    branch = trace(ellipse(2, 0.5), [2, 0], [0, 1])
    assert branch.dead_points(0) == approx([0, branch.length / 2], abs=1e-6)
    assert branch.jets(branch.dead_points(1), 0)[1].value == approx([0.5, -0.5], abs=1e-14)


@pytest.mark.parametrize("lap", [-1, 0, 2])
def test_one_unknown_drives_the_others_right_up_to_its_dead_points(lap):
    branch = trace(ellipse(1, 1), [0.6, 0.8], [1, 0])
    lower = branch.driven_by(0, *(branch.dead_points(0) + lap * branch.length))
    x = np.concatenate([np.linspace(-0.99, 0.99, 41), [-1 + 1e-7, 1 - 1e-5]])
    exact = -(1 - Jet.variable(x, 4) ** 2).sqrt()
    for k in range(5):
        assert lower(x, 4)[1].d(k) == approx(exact.d(k), rel=1e-7, abs=1e-11)
    assert lower(np.array([-1, 1, 5.0]), 0)[1].value == approx(0, abs=1e-7)
    assert lower(np.zeros(0), 2)[1].d(2).shape == (0,)


def test_a_rocker_that_drives_has_the_dead_points_of_the_cosine_rule():
    branch = trace(four_bar(1, 3, 2, 3), [0, 0.7, 1.4], [1, 0, 0], periods=TURN)
    assert branch.closed and not len(branch.dead_points(0))
    assert branch.points[-1] - branch.points[0] == approx([TURN, 0, 0], abs=1e-9)
    limits = [np.pi - np.arccos((4 + 9 - reach**2) / 12) for reach in (4, 2)]
    assert np.sort(branch.jets(branch.dead_points(2), 0)[2].value) == approx(limits, abs=1e-12)


def test_a_figure_of_eight_is_followed_straight_through_its_crossing():
    branch = trace(lambda q: [q[0] ** 4 - q[0] ** 2 + q[1] ** 2], [1, 0], [0, 1])
    assert branch.closed
    assert branch.change_points / branch.length == approx([0.25, 0.75], abs=1e-6)
    x, y = branch.jets(branch.change_points[0] + np.linspace(-0.03, 0.03, 61), 2)
    exact = x * (1 - x * x).sqrt()
    for k in range(3):
        assert y.d(k) == approx(exact.d(k), abs=10.0 ** (2 * k - 12))


def parallelograms(q):
    return [*four_bar(1, 2, 1, 2)(q[:3]), *four_bar(0.5, 1.5, 0.5, 1.5)([q[0], *q[3:]])]


def said_twice(q):
    x, y = four_bar(1, 2, 1, 2)(q)
    return [x, y, x * q[0].cos() + y * q[1].sin()]


@pytest.mark.parametrize("start", [1.0, 0.003])
@pytest.mark.parametrize(
    ("equations", "rates"),
    [(four_bar(1, 2, 1, 2), [1, 0, 1]), (said_twice, [1, 0, 1]), (parallelograms, [1, 0, 1, 0, 1])],
)
def test_a_parallelogram_stays_one_through_its_change_points(equations, rates, start):
    branch = trace(equations, start * np.array(rates), rates, periods=TURN)
    assert branch.closed
    assert branch.jets(branch.change_points, 0)[0].value == approx([np.pi, TURN], abs=1e-6)
    angles = np.radians(np.arange(-360, 361, 0.25))
    unknowns = branch.driven_by(0, -2 * branch.length, 2 * branch.length)(angles, 2)
    for unknown, rate in zip(unknowns, rates, strict=True):
        assert unknown.value == approx(rate * angles, abs=1e-11)
        assert unknown.d(1) == approx(rate, abs=1e-9)
        assert unknown.d(2) == approx(0, abs=1e-6)


def test_a_crossed_four_bar_turns_like_elliptical_gears():
    def rocker(crank):
        return -2 * np.arctan2(3 * np.sin(crank / 2), np.cos(crank / 2))

    coupler = np.angle(2 + np.exp(1j * rocker(1)) - np.exp(1j))
    branch = trace(four_bar(1, 2, 1, 2), [1, coupler, rocker(1)], [1, 0, 0], periods=TURN)
    angles = np.radians(np.arange(-350, 350, 0.25))
    found = branch.driven_by(0, -2 * branch.length, branch.length)(angles, 1)[2]
    assert found.value == approx(rocker(angles), abs=1e-10)
    assert found.d(1) == approx(-3 / (1 + 8 * np.sin(angles / 2) ** 2), abs=1e-8)


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
def test_a_branch_that_only_passes_near_is_not_jumped_to(gap):
    branch = trace(lambda q: [q[0] * q[1] - gap], [1, gap], [-1, 0], inside=lambda point: abs(point).max() < 2)
    assert not branch.closed and not len(branch.change_points)
    assert branch.points.min() > 0 and branch.points[-1, 1] >= 2


def test_a_start_at_a_crossing_and_a_curve_that_ends_are_refused():
    with pytest.raises(StalledError, match="no single direction"):
        trace(lambda q: [q[0] * q[1]], [0, 0], [1, 0])
    with np.errstate(invalid="ignore"), pytest.raises(StalledError, match="cannot be followed") as stalled:
        trace(lambda q: [q[0] ** 1.5 - q[1]], [1, 1], [-1, 0])
    assert stalled.value.point == approx(0, abs=1e-6)


def test_settling_keeps_to_its_plane_and_gives_nan_for_no_solution():
    found = newton_solve(ellipse(1, 1), [[0.6, 0.5], [2, 0.5], [1, 0]], [1, 0])
    assert found[[0, 2]] == approx(np.array([[0.6, 0.8], [1, 0]]), abs=1e-14)
    assert np.isnan(found[1]).all()


def test_freedom_counts_directions():
    assert nullity(lambda q: [q[0] * q[1]], np.array([[1.0, 0], [0, 0]])).tolist() == [1, 2]


def test_an_open_curve_is_followed_both_ways_from_its_start():
    branch = trace_both_ways(
        lambda q: [q[0] * q[0] - q[1]], np.ones(2), np.ones(2), periods=0, inside=lambda point: point[1] < 4
    )
    assert not branch.closed and branch.points[0, 0] <= -2 and branch.points[-1, 0] >= 2
    assert [jet.value for jet in branch.jets(0, 0)] == approx([1, 1])
    assert branch.dead_points(1) == approx([-(2 * 5**0.5 + np.arcsinh(2)) / 4], abs=1e-5)
