import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad.inputs.smoothing.noise import find_rounding_step
from tests.exported import check
from tests.inputs.samples import FINE, Lift, cycloid, harmonic, rise_and_fall, saved, text_of

DEGREES = np.arange(361.0)
PEAK = 2 * np.pi * 20 / (np.pi / 2) ** 2  # the acceleration of the cycloidal rise


def gauged(seed, angles=DEGREES, motion=rise_and_fall, noise=0.006):
    """As a dial gauge that shows hundredths reads it."""
    return (motion(angles) + np.random.default_rng(seed).normal(0, noise, len(angles))).round(2)


def rows(angles, values):
    return np.column_stack([angles, values]).tolist()


@pytest.mark.parametrize(
    ("values", "step"),
    [([0, 0.25, 1.31], 0.01), ([0.005, 0.02, 7.115], 0.005), ([0.0001234, 1.234, 5.678, 9.001], 0.001), ([np.pi], 0)],
)
def test_the_step_of_rounding(values, step):
    assert find_rounding_step(np.array(values)) == approx(step)


@pytest.mark.parametrize("seed", range(4))
def test_gauge_noise_is_smoothed_away_and_reported(tmp_path, seed):
    readings = gauged(seed)
    lift = Lift(tmp_path, text_of(DEGREES, readings, form="%.2f"))
    assert lift() == approx(rise_and_fall(FINE), abs=0.012)
    assert abs(lift(FINE, 2)).max() == approx(PEAK, rel=0.04)
    assert lift.note("table_fit").value == approx(abs(lift(DEGREES) - readings).max())
    assert not lift.warnings
    for dwell in (np.linspace(102, 138), np.linspace(282, 348)):
        assert np.ptp(lift(dwell)) == 0


def test_noise_does_not_turn_into_undercut(tmp_path):
    saved(tmp_path, "lift.csv", text_of(DEGREES[:-1], gauged(7)[:-1], form="%.2f"))
    text = (
        'kind = "disc-cam"\nbase_radius = 45\nfollower.type = "flat"\nmotion = [{ law = "table", file = "lift.csv" }]'
    )
    design = mechcad.load(saved(tmp_path, "cam.toml", text))
    u = np.linspace(0, 1, 2001)
    least = (45 + 20 * cycloid(u) + PEAK * np.sin(2 * np.pi * u)).min()
    result = design.build()
    assert result.ok
    assert check(result, "undercut").value == approx(least, abs=1.5)
    assert check(result, "continuity").status == "pass"
    exact = Lift(tmp_path, file="lift.csv", error=0)
    assert (45 + exact() + exact(FINE, 2)).min() < -20  # through every row, it would be undercut


@pytest.mark.parametrize("step", [0.1, 1, 5])
def test_rounding_alone_stays_within_its_step(tmp_path, step):
    angles = np.arange(0, 360, step)
    lift = Lift(tmp_path, text_of(angles, rise_and_fall(angles), form="%.2f"))
    assert lift() == approx(rise_and_fall(FINE), abs=0.008)
    assert abs(lift(FINE, 2)).max() == approx(PEAK, rel=0.02)
    assert "rounded to 0.01 mm" in lift.note("table_fit").message


def test_a_smooth_peak_is_not_a_dwell(tmp_path):
    lift = Lift(tmp_path, points=rows(DEGREES, gauged(1, motion=harmonic, noise=0.02)))
    assert lift(FINE, 2) == approx(10 * np.cos(np.radians(FINE)), abs=0.6)


@pytest.mark.parametrize("keys", [{}, {"error": 0}])
def test_an_exact_table_is_followed(tmp_path, keys):
    def motion(angles):
        return rise_and_fall(angles) + 0.02 * cycloid((angles - 300) / 10) * cycloid((325 - angles) / 10)

    lift = Lift(tmp_path, points=rows(DEGREES, motion(DEGREES).round(9)), **keys)
    assert lift(DEGREES) == approx(motion(DEGREES), abs=2e-9)
    assert lift() == approx(motion(FINE), abs=1e-5)


