import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from pytest import approx

import mechcad
from mechcad import DesignError
from tests.exported import check, columns, contours
from tests.synthesis.helpers import box, build, distances, moved, path

U = np.linspace(0, 1, 50)
placements = {
    "angle": st.integers(40, 628).map(lambda k: k / 100),
    "shift": st.builds(complex, *[st.integers(-300, 300)] * 2),
}


def placed(points, angle, shift):
    return points * np.exp(1j * angle) + shift


def trident(x, a, square, constant):
    return f"{a}*x*y = x^3 + {square}*x^2 + {constant}", x + 1j * (x**2 + square * x + constant / x) / a


PENS = {
    "slim ellipse": ("ellipsograph", "x^2/70^2 + y^2/30^2 = 1", 70 * np.cos(7 * U) + 30j * np.sin(7 * U)),
    "circle": ("ellipsograph", "x^2 + y^2 = 900", 30 * np.exp(7j * U)),
    "skewed hyperbola": ("hyperbolograph", "x^2/900 - y^2/2500 = 1", -30 * np.cosh(U - 0.3) + 50j * np.sinh(U - 0.3)),
    "classical trident": ("trident", *trident(25 + 30 * U, 40, 20, 32000)),
    "any trident": ("trident", *trident(25 + 20 * U, -35, -9, 41000)),
}


@pytest.mark.parametrize("name", PENS)
@settings(max_examples=2)
@given(**placements)
def test_the_pen_draws_the_curve_wherever_it_lies(name, angle, shift):
    mechanism, equation, points = PENS[name]
    equation, points = moved(equation, angle, shift), placed(points, angle, shift)
    result = build(equation=equation, window=box(points, 1))
    pen = path(result.motion, "pen")
    assert result.figures["mechanism"] == mechanism
    assert distances(equation, pen).max() < 1e-7
    assert abs(points[:, None] - pen).min(axis=1).max() < 1


EDGES = {
    "parabola": ("y^2 = 70*x", 35 * ((3 * U - 1) ** 2 / 2 + 1j * (3 * U - 1))),
    "cusp": ("200*y^2 = x^3", 200 * ((U - 0.4) ** 2 + 1j * (U - 0.4) ** 3)),
    "skewed cusp": ("200*(y - x/2)^2 = x^3", 200 * ((U - 0.4) ** 2 * (1 + 0.5j) + 1j * (U - 0.4) ** 3)),
    "beside the cusp": ("200*y^2 = x^3", 200 * ((0.55 + U / 4) ** 2 + 1j * (0.55 + U / 4) ** 3)),
}


@pytest.mark.parametrize("name", EDGES)
@settings(max_examples=2)
@given(**placements)
def test_each_position_of_the_edge_meets_the_next_on_the_curve(name, angle, shift):
    equation, points = moved(EDGES[name][0], angle, shift), placed(EDGES[name][1], angle, shift)
    result = build(equation=equation, window=box(points, 0.1), output={"samples": 2000}, parts=True)
    start = path(result.motion, "edge1")
    direction = path(result.motion, "edge2") - start
    fraction = (np.diff(start) / direction[1:]).imag / (direction[:-1] / direction[1:]).imag
    meetings = start[:-1] + fraction * direction[:-1]
    assert result.ok
    assert np.quantile(distances(equation, meetings), 0.98) < 1e-4
    assert abs(points[:, None] - meetings).min(axis=1).max() < 0.5
    assert fraction.max() < 1


def test_the_figures_of_a_turned_conic():
    figures = build(equation="5*x^2 - 4*x*y + 8*y^2 - 32*x - 16*y + 80 = 3600").figures
    found = [figures[name] for name in ("a_mm", "b_mm", "center_x", "center_y", "axis_deg")]
    assert found == approx([30, 20, 4, 2, np.degrees(np.arctan(0.5))])


@pytest.mark.parametrize(
    "name", ["ellipsograph", "ellipse-chuck", "hyperbolograph", "parabolograph", "semicubical", "trident"]
)
def test_each_template_gives_a_kit_and_a_linkage_that_rebuilds_it(name, tmp_path):
    result = mechcad.load(name).build()
    result.export(tmp_path, [])
    again = mechcad.load(tmp_path / "linkage.toml").build()
    assert result.ok
    assert check(result, "clash").status == "pass"
    assert again.parts.keys() == result.parts.keys() - {"work"}
    for column, values in again.motion.items():
        np.testing.assert_array_equal(values, result.motion[column])


def test_crossing_slots_get_shoes_longer_than_the_crossing():
    shoe = mechcad.load("ellipsograph").build().parts["shoe"]
    left, bottom, right, top = shoe.polygon(0.001).bounds
    assert shoe.quantity == 2
    assert right - left > 2 * (top - bottom)


def test_the_parabolograph_has_a_slit_on_its_tangent():
    lever = mechcad.load("parabolograph").build().parts["lever"].polygon(0.001)
    assert list(shapely.contains_xy(lever, [0, 0, 1, -1], [-60, 60, 60, 60])) == [False, False, True, True]


