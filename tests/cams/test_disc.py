from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

import mechcad
from mechcad import DesignError, DiscCam
from mechcad.cams.analysis.flank import CamFlank
from mechcad.geometry.outline import Outline
from tests.cams.rig import (
    DEGREES,
    ROLLER,
    advised,
    built,
    changed,
    followers,
    let_down,
    motions,
    programmed,
    rest,
    rise_and_fall,
    rotations,
    turns,
)
from tests.exported import check, shape, shared_volume, solids


@pytest.mark.parametrize("swings", [False, True])
@pytest.mark.parametrize("kind", ["knife", "roller", "flat"])
@settings(max_examples=6)
@given(data=st.data(), motion=motions(), rotation=rotations)
def test_a_follower_on_the_cut_cam_makes_the_motion(tmp_path_factory, kind, swings, data, motion, rotation):
    follower, folder = data.draw(followers(kind, swings)), tmp_path_factory.mktemp("cam")
    if swings and kind == "flat":  # its face needs gentler swings
        motion = [{**segment, "lift": segment.get("lift", 0) / 4} for segment in motion]
    result = built(DiscCam(motion=motion, follower=follower, rotation=rotation), folder)
    positions = let_down(shape(folder / "cam.dxf"), follower, turns(DEGREES, rotation))
    assert positions - rest(result) == approx(programmed(motion, DEGREES), abs=0.0015)


def test_the_contact_check_catches_a_profile_that_ignores_the_roller(monkeypatch, tmp_path):
    """Base radius plus lift, plotted round the axis, is right only under a centred knife."""

    def plotted(flank):
        pair = flank.pair
        knife = replace(pair.guide, radius=0.0)
        return Outline(replace(pair, guide=knife, rest=pair.rest - pair.roller_radius).envelope())

    monkeypatch.setattr(CamFlank, "outline", plotted)
    result = mechcad.load("roller-cam").build()
    assert check(result, "lift_error").status == "fail"
    result.export(tmp_path, "dxf", force=True)
    inputs = np.arange(90, 180, 0.5)
    heights = let_down(shape(tmp_path / "cam.dxf"), {"type": "roller", "radius": 10}, turns(inputs))
    error = heights - rest(result) - programmed(result.design.given()["motion"], inputs)
    assert result.figures["lift_error_mm"] == approx(error.max(), abs=0.003)
    assert error.max() > 1


@pytest.mark.parametrize("template", ["roller-cam", "rocker-cam", "valve-cam"])
def test_the_contact_check_notices_three_microns(monkeypatch, template):
    true = CamFlank.outline
    monkeypatch.setattr(CamFlank, "outline", lambda wall: true(wall).placed(shift=0.003))
    assert check(mechcad.load(template).build(), "lift_error").status == "fail"


@pytest.mark.parametrize(("offset", "rotation"), [(0, "ccw"), (5, "ccw"), (5, "cw")])
def test_the_automatic_size_is_the_textbook_one_for_the_pressure_angle(offset, rotation):
    """tan(pressure angle) = (s' - offset) / (s + height), so the height at rest is the most that any angle needs."""
    u = np.linspace(0, 1, 200_001)
    lift, slope = 20 * (u - np.sin(2 * np.pi * u) / (2 * np.pi)), 40 / np.pi * (1 - np.cos(2 * np.pi * u))
    height = ((slope + offset) / np.tan(np.radians(30)) - lift).max()
    result = changed("roller-cam", follower__offset=offset, rotation=rotation).build()
    assert result.figures["base_radius_mm"] == approx(np.hypot(height, offset) - 10, abs=1e-6)
    assert result.figures["max_pressure_angle_deg"] == approx(30, abs=1e-5)


def test_a_flat_face_is_sized_by_its_curvature():
    """The radius is base + s + s''. At the start of the fall that is base + 50 - 25 * 3², and the limit is 5."""
    figures = mechcad.load("valve-cam").build().figures
    assert figures["base_radius_mm"] == approx(180)
    assert figures["face_width_mm"] == approx(25 * 1.5 + 25 * 3)


@pytest.mark.parametrize(
    ("keys", "figure", "value"),
    [
        ({"part": {"bore": 60}, "limits": {"wall": 7}}, "base_radius_mm", 37),
        ({"part": {"bolts": {"count": 4, "circle": 70, "diameter": 6}}, "limits": {"wall": 3}}, "base_radius_mm", 41),
        ({"limits": {"curvature_radius": 25}}, "min_curvature_radius_mm", 25),
        ({"limits": {"hollow_radius": 400}}, "min_hollow_radius_mm", 400),
    ],
)
def test_the_automatic_size_just_meets_whichever_limit_binds(keys, figure, value):
    result = DiscCam(motion=rise_and_fall(10, angle=70), follower=ROLLER, **keys).build()
    assert {each.status for each in result.checks} == {"pass"}
    assert result.figures[figure] == approx(value, abs=1e-3)


