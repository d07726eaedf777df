import numpy as np
from pytest import approx

from mechcad.geometry import shapes
from mechcad.geometry.calculus import piecewise, polynomial
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.distance import hausdorff_distance
from mechcad.geometry.jet import Jet
from mechcad.geometry.periodic import TURN, Cycle
from mechcad.geometry.search import refine_boundaries
from mechcad.geometry.singularities import discontinuities


def test_a_half_disc_has_two_corners_and_a_slot_has_none():
    assert Contour(np.array([-1, 1], complex), np.array([0.0, 1.0])).curve().corners() == approx([0, 2])
    slot = Contour(np.array([-1j, 4 - 1j, 4 + 1j, 1j]), np.array([0.0, 1, 0, 1])).curve()
    assert not len(slot.corners())


def test_a_large_circle_has_no_corner_where_it_closes():
    assert not len(shapes.circle(5000).corners())


def test_an_astroid_has_four_cusps_and_a_circle_has_none():
    def astroid(t, order):
        angle = Jet.variable(t, order)
        return angle.cis() * 3 + (angle * -3).cis()

    assert Curve(astroid, np.array([-0.5, TURN - 0.5])).cusps() == approx(np.arange(4) * np.pi / 2, abs=1e-5)
    assert not len(shapes.circle(5).cusps())


def test_the_bounds_of_a_turned_ellipse():
    half = complex(np.hypot(5 * np.cos(0.4), 2 * np.sin(0.4)), np.hypot(5 * np.sin(0.4), 2 * np.cos(0.4)))
    assert shapes.ellipse(5, 2).placed(np.exp(0.4j), 7j).bounds() == approx((7j - half, 7j + half), abs=1e-12)


def test_an_open_curve_goes_on_along_its_end_tangents():
    points = shapes.circle(2).between(0, np.pi / 2).extended_at(Jet.variable([-1, 1, np.pi / 2 + 3], 2))
    assert points.value == approx([2 - 2j, 2 * np.exp(1j), 2j - 6])
    assert points.d(2) == approx([0, -2 * np.exp(1j), 0])


def test_jumps_are_found_in_the_derivative_that_has_them():
    breaks = np.array([0.0, 1, 2])
    function = piecewise(breaks, [polynomial([0, 0, 1]), polynomial([-1, 2])])
    position, velocity, acceleration = discontinuities(function, breaks, 2, repeats=False)
    assert not position and not velocity
    assert (acceleration.at, acceleration.rise) == (approx([1]), approx([-2]))


def test_a_cycle_wraps_counts_and_repeats():
    cycle = Cycle(1, 4)
    assert np.array(cycle.split([0, 1, 4, 8.5])).tolist() == [[-1, 0, 1, 2], [3, 1, 1, 2.5]]
    assert cycle.wrap([4, 7], keep_end=True).tolist() == [4, 1]
    assert cycle.recurrences([1, 2], -1, 7).tolist() == [1, 2, 4, 5]
    assert cycle.extend(Jet.variable, 10)(np.array([2.0, 5.0]), 0).value.tolist() == [2, 12]
    assert Cycle(1, 4, repeats=False).wrap([9]).tolist() == [9]


def test_boundaries_are_refined_from_either_side():
    inside, outside = refine_boundaries(lambda t: t * t < 2, np.array([0.0, -1]), np.array([3.0, -9]))
    assert inside == approx([2**0.5, -(2**0.5)], abs=1e-8) and (inside**2 < 2).all() and (outside**2 >= 2).all()


def test_the_hausdorff_distance_looks_both_ways():
    short, long = Contour.polyline([1j, 2 + 1j]), Contour.polyline([0, 5])
    for pair in ((short, long), (long, short)):
        found = hausdorff_distance(*pair)
        assert (found.size, found.place) == (approx(10**0.5), approx(5))
