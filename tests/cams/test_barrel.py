import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from pytest import approx

import mechcad
from mechcad import BarrelCam, DesignError
from mechcad.cams.kinds.barrel.envelope import BarrelPair
from tests.cams.rig import ROLLER, advised, built, changed, motions, programmed, rest, rise_and_fall, rotations, turns
from tests.exported import check, columns, contours, polygon, solids

MOTION = rise_and_fall(24, angle=100)


def gaps(strip, radius, angles, axes):
    """From a strip of the unrolled drawing, wrapped round the barrel and turned, to lines along x at y + iz."""
    points = shapely.get_coordinates(polygon(strip).segmentize(0.05)) @ [1, 1j]
    around = radius * np.exp(1j * (points.real / radius + angles[:, None]))
    return np.where(around.real > 0, abs(around.imag + 1j * points.imag - axes[:, None]), np.inf).min(axis=1)


@settings(max_examples=4)
@given(motion=motions(), rotation=rotations)
def test_the_unrolled_walls_clear_the_roller_by_half_the_clearance(tmp_path_factory, motion, rotation):
    folder, inputs = tmp_path_factory.mktemp("cam"), np.arange(0, 360, 20)
    result = built(BarrelCam(motion=motion, follower=ROLLER, rotation=rotation, clearance=0.2), folder)
    radius, axes = result.figures["radius_mm"], 1j * (rest(result) + programmed(motion, inputs))
    lower, upper = contours(folder / "unrolled.dxf")
    for strip in (lower, upper):
        assert (strip.real.min(), strip.real.max()) == approx((0, 2 * np.pi * radius), abs=1e-6)
        assert gaps(strip, radius, turns(inputs, rotation), axes) == approx(6.1, abs=0.001)


def steep_barrel(folder, **keys):
    result = built(
        BarrelCam(motion=MOTION, follower=ROLLER, radius=35, depth=10, clearance=0.2, **keys), folder, "step"
    )
    return result, solids(folder / "cam.step")[0]


def wall_points(cam):
    """A close grid on each spline of a solid, as x + iy and z, by radius across the wall and by place along it."""
    for face in (face for face in cam.Faces() if face.geomType() == "BSPLINE"):
        first, last, inner, outer = face.uvBounds()
        grid = [(u, v) for v in np.linspace(inner, outer, 5) for u in np.linspace(first, last, 25)]
        points = np.array([point.toTuple() for point in face.positions(grid)])
        yield points[:, 0] + 1j * points[:, 1], points[:, 2]


@pytest.mark.parametrize(("form", "rotation", "gap", "splines"), [("groove", "ccw", 0.1, 4), ("end", "cw", 0, 2)])
def test_the_roller_passes_every_point_of_the_solid_s_walls_at_the_designed_gap(tmp_path, form, rotation, gap, splines):
    result, cam = steep_barrel(tmp_path, form=form, rotation=rotation)
    inputs, walls = np.arange(0, 360, 0.08), list(wall_points(cam))
    assert len(walls) == splines
    for around, heights in walls:
        turned = around[:, None] * np.exp(1j * turns(inputs, rotation))
        apart = np.hypot(turned.imag, heights[:, None] - rest(result) - programmed(MOTION, inputs))
        assert np.where(turned.real > 0, apart, np.inf).min(axis=1) == approx(6 + gap, abs=2e-4)
        assert (abs(around).min(), abs(around).max()) == approx((25, 35), abs=2e-4)


def test_a_solid_roller_clears_the_solid_barrel_at_many_angles(tmp_path):
    import cadquery as cq

    result, cam = steep_barrel(tmp_path)
    inputs = np.arange(5, 360, 40)
    for angle, height in zip(turns(inputs), rest(result) + programmed(MOTION, inputs), strict=True):
        way = cq.Vector(np.cos(angle), -np.sin(angle), 0)
        start = way * 25.5 + cq.Vector(0, 0, height)
        assert not cam.isInside(start + way * 4)
        assert cam.Shells()[0].distance(cq.Solid.makeCylinder(6, 12, start, way).Shells()[0]) == approx(0.1, abs=1e-3)


def test_a_plain_groove_has_the_volume_of_a_ring():
    part = {"bore": 10, "hub": {"diameter": 20, "height": 5}}
    result = BarrelCam(motion=[{"law": "dwell"}], follower=ROLLER, radius=30, length=40, part=part).build()
    volume = np.pi * (30**2 * 40 - (30**2 - 24**2) * 12.1 + 10**2 * 5 - 5**2 * 45)
    assert result.parts["cam"].solid().Volume() == approx(volume)


