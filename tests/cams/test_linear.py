import json
import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from pytest import approx

import mechcad
from mechcad import DesignError, LinearCam
from tests.cams.rig import ROLLER, advised, built, centers, changed, distances, lifts, motions, programmed, rest
from tests.exported import check, contours, shape, shared_volume, solids

ARM = {"pivot": [70, 45], "arm": 70}
WEDGE = [{"law": "constant-velocity", "length": 60, "lift": 15, "blend": 0}]


@pytest.mark.parametrize(
    ("form", "follower"),
    [
        ("edge", {"type": "knife"}),
        ("edge", {**ROLLER, "offset": 9}),
        ("edge", ROLLER | ARM),
        ("slot", ROLLER),
        ("slot", ROLLER | ARM),
    ],
)
@settings(max_examples=4)
@given(motion=motions(), direction=st.sampled_from(["left", "right"]))
def test_the_follower_touches_the_cut_plate_all_along(tmp_path_factory, form, follower, motion, direction):
    motion = [{"law": each["law"], "length": each["angle"], "lift": each.get("lift", 0)} for each in motion[:-1]]
    folder = tmp_path_factory.mktemp("cam")
    result = built(LinearCam(motion=motion, follower=follower, form=form, direction=direction), folder)
    travel, plate = np.linspace(0, result.figures["travel_mm"], 41), shape(folder / "cam.dxf")
    path = centers(follower, rest(result) + programmed(motion, travel), 1j) + (
        travel if direction == "left" else -travel
    )
    if form == "edge":
        assert distances(plate.exterior, path) == approx(follower.get("radius", 0), abs=0.001)
        assert not shapely.contains_xy(plate, path.real, path.imag + 0.01).any()
    else:
        ends = shapely.MultiPoint([(end.real, end.imag) for end in path[[0, -1]]])
        lower, upper = shapely.line_merge(plate.interiors[0] - ends.buffer(12)).geoms
        assert distances(plate, path) == approx(6.05, abs=0.001)
        assert np.append(distances(lower, path[9:-9]), distances(upper, path[9:-9])) == approx(6.05, abs=0.001)


def test_the_pressure_angle_is_that_of_the_slope():
    result = LinearCam(motion=[{"law": "cycloidal", "length": 80, "lift": 20}], follower=ROLLER, speed=100).build()
    assert result.figures["max_pressure_angle_deg"] == approx(np.degrees(np.arctan(2 * 20 / 80)))
    assert result.figures["max_acceleration_mm_s2"] == approx(2 * np.pi * 20 * (100 / 80) ** 2)
    assert (result.figures["length_mm"], result.figures["height_mm"]) == approx((90, 40))


def test_a_steep_cam_is_told_how_much_longer_to_be():
    """A cycloid's slope is 2 * 20 / 40, and tan 30° allows 1 / 1.732 of that."""
    motion = [{"law": "cycloidal", "length": 40, "lift": 20}]
    steep = check(LinearCam(motion=motion, follower=ROLLER, limits={"pressure_angle": 30}).build(), "pressure_angle")
    assert steep.status == "fail"
    assert "1.74 times as long" in steep.message


def test_a_slot_that_crosses_itself_is_refused_with_the_length_that_works():
    design = LinearCam(motion=[{"law": "cycloidal", "length": 12, "lift": 15}], follower=ROLLER, form="slot")
    undercut = check(design.build(), "upper_undercut")
    assert undercut.status == "fail"
    assert design.replace({"motion.0.length": 12 * float(re.search(r"([\d.]+) times", undercut.message)[1])}).build().ok


def test_a_translating_flat_face_follows_a_wedge(tmp_path):
    built(LinearCam(motion=WEDGE, follower={"type": "flat"}, overrun=0), tmp_path, "dxf,step")
    assert set(contours(tmp_path / "cam.dxf")[0].round(6)) == {0, 60, 20j, 60 + 35j}
    cam, face, _ = bodies = solids(tmp_path / "assembly.step")
    assert shared_volume(bodies) < 1e-6
    assert cam.distance(face) < 0.002


