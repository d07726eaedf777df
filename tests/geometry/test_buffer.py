import numpy as np
import shapely
from hypothesis import given, strategies as st
from pytest import approx

from mechcad.geometry.buffer import PathBuffer, buffer_union
from mechcad.geometry.contour import Contour, xy

grid_points = st.builds(complex, st.integers(0, 4), st.integers(0, 4))
bars = st.tuples(grid_points, grid_points, st.sampled_from([2.1, 3.3])).filter(lambda bar: bar[0] != bar[1])


@given(st.lists(bars, min_size=1, max_size=5))
def test_bars_that_cross_meet_and_overlap_cover_what_buffers_do(bars):
    loops = buffer_union([PathBuffer(Contour.polyline([10 * a, 10 * b]), radius) for a, b, radius in bars])
    buffers = [shapely.LineString(xy(10 * np.array([a, b]))).buffer(radius, 256) for a, b, radius in bars]
    expected = shapely.union_all(buffers)
    assert sum(loop.area for loop in loops) == approx(expected.area, rel=1e-5)
    assert sum(loop.length for loop in loops) == approx(expected.length, rel=1e-4)


def test_bars_in_line_make_one_plain_slot():
    (slot,) = buffer_union([PathBuffer(Contour.polyline(ends), 2) for ends in ([0, 30], [20, 50], [50, 60])])
    assert len(slot) == 4


def test_a_closed_path_leaves_an_island():
    outer, island = buffer_union([PathBuffer(Contour.polyline([0, 20, 20 + 20j, 20j], closed=True), 2)])
    assert (outer.area, island.area) == approx((24**2 - (4 - np.pi) * 4, -(16**2)))
