import ezdxf
import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad import DesignError, DiscCam
from tests.cams.rig import ROLLER, built, changed, let_down, lifts, programmed, rest, turns
from tests.exported import check, shape

KNIFE, FLAT = {"type": "knife"}, {"type": "flat"}
ARM = {"pivot": [90, 20], "arm": 85}
FOLLOWERS = [{**KNIFE, "offset": 3}, {**ROLLER, "offset": -4}, FLAT, ROLLER | ARM, FLAT | ARM | {"face_offset": 5}]
PROFILES = {
    "lobes": {"type": "polar", "r": "30 + 4*cos(7*theta)"},
    "points": {"type": "parametric", "x": "30*cos(t)^3", "y": "30*sin(t)^3"},
    "three points": {
        "type": "parametric",
        "x": "20*cos(t+0.3) + 10*cos(2*t+0.6)",
        "y": "20*sin(t+0.3) - 10*sin(2*t+0.6)",
    },
    "crack": {"type": "parametric", "x": "24*cos(t) - 12*cos(2*t) + 6", "y": "24*sin(t) - 12*sin(2*t)"},
    "corners in": {"type": "polar", "r": "25 + 8*abs(sin(1.5*theta))"},
    "corners out": {"type": "polar", "r": "35 - 6*abs(sin(2*theta))"},
}


def test_an_eccentric_circle_under_an_offset_knife():
    result = mechcad.load("eccentric-cam").build()
    angles = np.radians(result.motion["input_deg"])
    height = -10 * np.cos(angles) + np.sqrt(40**2 - (12 - 10 * np.sin(angles)) ** 2)
    assert lifts(result) + rest(result) == approx(height, abs=1e-8)
    assert result.figures["stroke_mm"] == approx(np.sqrt(50**2 - 12**2) - np.sqrt(30**2 - 12**2))


def test_an_eccentric_circle_under_a_flat_face_is_harmonic():
    columns = changed("eccentric-cam", follower=FLAT).build().motion
    angles = np.radians(columns["input_deg"])
    assert columns["lift_mm"] == approx(10 - 10 * np.cos(angles), abs=1e-8)
    assert columns["contact_x"] == approx(10 * np.sin(angles), abs=1e-7)
    assert columns["acceleration_mm_rad2"] == approx(10 * np.cos(angles), abs=1e-7)
    assert columns["jerk_mm_rad3"] == approx(-10 * np.sin(angles), abs=1e-7)


@pytest.mark.parametrize(
    ("follower", "height"),
    [
        (KNIFE, lambda angle: 40**2 / (50 + 30 * np.cos(angle))),
        (FLAT, lambda angle: np.hypot(50 * np.cos(angle), 40 * np.sin(angle)) - 30 * np.cos(angle)),
    ],
)
def test_an_ellipse_about_its_focus(follower, height):
    result = changed("ellipse-cam", follower=follower).build()
    assert lifts(result) + 20 == approx(height(np.radians(result.motion["input_deg"])), abs=1e-7)
    assert result.figures["min_curvature_radius_mm"] == approx(40**2 / 50)


def test_an_ellipse_has_no_jump_in_acceleration():
    assert check(mechcad.load("ellipse-cam").build(), "continuity").status == "pass"


def assert_motion_is_that_of_the_cut_cam(profile, follower, folder, rotation="ccw"):
    result = DiscCam(profile=profile, follower=follower, rotation=rotation, output={"samples": 47}).build()
    result.export(folder, "dxf", force=True)
    positions = let_down(shape(folder / "cam.dxf"), follower, turns(result.motion["input_deg"], rotation))
    assert lifts(result) + rest(result) == approx(positions, abs=0.003)
    assert check(result, "lift_error").status == "pass"
    return result


