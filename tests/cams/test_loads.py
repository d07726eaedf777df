"""Most cases use s = 10 (1 - cos θ) mm at 600 rpm, so that ω = 62.832 rad/s and ω² = 3947.8 /s²."""

import re

import numpy as np
import pytest
from pytest import approx

from mechcad import BarrelCam, ConjugateCam, DesignError, DiscCam, GrooveCam, LinearCam
from mechcad.geometry.jet import Jet
from mechcad.model.input import RPM, Input
from mechcad.model.units import ANGLE
from tests.cams.rig import changed, rise_and_fall
from tests.exported import check

HARMONIC = [{"law": "harmonic", "angle": 180, "lift": lift} for lift in (20, -20)]
ROLLER = {"type": "roller", "radius": 10}
SPRUNG = {"mass": 2, "spring_rate": 3, "preload": 50, "force": 10}
STEEL = 210_000 / (2 * (1 - 0.3**2))  # 115 385 MPa


def disc(loads=SPRUNG, follower=ROLLER, **keys):
    return DiscCam(motion=HARMONIC, follower=follower, base_radius=30, rpm=600, loads=loads, **keys)


def test_force_torque_and_stress_under_a_roller():
    columns = disc().build().motion
    # At 0°: 50 + 10 + 2 kg * 0.01 m * 3947.8 = 138.96 N. At 180°: 50 + 10 + 3 * 20 - 78.96 = 41.04 N.
    # At 90°: 50 + 10 + 30 = 90 N along the stem, and tan(pressure angle) = 10 / 50, so 90 * 1.0198 = 91.78 N.
    assert columns["contact_force_N"][[0, 90, 180]] == approx([138.96, 91.78, 41.04], abs=0.01)
    assert columns["torque_N_m"][[0, 90, 270]] == approx([0, 0.9, -0.9])  # 90 N * 0.010 m/rad
    # At 0° the pitch radius of curvature is 40² / (40 - 10) = 53.33, and the cam's is 43.33. The cam is 6 thick.
    # p = √(138.96 * 115385 * (1/10 + 1/43.33) / (π * 6)) = 323.6 MPa
    assert columns["contact_stress_MPa"][0] == approx(323.6, abs=0.05)


def test_loads_follow_the_cam_s_own_motion_behind_a_varying_ratio():
    """The cam turns by θ = 2φ + 0.4 sin φ, twice for each turn of a shaft at 150 rpm, whatever its own `rpm`."""
    cam = disc(SPRUNG | {"force": [10, 25]}, {"type": "flat"}).build().mechanism
    shaft = Input(ANGLE, 0, 2 * np.pi, "Shaft angle", repeats=True, speed=150 * RPM)
    driven = cam.driven_by(lambda t, order: Jet.variable(t, order) * 2 + Jet.variable(t, order).sin() * 0.4, shaft)
    columns = driven.columns(np.arange(3.5, 360, 7))
    phi, speed = np.radians(columns["input_deg"]), 5 * np.pi
    theta, omega, alpha = 2 * phi + 0.4 * np.sin(phi), speed * (2 + 0.4 * np.cos(phi)), -0.4 * speed**2 * np.sin(phi)
    acceleration = 10 * (np.cos(theta) * omega**2 + np.sin(theta) * alpha)
    force = np.where(np.sin(theta) > 0, 10, 25) + 50 + 3 * 10 * (1 - np.cos(theta)) + 2 * acceleration / 1000
    assert columns["acceleration_mm_s2"] == approx(acceleration)
    assert columns["contact_force_N"] == approx(force)
    assert columns["torque_N_m"] == approx(force * 0.010 * np.sin(theta))
    assert columns["contact_stress_MPa"] == approx(np.sqrt(force * STEEL / (np.pi * 6 * 40)))  # a circle of radius 40