def test_an_oscillating_flat_face_follows_a_nose(tmp_path):
    follower = {"type": "flat", "pivot": [60, 80], "arm": 80}
    result = built(LinearCam(motion=[{**WEDGE[0], "length": 30, "lift": 14}], follower=follower), tmp_path)
    travel = result.motion["input_mm"]
    spokes = contours(tmp_path / "cam.dxf")[0] - travel[:, None] - (60 + 80j)
    assert np.degrees(np.angle(-1j / spokes)).max(axis=1) - rest(result) == approx(14 * travel / 30, abs=0.002)


@pytest.mark.parametrize(
    "segment",
    [
        {"law": "formula", "length": 2, "formula": "0.25 - 0.25*cos(pi*x/2)"},
        {"law": "table", "points": [[x, 0.25 - 0.25 * np.cos(np.pi * x / 2)] for x in np.linspace(0, 2, 41)]},
    ],
)
def test_formulas_and_tables_take_lengths_in_the_design_s_units(segment):
    columns = LinearCam(units="inch", motion=[segment], follower={"type": "knife"}).build().motion
    assert columns["input_in"][-1] == approx(2)
    assert columns["velocity_in_in"] == approx(np.pi / 8 * np.sin(np.pi * columns["input_in"] / 2), abs=1e-4)


def test_a_polynomial_is_at_rest_at_a_free_end():
    result = LinearCam(motion=[{"law": "polynomial", "length": 50, "lift": 5}, *WEDGE], follower=ROLLER).build()
    assert result.motion["velocity_mm_mm"][[0, -1]] == approx([0, 0.25])
    assert lifts(result)[-1] == approx(20)
    assert check(result, "continuity").status == "pass"


def test_a_track_that_runs_off_the_plate_is_refused_with_the_height_that_works():
    design = LinearCam(motion=WEDGE, follower=ROLLER, base_height=2, overrun=20)
    assert check(design.build(), "edge").status == "fail"
    assert design.replace({"base_height": advised(design.build(), "edge", "base_height")}).build().ok


@pytest.mark.parametrize(
    ("hole", "status"), [([10, 3.5], "warn"), ([10, 19], "fail"), ([10, 50], "fail"), ([122, 9], "fail")]
)
def test_fixing_holes_need_material_round_them(hole, status):
    wall = check(changed("linear-cam", part__holes__0=hole).build(), "wall")
    assert wall.status == status
    moved = json.loads(wall.message.split(" = ")[1].removesuffix(" would pass"))
    assert check(changed("linear-cam", part__holes__0=moved).build(), "wall").value == approx(1.6, abs=0.02)


@pytest.mark.parametrize(("dwell", "status"), [(10, "pass"), (70, "fail")])
def test_only_what_passes_under_the_pivot_can_strike_it(dwell, status):
    hill = [{"law": "cycloidal", "length": 40, "lift": lift} for lift in (12, -12)]
    follower = {"type": "roller", "radius": 4, "pivot": [75, 30], "arm": 75}
    result = LinearCam(motion=[{"law": "dwell", "length": dwell}, *hill], follower=follower).build()
    assert result.figures["height_mm"] > 30
    assert check(result, "pivot").status == status


def test_the_assembly_holds_the_roller_on_the_plate_at_any_travel():
    cam, roller, _ = mechcad.load("linear-cam").build().assembly(at=40).toCompound().Solids()
    assert 0 < cam.distance(roller) < 0.002


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"follower": {"type": "flat"}}, "follower.type: a translating flat face can follow only a wedge"),
        ({"follower": {"type": "flat", **ARM}}, "follower.type: .* must rise all the way"),
        ({"follower": {"type": "knife"}, "form": "slot"}, "follower.type: "),
        ({"follower": {**ROLLER, "pivot": [70, 200], "arm": 70}}, "follower.pivot: "),
        ({"motion__1__length": None}, "motion.1.length: is missing"),
        ({"motion__1__angle": 90}, "motion.1.angle: is for a cam that turns"),
        ({"speed": None}, "speed: is missing"),
    ],
)
def test_a_wrong_design_is_named(changes, words):
    with pytest.raises(DesignError, match=words):
        changed("linear-cam", **changes).build()
