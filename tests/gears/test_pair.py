"""Whole pairs, sectors, rings and racks, as exported."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from pytest import approx
from scipy.integrate import cumulative_trapezoid
from scipy.special import ellipe

import mechcad
from tests.exported import check, contours, placed, report, shared_volume, solids
from tests.gears.meshing import TURN, assert_in_mesh, exported, gap, pair, polar, rolling, scaled_radius

ANGLES = np.linspace(0.01, TURN, 23)


def test_ellipses_follow_their_closed_form(tmp_path):
    result = mechcad.load("elliptical-gears").build()
    distance = np.pi * 2 * 30 / (2 * ellipe(0.3**2))

    def law(angle):
        return 2 * np.arctan2(1.3 * np.sin(angle / 2), 0.7 * np.cos(angle / 2))

    assert result.figures["center_distance_mm"] == approx(distance, abs=1e-7)
    assert (result.figures["min_ratio"], result.figures["max_ratio"]) == approx((0.7 / 1.3, 1.3 / 0.7))
    assert result.motion["output_deg"] == approx(np.degrees(law(np.radians(result.motion["input_deg"]))), abs=1e-6)
    assert result.figures["max_force_angle_deg"] == approx(20 + np.degrees(np.arcsin(0.3)))
    assert_in_mesh(exported(result, tmp_path), lambda angle: (-law(angle), distance), ANGLES)


def test_a_law_gives_the_published_centre_distance(tmp_path):
    """Bäsel, arXiv:1905.02642."""
    result = mechcad.load("law-gears").build()
    assert result.figures["center_distance_mm"] == approx(28.438474, abs=1e-6)
    parts = exported(result, tmp_path)
    assert_in_mesh(parts, lambda angle: ((2 - 2**0.5) * np.sin(angle) - angle, 28.438474), ANGLES, excess=0.01)


def test_three_concave_lobes_drive_four(tmp_path):
    result = mechcad.load("lobed-gears").replace({"teeth": [24, 32]}).build()
    distance, pose = rolling(lambda theta: 1 + 0.2 * np.cos(3 * theta), (24, 32))
    assert result.figures["center_distance_mm"] == approx(distance, abs=1e-5)
    assert "relieved" in check(result, "undercut").message
    assert_in_mesh(exported(result, tmp_path), pose, ANGLES * 4 / 3, excess=0.01)


@settings(max_examples=10)
@given(
    lobes=st.integers(1, 3),
    more=st.integers(0, 1),
    each=st.integers(0, 5),
    depths=st.tuples(st.floats(0.3, 1), st.floats(0, 1)),
    phases=st.tuples(st.floats(0, 6), st.floats(0, 6)),
    angle=st.sampled_from([17.5, 20, 25]),
    shift=st.sampled_from([0, 0.2, -0.2]),
)
def test_asymmetric_pitch_curves_mesh(tmp_path_factory, lobes, more, each, depths, phases, angle, shift):
    a, b = round(depths[0] * 0.4 / lobes, 4), round(depths[1] * 0.08 / lobes, 4)
    p, q = np.round(phases, 3)
    teeth = [(24 // lobes + each) * count for count in (lobes, lobes + more)]
    formula = f"1 + {a}*cos({lobes}*theta + {p}) + {b}*cos({2 * lobes}*theta + {q})"
    result = pair(teeth=teeth, pitch=polar(formula), pressure_angle=angle, profile_shift=[shift, -shift]).build()
    _, pose = rolling(lambda theta: 1 + a * np.cos(lobes * theta + p) + b * np.cos(2 * lobes * theta + q), teeth)
    assert check(result, "interference").value > 0.025 * np.cos(np.radians(angle)) - 0.002
    parts = exported(result, tmp_path_factory.mktemp("pair"))
    assert_in_mesh(parts, pose, ANGLES[::2] * teeth[1] / teeth[0], pressure_angle=angle, excess=0.012)


@pytest.mark.parametrize(
    ("teeth", "formula", "angle"),
    [
        ((30, 30), "1 + 0.098*cos(5*theta + 5.98) + 0.032*cos(10*theta + 1.8)", 20),
        ((45, 45), "1 + 0.11*cos(5*theta) + 0.03*cos(10*theta + 1)", 14.5),
        ((20, 15), "1 + 0.131*cos(4*theta + 0.62) + 0.04*cos(8*theta + 1.75)", 20),
        ((40, 30), "1 + 0.15*cos(4*theta) + 0.04*cos(8*theta + 4)", 25),
    ],
)
def test_curves_that_wave_within_a_tooth_keep_their_gap(teeth, formula, angle):
    result = pair(teeth=teeth, pitch=polar(formula), pressure_angle=angle).build()
    assert result.ok
    assert check(result, "interference").value == approx(0.025 * np.cos(np.radians(angle)), abs=0.002)


def test_an_elliptical_pinion_in_a_ring(tmp_path):
    result = mechcad.load("internal-gears").build()
    distance, pose = rolling(lambda theta: 1 / (1 - 0.2 * np.cos(theta)), (24, 48), inside=True)
    assert result.figures["center_distance_mm"] == approx(distance, abs=1e-5)
    parts = exported(result, tmp_path)
    assert len(parts[1].interiors) == 7
    assert_in_mesh(parts, pose, 2 * ANGLES[::2])


@pytest.mark.parametrize("teeth", [(30, 35), (40, 16)])
def test_round_rings_clear_their_pinions(tmp_path, teeth):
    parts = exported(pair(teeth=teeth, arrangement="internal").build(), tmp_path)
    distance = abs(teeth[1] - teeth[0])
    assert_in_mesh(parts, lambda angle: (angle * teeth[0] / teeth[1], distance), np.linspace(0, TURN / teeth[0], 12))


def test_sectors_mesh_to_both_ends_of_their_range(tmp_path):
    result = mechcad.load("sector-gears").build()
    assert (result.figures["driver_teeth"], result.figures["driven_teeth"]) == (15, 16)
    assert result.motion["input_deg"][[0, -1]].tolist() == [0, 150]
    parts = exported(result, tmp_path)
    assert_in_mesh(parts, lambda angle: (-1.6 * np.log(1 + angle), 60), np.radians(np.linspace(0, 150, 16)))


def test_equal_spirals_are_their_own_mates():
    result = pair(teeth=16, pitch=polar("exp(0.25*theta)", range=[0, 240])).build()
    radii = result.motion["driver_radius_mm"]
    assert result.ok
    assert result.figures["center_distance_mm"] == approx(radii[0] + radii[-1])
    assert np.ptp(radii) * np.hypot(1, 4) == approx(16 * np.pi * 2)


def test_a_range_cuts_a_sector_from_the_larger_gear(tmp_path):
    result = pair(teeth=[15, 90], range=[-100, 300]).build()
    assert (result.figures["driver_teeth"], result.figures["driven_teeth"]) == (15, 20)
    assert_in_mesh(exported(result, tmp_path), lambda angle: (-angle / 6, 105), np.radians([-100, -33, 71, 300]))


def test_a_ring_sector_turns_by_its_swing():
    result = pair(teeth=12, pitch=polar("exp(0.2*theta)", range=[30, 180]), swing=60, arrangement="internal").build()
    assert result.ok
    assert result.figures["stroke_deg"] == approx(60)


def test_a_pinion_drives_its_shaped_rack(tmp_path):
    result = mechcad.load("shaped-rack").build()
    angles, radii = scaled_radius(lambda theta: 1 + 0.15 * np.cos(2 * theta), np.pi * 2 * 26)
    travel = cumulative_trapezoid(radii, angles, initial=0)
    assert result.figures["stroke_mm"] == approx(travel[-1], abs=1e-4)
    parts = exported(result, tmp_path)
    assert_in_mesh(parts, lambda angle: (0, travel[-1] / TURN + 1j * np.interp(angle, angles, travel)), ANGLES)


def test_a_racks_law_sets_its_size_in_inches():
    keys = {"teeth": 26, "arrangement": "rack", "law": "phi + 0.1*sin(2*phi)", "rpm": 30}
    result = mechcad.GearPair(units="inch", **keys).build()
    angles = np.radians(result.motion["input_deg"])
    assert result.ok
    assert result.motion["output_in"] == approx(angles + 0.1 * np.sin(2 * angles))
    assert result.figures["max_velocity_in_s"] == approx(1.2 * np.pi)
    assert result.figures["max_acceleration_in_s2"] == approx(0.4 * np.pi**2)


@pytest.mark.parametrize("template", ["elliptical-gears", "internal-gears", "sector-gears", "shaped-rack"])
def test_each_pitch_curve_is_in_its_own_gears_coordinates(template):
    result = mechcad.load(template).build()
    assert list(result.curves) == ["driver_pitch", "driven_pitch"]
    angles = np.radians([0.0, 47.0, 150.0])
    (pitch_point,) = result.mechanism.traces
    points = np.column_stack([pitch_point.points(angles).real, np.zeros((3, 2)), np.ones(3)])
    for body in result.mechanism.bodies:
        on_gear = np.linalg.solve(body.placement(angles), points[..., None])[:, :2, 0]
        curve = shapely.LineString(result.curves[f"{body.name}_pitch"])
        assert shapely.distance(curve, shapely.points(on_gear)).max() < 1e-3


def test_the_ratio_does_not_depend_on_the_speed():
    slow, fast = (pair(law="phi + 0.3*sin(phi)", rpm=rpm).build().at([0, 400]) for rpm in (10, 30))
    assert slow["ratio"] == approx(1 + 0.3 * np.cos(np.radians([0, 400])))
    assert fast["ratio"] == approx(slow["ratio"])
    assert fast["velocity_deg_s"] == approx(180 * fast["ratio"])


def test_a_centre_distance_gives_the_module():
    design = mechcad.load("elliptical-gears").replace({"module": "auto", "center_distance": 80})
    figures = design.build().figures
    assert figures["center_distance_mm"] == approx(80)
    assert figures["module_mm"] == approx(80 * 2 * ellipe(0.09) / (30 * np.pi))


def test_backlash_is_the_total_for_the_pair(tmp_path):
    driver, driven = exported(pair(teeth=[20, 40], backlash=0.2).build(), tmp_path)
    for sense in (1, -1):
        assert gap(driver, placed(driven, sense * 0.097 / 40, 60)) > 0
        assert gap(driver, placed(driven, sense * 0.103 / 40, 60)) == 0


def test_the_kerf_moves_the_cut_and_not_the_mesh(tmp_path):
    plain, with_kerf = pair().build(), pair(output={"kerf": 0.2, "samples": 7}).build()
    assert with_kerf.figures == plain.figures
    with_kerf.export(tmp_path, ["dxf"])
    assert abs(contours(tmp_path / "driver.dxf")[-1]).max() == approx(32.1, abs=1e-3)


def test_each_gear_may_differ_from_the_shared_part():
    design = pair(part={"thickness": 3, "bore": 6}, driven={"bore": 10})
    for result in (design.build(), mechcad.GearPair(**design._in_full()).build()):
        assert (result.figures["driver_bore_mm"], result.figures["driven_bore_mm"]) == (6, 10)
        assert [part.thickness for part in result.parts.values()] == [3, 3]


def test_solids_have_a_face_for_each_piece_and_stand_clear(tmp_path):
    pair(teeth=[8, 9]).build().export(tmp_path, ["step"])
    (driver,) = solids(tmp_path / "driver.step")
    assert len(driver.Faces()) == 6 * 8 + 3
    assert shared_volume(solids(tmp_path / "assembly.step")) == 0


def test_the_reported_design_builds_the_same_gears(tmp_path):
    first = pair(teeth=[23, 29], part={"thickness": 3, "bore": 6}, driven={"bore": 10}).build()
    first.export(tmp_path, [])
    again = mechcad.GearPair(**report(tmp_path)["design"]).build()
    assert again.figures == first.figures
    assert (again.figures["driver_bore_mm"], again.parts["driven"].thickness) == (6, 3)
    assert "one turn of the larger wheel" in check(again, "interference").message