@pytest.mark.parametrize(
    "law", [lambda u: u, lambda u: (1 - np.cos(np.pi * u)) / 2], ids=["constant velocity", "harmonic"]
)
def test_a_jump_beside_a_dwell_does_not_ring(tmp_path, law):
    def motion(angles):
        return 20 * (law(np.clip(angles / 100, 0, 1)) - law(np.clip((angles - 180) / 100, 0, 1)))

    assert Lift(tmp_path, text_of(DEGREES[::5], motion(DEGREES[::5])))() == approx(motion(FINE), abs=2e-4)


def test_a_stated_error_is_kept(tmp_path):
    readings = gauged(3)
    lift = Lift(tmp_path, points=rows(DEGREES, readings), error=0.03)
    assert abs(lift(DEGREES) - readings).max() <= 0.03
    assert (lift.note("table_fit").status, lift.note("table_fit").limit) == ("pass", 0.03)
    assert "would follow noise" in Lift(tmp_path, points=rows(DEGREES, readings), error=0.011).warnings


def test_an_outlier_is_left_out_and_named(tmp_path):
    readings = gauged(2)
    readings[40] += 1
    lift = Lift(tmp_path, text_of(DEGREES, readings, head="angle,lift"))
    assert "line 42 lies far off" in lift.warnings
    assert lift() == approx(rise_and_fall(FINE), abs=0.012)
    assert Lift(tmp_path, file="lift.csv", error=0, columns=[1, 2], periodic=False)(40) == approx(readings[40])


def test_a_few_round_numbers_are_exact(tmp_path):
    points = [[0, 0], [45, 10], [90, 20], [200, 20], [240, 9], [280, 0], [360, 0]]
    lift = Lift(tmp_path, points=points)
    assert lift(np.array(points)[:, 0]) == approx(np.array(points)[:, 1])
    assert (lift().min(), lift().max(), lift(150)) == approx((0, 20, 20))


def test_a_curve_that_overshoots_its_rows_says_so(tmp_path):
    points = [[0, 0], [10, 10], [20, 11], [180, 12], [300, 1]]
    assert "overshoots their range" in Lift(tmp_path, points=points).warnings


def test_a_segment_starts_and_ends_at_rest_and_keeps_its_rise(tmp_path):
    readings = gauged(5, DEGREES[:91])
    lift = Lift(tmp_path, points=rows(DEGREES[:91], readings), periodic=False)
    assert lift(90) - lift(0) == approx(readings[-1] - readings[0], abs=1e-12)
    assert lift([0, 90], 1) == approx(0, abs=1e-9)
    assert Lift(tmp_path, points=[[0, 0], [45, 10], [90, 20]], periodic=False)([0, 90], 2) == approx(0, abs=1e-9)


def test_a_ratio_over_an_open_range_is_not_forced_to_rest(tmp_path):
    ratio = Lift(tmp_path, points=[[0, 1], [40, 1.5], [80, 2], [120, 2.5]], quantity="ratio", periodic=False)
    assert ratio(np.linspace(0, 120)) == approx(1 + np.linspace(0, 120) / 80)


def test_a_lift_along_a_length(tmp_path):
    x = np.linspace(0, 4, 41)
    content = text_of(x, 10 * cycloid(x / 4), head="Travel (in),Lift (mm)", form="%.6f")
    fit = Lift(tmp_path, content, periodic=False, along="length").fit
    assert fit.breaks[[0, -1]] == approx([0, 101.6])
    assert fit.function(np.array([30.0]), 0).value == approx(10 * cycloid(30 / 101.6), abs=1e-5)


@pytest.mark.parametrize("template", ["roller-cam", "rocker-cam"])
def test_its_own_motion_is_read_back(tmp_path, template):
    design = mechcad.load(template)
    first = design.build()
    first.export(tmp_path, ["csv"])
    again = design.replace({"motion": [{"law": "table", "file": str(tmp_path / "motion.csv")}]}).build()
    assert again.figures["base_radius_mm"] == approx(first.figures["base_radius_mm"], abs=1e-3)
    assert again.motion["pressure_angle_deg"] == approx(first.motion["pressure_angle_deg"], abs=0.01)
    assert [each.status for each in again.checks if each.name.startswith("table")] == ["pass"]