def test_a_trident_is_built_where_the_classical_pins_would_meet():
    """At x = -b the pins A and B and the pen are one point."""
    equation, points = trident(-15 - 30 * U, 40, 20, 32000)
    result = build(equation=equation, window=box(points), parts=True)
    assert check(result, "clash").status == "pass"
    assert distances(equation, path(result.motion, "pen")).max() < 1e-7
    assert build(equation=equation, window=box(points)).solution.documents == result.solution.documents


def test_a_window_or_a_root_bounds_the_piece():
    arc = path(build(equation="x^2/3600 + y^2/900 = 1", window=[30, -40, 70, 40]).motion, "pen")
    assert box(arc) == approx([30, -(675**0.5), 60, 675**0.5], abs=1e-6)
    half = path(build(equation="y = -30*sqrt(1 - x^2/3600)").motion, "pen")
    assert box(half) == approx([-60, -30, 60, 0], abs=1e-4)
    strip = build(equation="x^2/3600 + y^2/900 = 1", window=[-70, -10, 70, 10])
    assert check(strip, "window").status == "warn"


def test_rounded_coefficients_are_forgiven_and_the_error_is_measured():
    keys = {"equation": "0.75*x^2 + 0.868*x*y + 0.251*y^2 + 40*x - 69.3*y = 0", "window": [-60, -20, 40, 60]}
    result = build(**keys)
    assert result.figures["mechanism"] == "parabolograph"
    assert check(result, "curve_error").status == "warn"
    assert 0.001 < result.figures["curve_error_mm"] < 0.1
    assert not build(**keys, limits={"error": 0.001}).ok
    assert check(build(**keys, limits={"error": 0.1}), "curve_error").status == "pass"


def test_a_small_curve_gets_thin_pins_and_a_warning():
    result = build(equation="x*y = 9", parts=True)
    assert result.ok
    assert check(result, "pin_size").status == "warn"


def test_inches_in_and_out(tmp_path):
    result = build(equation="x^2/9 + y^2/4 = 1", units="inch", part={"pin": 0.125})
    result.export(tmp_path, [])
    again = mechcad.load(tmp_path / "linkage.toml")
    assert result.figures["a_in"] == approx(3)
    assert again.part.pin == approx(0.125)
    assert box(path(again.build(parts=False).motion, "pen")) == approx([-3, -2, 3, 2])


def test_the_chuck_carries_an_ellipse_past_a_fixed_pen(tmp_path):
    chuck = {"equation": moved("x^2/3600 + y^2/1225 = 1", 0.5, 20j), "mechanism": "ellipse-chuck", "parts": True}
    result = build(**chuck)
    result.export(tmp_path, ["dxf", "csv"])
    motion = columns(tmp_path / "motion.csv")
    first, second, pen = (path(motion, joint) for joint in ("bolt1", "bolt2", "pen"))
    on_work = (pen - (first + second) / 2) * np.exp(-1j * np.radians(motion["plate_deg"]))
    assert np.ptp(abs(pen)) == 0
    assert path(motion, "work") == approx(on_work, abs=1e-7)
    assert box(result.curves["work_path"] @ [1, 1j]) == approx([-60, -35, 60, 35], abs=2e-3)
    assert box(on_work) == approx([-60, -35, 60, 35], abs=1e-2)
    for points, tolerance in ((on_work, 1e-7), (contours(tmp_path / "work.dxf")[-1], 1e-3)):
        assert distances("x^2/3600 + y^2/1225 = 1", points).max() < tolerance


def work(**keys):
    return mechcad.load("ellipse-chuck").replace({"work": keys}).build().parts["work"].solid()


def test_the_groove_is_what_the_cutter_sweeps():
    solid, t = work(type="groove", width=4, depth=2), np.array([0, 0.7, 2, 4])
    normal = np.exp(1j * np.arctan2(60 * np.sin(t), 35 * np.cos(t)))
    for offset, z, material in (
        (-2.01, 5, True),
        (-1.99, 5, False),
        (1.99, 4.01, False),
        (2.01, 5, True),
        (0, 3.99, True),
    ):
        points = 60 * np.cos(t) + 35j * np.sin(t) + offset * normal
        assert {solid.isInside((point.real, point.imag, z)) for point in points} == {material}
    with pytest.raises(DesignError, match=r"work.width: must be less than 40.83 mm"):
        work(type="groove", width=41)


@pytest.mark.parametrize("keys", [{"type": "profile"}, {"type": "solid"}, {"type": "solid", "axis": "minor"}])
def test_the_work_rides_over_the_chuck_with_its_edge_at_the_pen(keys):
    result = mechcad.load("ellipse-chuck").replace({"work": keys}).build()
    solids = {child.name: child.obj.moved(child.loc) for child in result.assembly(40).children}
    body, pen = solids.pop("work"), path(result.motion, "pen")[0]
    center = body.Center()
    radius = pen - complex(center.x, center.y)
    assert body.BoundingBox().zmin > max(solid.BoundingBox().zmax for solid in solids.values())
    for fraction in (0.999, 1.001):
        assert body.isInside(center + type(center)(fraction * radius.real, fraction * radius.imag)) == (fraction < 1)


def test_the_solid_is_a_spheroid():
    assert work(type="solid").Volume() == approx(4 / 3 * np.pi * 60 * 35**2, rel=1e-6)
    assert work(type="solid", axis="minor").Volume() == approx(4 / 3 * np.pi * 60**2 * 35, rel=1e-6)
