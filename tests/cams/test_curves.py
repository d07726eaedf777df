import numpy as np
import pytest
import shapely
from pytest import approx

import mechcad
from mechcad import DiscCam
from tests.cams.rig import changed, distances, programmed, rest
from tests.cams.test_profiles import FOLLOWERS, PROFILES


@pytest.mark.parametrize(
    ("template", "changes", "radii"),
    [
        ("roller-cam", {}, {("pitch", "profile"): 10}),
        ("eccentric-cam", {}, {("pitch", "profile"): 0}),
        ("groove-cam", {}, {("pitch", "inner_profile"): 8.05, ("pitch", "outer_profile"): 8.05}),
        ("conjugate-cam", {}, {("pitch", "profile"): 10, ("return_pitch", "return_profile"): 10.05}),
        ("linear-cam", {}, {("pitch", "profile"): 8}),
        ("linear-cam", {"form": "slot"}, {("pitch", "lower_profile"): 8.05, ("pitch", "upper_profile"): 8.05}),
    ],
)
def test_each_pitch_curve_lies_one_roller_radius_from_its_profile(template, changes, radii):
    curves = changed(template, **changes).build().curves
    assert set(curves) == {name for names in radii for name in names}
    for (pitch, profile), radius in radii.items():
        assert distances(shapely.LineString(curves[profile]), curves[pitch] @ [1, 1j]) == approx(radius, abs=0.002)


def test_the_pitch_curve_of_a_flat_face_is_the_base_radius_plus_the_lift():
    result = mechcad.load("valve-cam").build()
    pitch = result.curves["pitch"] @ [1, 1j]
    inputs = (90 - np.angle(pitch, deg=True)) % 360
    assert pitch[0] == pitch[-1]
    assert abs(pitch) == approx(180 + programmed(result.design.given()["motion"], inputs), abs=0.001)


def test_a_barrel_s_curves_lie_on_its_outside():
    result = mechcad.load("barrel-cam").build()
    assert list(result.curves) == ["pitch", "lower_profile", "upper_profile"]
    for x, y, _ in (points.T for points in result.curves.values()):
        assert np.hypot(x, y) == approx(40)
    x, y, z = result.curves["pitch"].T
    assert z - rest(result) == approx(result.at(-np.degrees(np.arctan2(y, x)))["lift_mm"])


@pytest.mark.parametrize("follower", FOLLOWERS[1:4])
@pytest.mark.parametrize("name", PROFILES)
def test_a_given_profile_with_corners_or_cusps_has_its_curves(name, follower):
    curves = DiscCam(profile=PROFILES[name], follower=follower).build().curves
    if follower["type"] == "roller":
        assert distances(shapely.LineString(curves["profile"]), curves["pitch"] @ [1, 1j]) == approx(6, abs=0.002)
    assert np.isfinite(curves["pitch"]).all()