def test_a_flat_face_on_other_materials():
    loads = SPRUNG | {"cam_modulus": 3000, "cam_poisson": 0.35, "contact_width": 5}
    figures = disc(loads, {"type": "flat"}).build().figures
    # The cam is a circle of radius 40. 1/E* = 0.8775/3000 + 0.91/210000, so E* = 3368.9 MPa.
    # p = √(138.96 * 3368.9 / (π * 5 * 40)) = 27.30 MPa
    assert figures["max_contact_force_N"] == approx(138.96, abs=0.01)
    assert figures["max_contact_stress_MPa"] == approx(27.30, abs=0.005)


def test_the_follower_jumps_when_inertia_outweighs_the_spring():
    # At the top, 120 N = 2 kg * 0.01 m * ω², so ω = 77.46 rad/s, or 739.7 rpm.
    assert disc().build().figures["jump_speed_rpm"] == approx(739.7, abs=0.05)
    statuses = [check(disc().replace({"rpm": rpm}).build(), "jump").status for rpm in (600, 700, 750)]
    assert statuses == ["pass", "warn", "fail"]


@pytest.mark.parametrize(("stated", "rate", "preload"), [({}, 2.842, 56.85), ({"spring_rate": 4}, 4, 33.70)])
def test_the_suggested_spring_holds_to_a_fifth_over_the_speed(stated, rate, preload):
    # 1.2² * 78.96 = 113.70 N at the top: half of it preload, or what 4 N/mm over 20 mm leaves.
    design = disc({"mass": 2, **stated})
    result = design.build()
    assert (result.figures["suggested_spring_rate_N_mm"], result.figures["suggested_preload_N"]) == approx(
        (rate, preload), rel=2e-4
    )
    advice = {key: float(value) for key, value in re.findall(r"(loads\.\w+) = ([\d.]+)", check(result, "jump").message)}
    mended = design.replace(advice).build()
    assert check(mended, "jump").status == "pass"
    assert mended.figures["jump_speed_rpm"] == approx(720, abs=2)


def test_a_force_that_pulls_the_follower_off_fails_at_any_speed():
    result = disc({"force": -60, "preload": 50}).build()
    assert (check(result, "jump").status, result.figures["jump_speed_rpm"]) == ("fail", 0)


def test_a_working_stroke_takes_its_work_from_the_shaft():
    design = changed("rocker-cam", loads={"force": [100, 0, 20, 0]}, output__samples=3600)
    torque = design.build().motion["torque_N_m"]
    assert torque[:-1].mean() * 2 * np.pi == approx((100 - 20) * 0.070 * np.radians(15))


def test_an_oscillating_follower_balances_its_moments():
    result = changed("rocker-cam", rpm=300, loads=SPRUNG).build()
    row = {name: column[40] for name, column in result.motion.items()}
    swing, rate = np.radians([row["lift_deg"], row["acceleration_deg_s2"]])
    center = 80 - 70 * np.exp(-1j * (np.radians(result.figures["rest_angle_deg"]) + swing))
    force = row["contact_force_N"] * (center - complex(row["contact_x"], row["contact_y"])) / 8
    assert (force.conjugate() * (center - 80)).imag == approx(70 * (60 + 3 * 70 * swing + 2 * 0.070 * rate))
    assert (force.conjugate() * center).imag / 1000 == approx(row["torque_N_m"])


@pytest.mark.parametrize(
    ("kind", "keys", "bend"),
    [
        # At the top the pitch radius of curvature is 60² / (60 + 10) = 51.43, and the outer wall is a hollow of 61.43.
        (GrooveCam, {"base_radius": 30, "depth": 4}, 1 / 10 - 1 / 61.43),
        # The return cam is then at its base circle, with a radius of 43.33 as in the first test.
        (ConjugateCam, {"base_radius": 30, "part": {"thickness": 4}}, 1 / 10 + 1 / 43.33),
    ],
)
def test_the_second_wall_carries_the_load_while_the_follower_slows(kind, keys, bend):
    result = kind(motion=HARMONIC, follower=ROLLER, rpm=600, clearance=0, loads={"mass": 2}, **keys).build()
    assert result.motion["contact_force_N"][[0, 180]] == approx([78.96, -78.96], abs=0.01)
    assert result.motion["contact_stress_MPa"][180] == approx(np.sqrt(78.96 * STEEL * bend / (np.pi * 4)), rel=1e-4)
    assert check(result, "crossover").value == 2