def test_a_motion_that_never_dwells_makes_a_valid_solid(tmp_path):
    built(changed("barrel-cam", motion=[{"law": "formula", "formula": "9*sin(theta + 0.3)"}]), tmp_path, "step")
    (cam,) = solids(tmp_path / "cam.step")
    assert cam.BoundingBox().zlen == approx(18 + 12.1 + 16, abs=0.01)


def test_walls_swept_from_one_section_are_caught(monkeypatch):
    """They take the direction of contact at the outside for every radius, so the roller binds at the floor."""
    true = BarrelPair.contact_direction
    monkeypatch.setattr(BarrelPair, "contact_direction", lambda pair, slope, radius: true(pair, slope, 0 * radius + 40))
    result = mechcad.load("barrel-cam").build()
    assert check(result, "lift_error").status == "fail"
    assert result.figures["min_play_mm"] < 0.06


def test_the_play_grows_with_the_slope_at_the_outside():
    figures = BarrelCam(motion=MOTION, follower=ROLLER, radius=60, clearance=0.5).build().figures
    slope = 48 / np.radians(100) / 60
    assert (figures["min_play_mm"], figures["max_play_mm"]) == approx((0.5, 0.5 * np.hypot(1, slope)), abs=0.002)


def test_the_automatic_radius_meets_the_pressure_angle_at_the_floor():
    """The slope is 2 * 24 mm over 100°. The roller touches u = slope / tan 30° out, and 6 sin 30° to the side."""
    floor = np.hypot(48 / np.radians(100) / np.tan(np.radians(30)), 3)
    figures = BarrelCam(motion=MOTION, follower=ROLLER, depth=10, clearance=0).build().figures
    assert figures["radius_mm"] == approx(floor + 10)


@pytest.mark.parametrize(
    ("changes", "name", "key"),
    [
        ({"length": 30}, "ends", "length"),
        ({"length": 20, "form": "end"}, "ends", "length"),
        ({"part__bore": 62}, "wall", "radius"),
        ({"motion": rise_and_fall(24, angle=25), "limits": {}, "mill": None}, "lower_undercut", "radius"),
    ],
)
def test_a_barrel_that_cannot_be_made_is_refused_with_the_size_that_works(tmp_path, changes, name, key):
    design = changed("barrel-cam", **changes)
    result = design.build()
    assert check(result, name).status == "fail"
    assert [path.name for path in result.export(tmp_path, "dxf")] == ["report.json"]
    assert design.replace({key: advised(result, name, key)}).build().ok


def test_a_cutter_that_fills_the_groove_follows_the_roller(tmp_path):
    result = built(changed("barrel-cam", motion=MOTION, limits={}, mill__cutter_radius=6.05), tmp_path, "csv")
    table = columns(tmp_path / "mill.csv")
    between = np.arange(0.01, 360, 0.13)
    assert check(result, "gouge").status == "pass"
    assert not table["cutter_y"].any()
    heights = np.interp(between, table["input_deg"], table["cutter_z"])
    assert heights - rest(result) == approx(programmed(MOTION, between), abs=0.001)


def test_a_smaller_cutter_leaves_a_little_and_gouges_nothing(tmp_path):
    result = built(changed("barrel-cam", mill__cutter_radius=4), tmp_path, "dxf,csv")
    assert check(result, "gouge").status == "warn"
    for name, strip in zip(("lower", "upper"), contours(tmp_path / "unrolled.dxf"), strict=True):
        table = {key: column[::19] for key, column in columns(tmp_path / f"mill_{name}.csv").items()}
        stock = gaps(strip, 40, turns(table["input_deg"]), table["cutter_y"] + 1j * table["cutter_z"]) - 4
        assert -0.001 < stock.min() < 0.001 < stock.max() < check(result, "gouge").value


@pytest.mark.parametrize("form", ["groove", "end"])
def test_a_larger_cutter_gouges(form):
    result = changed("barrel-cam", form=form, mill__cutter_radius=12).build()
    assert check(result, "gouge").status == "fail"


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"radius": 10}, "radius"),
        ({"follower__offset": 2}, "follower.offset"),
        ({"follower__type": "flat"}, "follower.type"),
    ],
)
def test_a_wrong_design_is_named(changes, key):
    with pytest.raises(DesignError, match=f"^{key}: "):
        changed("barrel-cam", **changes).build()
