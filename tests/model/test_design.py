import tomllib

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

import mechcad
from mechcad.model.units import INCHES


@pytest.fixture
def cam():
    return mechcad.load("roller-cam")


def test_a_design_is_immutable_and_replace_makes_a_copy(cam):
    changed = cam.replace({"follower.offset": np.float64(5), "motion.1.law": "3-4-5", "rpm": None})
    assert (changed.follower.offset, changed.motion[1].law, changed.rpm) == (5, "3-4-5", None)
    assert (cam.follower.offset, cam.motion[1].law, cam.rpm) == (0, "cycloidal", 120)
    with pytest.raises(ValidationError, match="frozen"):
        cam.rpm = 1


def test_a_design_saved_as_toml_is_the_same_design(cam):
    assert mechcad.DiscCam(**tomllib.loads(cam.to_toml())).given() == cam.given()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"follower.raduis": 8}, "follower.raduis: is not a known key; did you mean 'radius'?"),
        ({"follower.radius": -1}, "follower.radius: must be more than 0, not -1"),
        ({"follower.radius": float("nan")}, "follower.radius: must be"),
        ({"follower.radius": True}, "follower.radius: must be a number, not true"),
        ({"follower.radius": "2,5"}, "write a decimal point: 2.5"),
        ({"follower.type": "rollr"}, 'did you mean "roller"?'),
        ({"follower": None}, "follower: is missing"),
        ({"motion.7.lift": 1}, "positions 0 to 3"),
        ({"motion.1.angle.x": 1}, "there is nothing inside 90"),
        ({"output.tolerance": 1e-9}, "output.tolerance: must be at least 0.0001 mm"),
        ({"output.samples": 10**9}, "output.samples: must be at most 1000000"),
    ],
)
def test_a_mistake_is_named(cam, changes, message):
    with pytest.raises(mechcad.DesignError) as error:
        cam.replace(changes).build()
    assert message in str(error.value)


def test_a_constructor_raises_the_same_error_as_a_file():
    with pytest.raises(mechcad.DesignError, match=r"^follower\.radius: is missing"):
        mechcad.DiscCam(profile={"type": "circle", "radius": 9}, follower={"type": "roller"})


def test_a_design_in_inches_is_the_same_cam(cam):
    lengths = {"follower.radius": 10, "motion.1.lift": 20, "motion.3.lift": -20, "part.bore": 10, "part.thickness": 8}
    inches = cam.replace({"units": "inch"} | {key: value / 25.4 for key, value in lengths.items()}).build()
    metric = cam.build()
    assert inches.figures["base_radius_in"] * 25.4 == approx(metric.figures["base_radius_mm"])
    assert inches.motion["velocity_in_s"] * 25.4 == approx(metric.motion["velocity_mm_s"], abs=1e-9)
    assert inches.motion["contact_y"] * 25.4 == approx(metric.motion["contact_y"])
    assert inches.parts["cam"].contours[0].area == approx(metric.parts["cam"].contours[0].area)


@pytest.mark.parametrize(
    ("name", "renamed", "power"),
    [
        ("lift_mm", "lift_in", -1),
        ("jerk_mm_s3", "jerk_in_s3", -1),
        ("area_mm2", "area_in2", -2),
        ("curvature_per_mm", "curvature_per_in", 1),
        ("velocity_mm_mm", "velocity_in_in", 0),
        ("acceleration_deg_mm2", "acceleration_deg_in2", 2),
        ("spring_rate_N_mm", "spring_rate_N_in", 1),
        ("stroke_N_mm", "stroke_N_in", -1),
        ("B_vx", "B_vx", -1),
        ("mm/s²", "in/s²", -1),
        ("comm", "comm", 0),
    ],
)
def test_a_name_says_how_its_value_turns_into_inches(name, renamed, power):
    assert INCHES.named(name) == (renamed, approx(25.4**power))


def test_a_key_inside_a_default_can_be_set():
    assert mechcad.load("quick-return").replace({"sliders.0.guide.angle": 1}).sliders[0].guide.angle == 1
    assert mechcad.load("spur-gears").replace({"profile_shift.1": 0.2}).profile_shift == (0, 0.2)