@pytest.mark.parametrize(
    ("template", "changes", "name"),
    [
        ("roller-cam", {"base_radius": 10}, "pressure_angle"),
        ("roller-cam", {"base_radius": 26, "part__bore": 60}, "wall"),
        ("valve-cam", {"base_radius": 100}, "undercut"),
        ("rocker-cam", {"base_radius": 15, "limits__pressure_angle": 30}, "pressure_angle"),
    ],
)
def test_the_size_that_a_failed_check_advises_passes_and_no_smaller_one(template, changes, name):
    design = changed(template, **changes)
    assert check(design.build(), name).status == "fail"
    size = advised(design.build(), name, "base_radius")
    assert check(design.replace({"base_radius": size}).build(), name).status == "pass"
    assert check(design.replace({"base_radius": size - 0.02}).build(), name).status != "pass"


def test_a_rule_of_thumb_only_warns():
    result = DiscCam(motion=rise_and_fall(), follower=ROLLER, base_radius=20).build()
    assert result.ok
    assert check(result, "pressure_angle").status == "warn"


def test_an_undercut_cam_loses_lift_under_the_simulated_follower():
    follower = {"type": "roller", "radius": 25}
    result = DiscCam(motion=rise_and_fall(20, angle=40), follower=follower, base_radius=15).build()
    assert [check(result, name).status for name in ("undercut", "lift_error", "cutting")] == ["fail", "fail", "pass"]


def test_a_lobe_whose_flanks_meet_is_refused_with_the_size_that_works():
    lobe = [{"law": "cycloidal", "angle": 50, "lift": lift} for lift in (90, -90)] + [{"law": "dwell", "angle": 260}]
    design = DiscCam(motion=lobe, follower={"type": "roller", "radius": 9}, base_radius=2, part={"bore": 0})
    assert check(design.build(), "crossing").status == "fail"
    assert design.replace({"base_radius": advised(design.build(), "crossing", "base_radius")}).build().ok


def test_a_face_must_be_as_wide_as_the_contact_wanders():
    result = changed("valve-cam", follower__width=120).build()
    assert check(result, "face_width").status == "fail"
    assert advised(result, "face_width", "follower.width") == 150


def test_a_cam_must_clear_the_pivot():
    result = changed("rocker-cam", follower__pivot=[45, 0], follower__arm=60).build()
    assert check(result, "pivot").status == "fail"


def test_no_figure_depends_on_the_samples():
    assert changed("rocker-cam", output__samples=7).build().figures == mechcad.load("rocker-cam").build().figures


def test_inches_give_the_same_cam():
    metric = DiscCam(motion=rise_and_fall(25.4), follower={"type": "roller", "radius": 12.7}).build().figures
    inch = DiscCam(units="inch", motion=rise_and_fall(1), follower={"type": "roller", "radius": 0.5}).build().figures
    assert inch["base_radius_in"] * 25.4 == approx(metric["base_radius_mm"])
    assert inch["max_acceleration_in_rad2"] * 25.4 == approx(metric["max_acceleration_mm_rad2"])


@pytest.mark.parametrize("template", ["rocker-cam", "ellipse-cam", "eccentric-cam"])
def test_the_follower_in_the_assembly_touches_the_cam_and_overlaps_nothing(tmp_path, template):
    built(mechcad.load(template), tmp_path, "step")
    cam, tip, _ = bodies = solids(tmp_path / "assembly.step")
    assert shared_volume(bodies) < 1e-6
    assert cam.distance(tip) < 0.002


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"follower__radius": None}, "follower.radius"),
        ({"follower__arm": None}, "follower.arm"),
        ({"follower__offset": 3}, "follower.offset"),
        ({"follower__pivot": [0, 0]}, "follower.pivot"),
        ({"base_radius": 200}, "base_radius"),
        ({"profile": {"type": "circle", "radius": 9}}, "motion"),
    ],
)
def test_a_wrong_design_is_named(changes, key):
    with pytest.raises(DesignError) as refused:
        changed("rocker-cam", **changes).build()
    assert refused.value.key == key


def test_the_seat_of_a_roller_in_a_sharp_valley_keeps_its_wall():
    motion = [{"law": "formula", "formula": "20*sin(pi*u)"}]
    result = DiscCam(motion=motion, follower=ROLLER, part={"bore": 20}, limits={"pressure_angle": 60}).build()
    assert result.figures["base_radius_mm"] == approx(10 + 20 / 4)
    assert check(result, "wall").status == "pass"