def test_a_barrel_s_torque_and_force():
    keys = {"radius": 50, "depth": 10, "clearance": 0, "rpm": 600, "loads": {"mass": 2, "force": 90}}
    columns = BarrelCam(motion=HARMONIC, follower=ROLLER, **keys).build().motion
    # At 90° the slope is 10 mm/rad. The roller touches the floor 39.93 out, so 90 * √(1 + (10/39.93)²) = 92.78 N.
    assert (columns["contact_force_N"][90], columns["torque_N_m"][90]) == approx((92.78, 0.9), abs=0.005)


def test_a_wedge_needs_its_slope_times_the_load():
    wedge = [{"law": "constant-velocity", "length": 40, "lift": 30, "blend": 0}]
    figures = LinearCam(motion=wedge, follower=ROLLER, loads={"force": 80}).build().figures
    assert (figures["max_drive_force_N"], figures["max_contact_force_N"]) == approx((60, 100))  # a 3-4-5 triangle
    assert figures["max_contact_stress_MPa"] == approx(np.sqrt(100 * STEEL / (np.pi * 6 * 10)))


def test_a_spring_s_rate_is_per_inch_in_inches():
    motion, follower = [{**each, "lift": each["lift"] / 25.4} for each in HARMONIC], {"type": "flat"}
    loads = SPRUNG | {"spring_rate": 3 * 25.4}
    figures = DiscCam(units="inch", motion=motion, follower=follower, rpm=600, loads=loads).build().figures
    assert figures["jump_speed_rpm"] == approx(739.7, abs=0.05)
    assert figures["suggested_spring_rate_N_in"] == approx(3 * 25.4)


def test_a_stress_over_its_limit_fails_with_the_width_that_passes():
    design = disc(limits={"contact_stress": 250})
    stress = check(design.build(), "contact_stress")
    assert stress.status == "fail"
    assert design.replace({"part.thickness": float(re.search(r"width ≥ ([\d.]+)", stress.message)[1])}).build().ok


def test_a_knife_has_no_finite_stress():
    result = disc(follower={"type": "knife"}).build()
    assert (check(result, "contact_stress").status, result.figures["max_contact_stress_MPa"]) == ("warn", None)


def test_no_spring_holds_a_follower_over_a_drop_in_velocity():
    heart = [{"law": "constant-velocity", "angle": 180, "lift": lift, "blend": 0} for lift in (20, -20)]
    result = disc(follower={"type": "knife"}).replace({"motion": heart}).build()
    assert (check(result, "jump").status, result.figures["max_contact_force_N"]) == ("fail", None)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"rpm": None}, "rpm"),
        ({"motion": rise_and_fall(), "loads.force": [1, 2]}, "loads.force"),
        ({"loads": None, "limits.contact_stress": 900}, "loads"),
        ({"follower": {"type": "flat", "pivot": [90, 0]}}, "follower.arm"),
    ],
)
def test_incomplete_loads_are_named(changes, key):
    with pytest.raises(DesignError, match=f"^{key}: "):
        disc().replace(changes).build()


@pytest.mark.parametrize(("template", "limit"), [("groove-cam", 175), ("barrel-cam", 161)])
def test_the_automatic_size_meets_a_limit_on_stress(template, limit):
    sized = {"radius": "auto"} if template == "barrel-cam" else {}
    result = changed(template, limits__contact_stress=limit, **sized).build()
    assert result.ok
    assert result.figures["max_contact_stress_MPa"] == approx(limit, abs=1e-4)


def test_a_stress_that_no_size_meets_fails_on_a_cam_of_ordinary_size():
    result = changed("groove-cam", limits__contact_stress=50).build()
    assert check(result, "contact_stress").status == "fail"
    assert result.figures["max_pressure_angle_deg"] == approx(28)
