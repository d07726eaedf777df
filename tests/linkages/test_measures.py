import numpy as np
import pytest
import shapely
from pytest import approx

import mechcad
from tests.exported import check, contours, placed, polygon, shape
from tests.linkages import designs
from tests.linkages.designs import four_bar, inputs, line, path


def angle_between(a, b, opposite):
    return np.degrees(np.arccos((a**2 + b**2 - opposite**2) / (2 * a * b)))


@pytest.mark.parametrize("samples", [2, 360])
def test_a_crank_rockers_figures_follow_from_its_triangles(samples):
    figures = mechcad.load("four-bar").replace({"output.samples": samples}).build(parts=False).figures
    out, back = angle_between(100, 160, 80), 180 + angle_between(100, 80, 80)
    assert (figures["dead_point_1_deg"], figures["dead_point_2_deg"]) == approx((out, back))
    assert figures["time_ratio"] == approx((back - out) / (360 - back + out))
    assert figures["stroke_deg"] == approx(angle_between(100, 80, 160) - angle_between(100, 80, 80))
    assert figures["min_transmission_angle_deg"] == approx(angle_between(120, 80, 60))


def test_a_shapers_stroke_and_time_ratio():
    figures = mechcad.load("quick-return").build(parts=False).figures
    assert (figures["stroke_mm"], figures["time_ratio"]) == approx((160, 2))


def test_a_dead_point_at_the_start_is_found_once():
    figures = designs.scotch_yoke().build(parts=False).figures
    assert [value for name, value in figures.items() if "dead" in name] == approx([0, 180], abs=1e-7)


def test_an_output_that_goes_round_has_no_stroke():
    figures = designs.drag_link().build(parts=False).figures
    assert figures["stroke_deg"] is None and figures["time_ratio"] is None


def test_a_traced_path_is_measured():
    figures = designs.trammel().build(parts=False).figures
    assert [figures[name] for name in ("pen_width_mm", "pen_height_mm", "max_pen_speed_mm_rad")] == approx(
        [120, 70, 60]
    )


@pytest.mark.parametrize(
    ("lengths", "kind"),
    [
        ((100, 40, 120, 80), "crank-rocker"),
        ((20, 80, 100, 45), "double-crank"),
        ((100, 90, 30, 80), "double-rocker"),
        ((100, 110, 85, 80), "triple-rocker"),
        ((100, 40, 100, 40), "change-point"),
    ],
)
def test_grashof_class(lengths, kind):
    design = four_bar(*lengths, lengths[1] * np.exp(1j), 100j).replace({"drive.range": [55, 60]})
    assert design.build(parts=False).figures["grashof_class"] == kind


def test_a_sliders_transmission_angle_and_its_limit():
    design = mechcad.load("slider-crank")
    assert design.build(parts=False).figures["min_transmission_angle_deg"] == approx(np.degrees(np.arccos(50 / 80)))
    for limit, status in ((51, "pass"), (52, "fail")):
        result = design.replace({"limits.transmission_angle": limit}).build(parts=False)
        assert check(result, "transmission_angle").status == status


def test_a_legs_transmission_angle_is_the_worst_of_its_dyads():
    result = mechcad.load("jansen-leg").build(parts=False)
    sines = [
        abs(np.sin(np.angle((path(result, a) - path(result, joint)) / (path(result, b) - path(result, joint)))))
        for a, joint, b in ("ABQ", "ACQ", "DEC")
    ]
    assert np.sin(np.radians(result.motion["transmission_angle_deg"])) == approx(np.min(sines, axis=0))
    assert check(result, "transmission_angle").status == "warn"


def test_the_input_torque_balances_the_force_in_the_rod():
    result = mechcad.load("slider-crank").replace({"loads": [{"joint": "B", "force": [0, -200]}]}).build(parts=False)
    a, b = path(result, "A") / 1000, path(result, "B") / 1000
    push = 200 * (b - a) / (b - a).imag
    assert result.motion["input_torque_N_m"] == approx((a.conj() * push).imag)
    assert result.figures["max_input_torque_N_m"] == approx(abs((a.conj() * push).imag).max(), rel=1e-4)