@pytest.mark.parametrize(
    ("name", "number"),
    [
        (name, k)
        for name in PROFILES
        for k in range(len(FOLLOWERS))
        if k or name not in ("points", "three points", "crack")
    ],
)
def test_every_follower_rides_hollows_corners_and_cusps(tmp_path, name, number):
    assert_motion_is_that_of_the_cut_cam(PROFILES[name], FOLLOWERS[number], tmp_path, ["ccw", "cw"][number % 2])


def test_a_roller_passes_over_the_points_of_an_astroid():
    result = DiscCam(profile=PROFILES["points"], follower={"type": "roller", "radius": 5}).build()
    assert (lifts(result) + rest(result))[[0, 45, 90, 180, 270]] == approx([35, 20, 35, 35, 35], abs=1e-5)
    assert result.figures["min_curvature_radius_mm"] == 0


def test_a_roller_that_bridges_a_hollow_is_told_which_roller_reaches_in():
    """At the bottom of a lobe r = 26 and r'' = 4 * 7², so the radius is r² / (r'' - r) = 3.976."""
    result = DiscCam(profile=PROFILES["lobes"], follower=ROLLER).build()
    assert check(result, "hollow").status == "warn"
    assert "radius 3.97 or less" in check(result, "hollow").message
    assert "cycloidal" not in check(result, "continuity").message
    small = DiscCam(profile=PROFILES["lobes"], follower={"type": "roller", "radius": 3.97}).build()
    assert [check(small, name).status for name in ("hollow", "continuity")] == ["pass", "pass"]
    assert small.figures["stroke_mm"] == approx(8)
    assert result.figures["stroke_mm"] < 7.95


@pytest.mark.parametrize(
    ("radius", "bridge"), [("30 - 22*cos(theta)", 90), ("30 + 22*cos(theta)", 270), ("30 - 22*sin(theta)", 0)]
)
def test_a_lone_hollow_is_bridged_wherever_the_profile_starts(radius, bridge):
    result = DiscCam(profile={"type": "polar", "r": radius}, follower=FLAT).build()
    assert f"bridges it at input {bridge}°;" in check(result, "hollow").message
    assert f"velocity jumps at {bridge}°," in check(result, "continuity").message


@pytest.mark.parametrize("follower", [ROLLER, FLAT])
def test_a_drawn_square(tmp_path, follower):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(-20, -20), (20, -20), (20, 20), (-20, 20)], close=True)
    drawing.saveas(tmp_path / "square.dxf")
    profile = {"type": "file", "file": str(tmp_path / "square.dxf")}
    result = assert_motion_is_that_of_the_cut_cam(profile, follower, tmp_path / "out")
    assert result.figures["stroke_mm"] == approx(20 * np.sqrt(2) - 20)


def test_a_cam_of_hundreds_of_arcs_gives_back_its_motion(tmp_path):
    motion = [{"law": "harmonic", "angle": 30, "lift": lift} for lift in (4, -4) * 6]
    made = built(DiscCam(motion=motion, follower=ROLLER, base_radius=50, output={"tolerance": 2e-4}), tmp_path)
    assert len(made.parts["cam"].contours[0]) > 200
    result = DiscCam(profile={"type": "file", "file": str(tmp_path / "cam.dxf")}, follower=ROLLER).build()
    assert result.ok
    assert lifts(result) == approx(programmed(motion, result.motion["input_deg"]), abs=0.002)


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ({"type": "polar", "r": "20 + theta"}, "must be a closed curve"),
        ({"type": "line"}, "must be a closed curve"),
        ({"type": "parametric", "x": "30*cos(t) + 9", "y": "20*sin(2*t)"}, "crosses itself"),
        ({"type": "circle", "radius": 10, "center": [30, 0]}, "must surround"),
    ],
)
def test_a_profile_that_is_no_cam_is_refused(profile, words):
    with pytest.raises(DesignError, match=f"profile: {words}"):
        DiscCam(profile=profile, follower=ROLLER).build()


def test_a_follower_that_misses_the_cam_fails():
    result = changed("eccentric-cam", follower__offset=35).build()
    assert not result.ok
    assert "falls off" in check(result, "geometry").message
