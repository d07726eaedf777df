import numpy as np
import pytest
from pytest import approx

from mechcad import DesignError, DiscCam
from tests.cams.rig import LAWS, ROLLER, programmed, rise_and_fall
from tests.exported import check


def cam(motion, follower=ROLLER, **keys):
    return DiscCam(motion=motion, follower=follower, base_radius=80, **keys).build()


@pytest.mark.parametrize(
    ("law", "velocity", "acceleration", "jerk"),
    [
        ("constant-acceleration", 2, 4, None),
        ("harmonic", 1.5708, 4.9348, 15.503),
        ("cycloidal", 2, 6.2832, 39.478),
        ("modified-sine", 1.7596, 5.5280, 69.466),
        ("modified-trapezoid", 2, 4.8881, 61.426),
        ("3-4-5", 1.875, 5.7735, 60),
        ("4-5-6-7", 2.1875, 7.5132, 52.5),
    ],
)
def test_each_law_has_its_published_peaks(law, velocity, acceleration, jerk):
    figures = cam([{"law": law, "angle": 180, "lift": lift} for lift in (1, -1)]).figures
    assert figures["max_velocity_mm_rad"] * np.pi == approx(velocity, abs=5e-5)
    assert figures["max_acceleration_mm_rad2"] * np.pi**2 == approx(acceleration, abs=5e-5)
    assert figures["max_jerk_mm_rad3"] == (jerk and approx(jerk / np.pi**3, rel=2e-5))


@pytest.mark.parametrize("law", list(LAWS)[1:])
def test_the_columns_follow_the_law(law):
    motion = rise_and_fall(law=law)
    columns = cam(motion, rpm=60).motion
    assert columns["lift_mm"] == approx(programmed(motion, columns["input_deg"]), abs=1e-10)
    ahead, behind = (programmed(motion, columns["input_deg"] + step) for step in (1e-5, -1e-5))
    assert columns["velocity_mm_s"] == approx((ahead - behind) / 2e-5 * 360, abs=1e-3)


@pytest.mark.parametrize(("shape", "gain"), [("cycloidal", 1), ("constant-acceleration", 1), ("harmonic", 4 / np.pi)])
def test_blends_speed_up_the_steady_part(shape, gain):
    """Each blend covers 1/2 of what the steady speed would, or 2/pi for a quarter of a sine."""
    motion = [{"law": "constant-velocity", "angle": 180, "lift": h, "blend": 0.2, "blend_law": shape} for h in (9, -9)]
    result = cam(motion)
    assert result.motion["velocity_mm_rad"][40:140] == approx(9 / np.pi / (0.6 + 0.2 * gain))
    assert "velocity jumps" not in check(result, "continuity").message


def test_a_jump_in_acceleration_warns_and_leaves_no_peak_jerk():
    result = cam(rise_and_fall(law="harmonic"))
    assert check(result, "continuity").status == "warn"
    assert "3 more places" in check(result, "continuity").message
    assert result.figures["max_jerk_mm_rad3"] is None


def test_only_a_knife_follows_a_jump_in_velocity():
    heart = [{"law": "constant-velocity", "angle": 180, "lift": lift, "blend": 0} for lift in (20, -20)]
    assert cam(heart, {"type": "knife"}).ok
    for follower in (ROLLER, {"type": "flat"}):
        undercut = check(cam(heart, follower), "undercut")
        assert undercut.status == "fail"
        assert "at 180°" in undercut.message
        assert "blend" in undercut.message


def test_a_polynomial_meets_its_neighbours_and_its_stated_rates():
    steady = {"law": "constant-velocity", "angle": 100, "lift": 10, "blend": 0}
    back = {"law": "polynomial", "angle": 130, "lift": -5}
    result = cam([steady, {**back, "end": {"velocity": -0.15, "acceleration": 0.001}}, back])
    assert check(result, "continuity").status == "pass"
    assert np.radians(result.motion["velocity_mm_rad"][[100, 230, 360]]) == approx([0.1, -0.15, 0.1])
    assert result.motion["acceleration_mm_rad2"][230] * np.radians(1) ** 2 == approx(0.001)


@pytest.mark.parametrize(
    "segment",
    [
        {"law": "formula", "formula": "5 - 5*cos(theta)"},
        {"law": "formula", "formula": "sin(pi*u)^2", "lift": 10},
        {"law": "table", "points": [[at, 5 - 5 * np.cos(np.radians(at))] for at in range(0, 360, 5)]},
    ],
)
def test_a_formula_or_a_table_gives_the_whole_turn(segment):
    columns = cam([segment]).motion
    angles = np.radians(columns["input_deg"])
    assert columns["lift_mm"] == approx(5 - 5 * np.cos(angles), abs=1e-6)
    assert columns["acceleration_mm_rad2"] == approx(5 * np.cos(angles), abs=1e-3)


def test_lift_counts_from_the_lowest_position():
    columns = cam(rise_and_fall(-12)).motion
    assert columns["lift_mm"][[0, 120]] == approx([12, 0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"angle": 80}, "motion.3.angle = 100 would close"),
        ({"lift": 25}, "motion.2.lift = -25 would close"),
        ({"angle": None}, "motion.0.angle: is missing"),
        ({"law": "dwell"}, "motion.0.lift: a dwell has no lift"),
        ({"blend": 0.3}, "motion.0.blend: belongs to"),
        ({"law": "formula", "formula": "u + theta"}, "not both"),
        ({"law": "formula", "formula": "sqrt(u)"}, "motion.0.formula"),
    ],
)
def test_a_wrong_motion_is_named(change, words):
    first, *others = rise_and_fall()
    with pytest.raises(DesignError, match=words):
        cam([first | change, *others])