def test_a_driving_slider_balances_a_torque():
    changes = {"drive": {"slider": "B", "range": [40, 120]}, "loads": [{"link": "crank", "torque": -3}]}
    result = mechcad.load("slider-crank").replace(changes).build(parts=False)
    a, b = path(result, "A") / 1000, path(result, "B") / 1000
    pull = result.motion["input_force_N"] * (b - a) / (b - a).imag
    assert (a.conj() * pull).imag == approx(3)


def test_a_trammels_centrodes_are_cardans_circles_and_its_envelope_an_astroid(tmp_path):
    result = designs.trammel().replace({"centrodes": ["bar"], "envelopes": ["N-M"]}).build()
    assert abs(path(result, "bar_fixed_centrode")) == approx(25)
    assert abs(path(result, "bar_moving_centrode") - 12.5) == approx(12.5)
    assert path(result, "NM_envelope") == approx(25 * np.cos(inputs(result)) ** 3 - 25j * np.sin(inputs(result)) ** 3)
    result.export(tmp_path, ["dxf"])
    (fixed,) = contours(tmp_path / "curves.dxf", "bar_fixed_centrode")
    assert abs(fixed) == approx(25, abs=1e-3)


def test_a_link_that_does_not_turn_has_no_centrode():
    result = designs.scotch_yoke().replace({"centrodes": ["yoke"]}).build(parts=False)
    assert np.isnan(result.motion["yoke_fixed_centrode_x"]).all()


def test_a_crank_sweeps_a_disc(tmp_path):
    design = mechcad.load("four-bar").replace({"swept": [{"links": ["crank"], "clearance": 3}]})
    design.build().export(tmp_path, ["dxf"])
    (outline,) = contours(tmp_path / "swept.dxf")
    assert abs(outline) == approx(40 + 6 + 3, abs=1e-3)


def test_a_link_that_slides_along_itself_sweeps_a_slot():
    design = mechcad.Linkage(
        joints={"A": [0, 0], "B": [30, 30]},
        links={"bar": {"A-B": 40}},
        sliders=[{"joint": joint, "guide": line(angle=45)} for joint in "AB"],
        drive={"slider": "A", "range": [0, 50]},
        swept=[{"clearance": 1}],
    )
    (outline,) = design.build(parts=False).solution.drawings[-1].layers["CUT"]
    assert outline.area == approx(90 * 14 + np.pi * 49, abs=0.1)


def test_a_swept_outline_stands_its_clearance_from_the_cut_links(tmp_path):
    design = mechcad.load("hoecken").replace({"output.samples": 1440})
    result = design.build()
    result.export(tmp_path, ["dxf"])
    (outline,) = contours(tmp_path / "swept.dxf", sagitta=1e-4)
    probes, gaps = shapely.points(np.column_stack([outline.real, outline.imag])[::40]), []
    for link, origin in (("crank", "O"), ("coupler", "A"), ("rocker", "Q")):
        plate = shapely.Polygon(shape(tmp_path / f"{link}.dxf", 3e-4).exterior)
        turns, origins = np.exp(1j * np.radians(result.motion[f"{link}_deg"])), path(result, origin)
        assert polygon(outline).contains(placed(plate, np.angle(turns[0]), origins[0]))
        seen = (outline[::40, None] - origins) / turns
        near = plate.simplify(0.5).distance(shapely.points(seen.real, seen.imag)) < 4
        found = np.full(seen.shape, np.inf)
        found[near] = plate.distance(shapely.points(seen[near].real, seen[near].imag))
        gaps.append(found.min(axis=1))
    assert len(probes) > 30
    assert np.min(gaps) > 3 - 1e-3 and np.min(gaps, axis=0).max() < 3 + 8e-3


def test_the_curves_are_the_traced_paths_centrodes_and_envelopes():
    curves = designs.trammel().replace({"centrodes": ["bar"], "envelopes": ["N-M"]}).build(parts=False).curves
    assert list(curves) == ["pen_path", "bar_fixed_centrode", "bar_moving_centrode", "NM_envelope"]
    assert np.hypot(*(curves["pen_path"] / [60, 35]).T) == approx(1, abs=1e-4)
    assert abs(curves["bar_moving_centrode"] @ [1, 1j] - 12.5) == approx(12.5, abs=1e-3)
