import numpy as np
import pytest
import shapely
from hypothesis import given, strategies as st
from pytest import approx

from mechcad.errors import GeometryError
from mechcad.geometry import shapes
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Jet
from mechcad.geometry.offset import offset
from mechcad.geometry.outline import Outline

ANGLES = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)


def flower(size, depth, lobes):
    return Outline([shapes.polar(lambda t, order: size * (1 + depth * (Jet.variable(t, order) * lobes).cos()))])


def apart(one, other):
    """The greatest distance from a vertex of one ring to the other ring."""
    corners = shapely.get_coordinates(other)
    sides = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
    return sides.query_nearest(shapely.points(shapely.get_coordinates(one)), return_distance=True)[1].max()


@given(st.floats(2, 500), st.floats(0.01, 0.4), st.integers(1, 9), st.sampled_from([1e-4, 1e-3, 1e-2]))
def test_fitted_arcs_are_tangent_and_within_the_tolerance(size, depth, lobes, tolerance):
    contour = flower(size, depth, lobes).contour(tolerance)
    points = contour.arcs.point(np.linspace(0, 1, 21)[:, None] * contour.arcs.length)
    theta = np.angle(points)
    radius, slope = size * (1 + depth * np.cos(lobes * theta)), size * depth * lobes * np.sin(lobes * theta)
    assert (abs(abs(points) - radius) * radius / np.hypot(radius, slope)).max() <= tolerance
    assert abs(contour.turns).max() < 1e-6


def test_lines_and_arcs_stay_exact():
    slot = Outline.slot(0, 30 + 40j, 5).contour(0.1)
    assert len(slot) == 4
    assert slot.area == approx(500 + 25 * np.pi)
    assert Outline.circle(3, 1 + 2j).contour(0.1).as_circle() == approx((1 + 2j, 3))


def test_an_outline_with_a_gap_is_refused():
    with pytest.raises(GeometryError, match=r"gap of 0\.01 mm"):
        Outline([shapes.segment(0, 1), shapes.segment(1, 1j), shapes.segment(1j, 0.01j)]).contour(0.001)


def test_the_loops_of_an_undercut_parallel_are_cut_off():
    inner = Outline([shapes.ellipse(50, 20).offset(-12)]).without_loops().contour(1e-4)
    ellipse = shapely.Polygon(xy(50 * np.cos(ANGLES) + 20j * np.sin(ANGLES)))
    assert apart(inner.polygon(1e-4).exterior, ellipse.buffer(-12).exterior) < 0.01
    assert inner.points.real.max() == approx(np.sqrt((50**2 - 20**2) * (20**2 - 12**2)) / 20, abs=1e-6)


@pytest.mark.parametrize("distance", [0.1, -0.1, 3, -3])
def test_an_offset_lies_at_its_distance_and_loses_nothing(distance):
    contour = flower(20, 0.3, 6).contour(0.001)
    (moved,) = offset(contour, distance)
    ring, shape = moved.polygon(1e-4).exterior, contour.polygon(1e-4)
    assert apart(ring, shape.exterior) == approx(abs(distance), abs=2e-4)
    assert moved.area == approx(shape.buffer(distance, 64).area, rel=2e-4)


def test_an_offset_rounds_open_corners_trims_closed_ones_and_parts_at_a_neck():
    square = Contour.polyline([0, 10, 10 + 10j, 10j], closed=True)
    assert offset(square, 1)[0].area == approx(140 + np.pi)
    assert offset(square, -1)[0].area == approx(64)
    assert offset(square, -6) == []
    waisted = Contour.polyline([0, 10 + 4.5j, 20, 20 + 10j, 10 + 5.5j, 10j], closed=True)
    assert len(offset(waisted, -1)) == 2
