import numpy as np
import pytest
import shapely
from pytest import approx

from mechcad import DiscCam
from mechcad.cams.analysis import milling
from tests.cams.rig import ROLLER, advised, built, changed, distances, rise_and_fall
from tests.exported import check, columns, contours, polygon, shape


def tabled(path):
    """Points along the moves of a table."""
    table = columns(path)
    ends, centers = (table[f"{name}_x"] + 1j * table[f"{name}_y"] for name in ("cutter", "center"))
    shares = np.linspace(0, 1, 7)[:, None]
    arcs = centers[1:] + (ends[:-1] - centers[1:]) * np.exp(1j * np.radians(table["sweep_deg"][1:]) * shares)
    points = np.where(np.isnan(arcs), ends[:-1] + np.diff(ends) * shares, arcs)
    assert points[-1] == approx(ends[1:], abs=1e-5)
    return points.ravel()


@pytest.mark.parametrize(
    ("template", "changes", "paths"),
    [
        ("roller-cam", {}, {"mill": "cam"}),
        ("ellipse-cam", {}, {"mill": "cam"}),
        ("conjugate-cam", {}, {"mill": "cam", "mill_return": "return_cam"}),
        ("groove-cam", {}, {"mill_inner": "inner_plate", "mill_outer": "outer_plate"}),
        ("linear-cam", {}, {"mill": "cam"}),
        ("linear-cam", {"form": "slot"}, {"mill": "cam"}),
    ],
)
def test_the_cutter_stays_one_radius_from_the_part(tmp_path, template, changes, paths):
    built(changed(template, mill={"cutter_radius": 5}, **changes), tmp_path, "dxf,csv")
    for name, part in paths.items():
        material, (drawn,) = shape(tmp_path / f"{part}.dxf"), contours(tmp_path / f"{name}.dxf", "PATH")
        assert distances(material, np.append(drawn[::10], tabled(tmp_path / f"{name}.csv"))) == approx(5, abs=0.001)
        inside_a_hole = shapely.Polygon(material.exterior).contains(polygon(drawn))
        assert polygon(drawn).exterior.is_ccw == inside_a_hole  # climb milling


def test_a_cutter_that_fills_the_groove_has_one_path(tmp_path):
    built(changed("groove-cam", mill__cutter_radius=8.05), tmp_path, "dxf,csv")
    for plate in ("inner_plate", "outer_plate"):
        assert distances(shape(tmp_path / f"{plate}.dxf"), tabled(tmp_path / "mill.csv")) == approx(8.05, abs=0.002)


def test_a_cutter_that_fills_the_slot_runs_from_end_to_end(tmp_path):
    built(changed("linear-cam", form="slot", mill={"cutter_radius": 8.05}), tmp_path, "csv")
    table = columns(tmp_path / "mill.csv")
    assert sorted(table["cutter_x"][[0, -1]]) == approx([-5, 140])


@pytest.mark.parametrize(
    "design",
    [
        changed("groove-cam", mill__cutter_radius=9),
        DiscCam(motion=rise_and_fall(20, angle=45), follower=ROLLER, base_radius=30, mill={"cutter_radius": 25}),
    ],
)
def test_a_cutter_that_would_gouge_is_refused_with_one_that_fits(tmp_path, design):
    result = design.build()
    assert check(result, "gouge").status == "fail"
    assert not [path for path in result.export(tmp_path, "dxf,csv") if path.stem.startswith("mill")]
    assert design.replace({"mill.cutter_radius": advised(result, "gouge", "mill.cutter_radius")}).build().ok


def test_the_automatic_size_makes_room_for_the_cutter():
    limits = {"pressure_angle": 60}
    result = DiscCam(
        motion=rise_and_fall(20, angle=45), follower=ROLLER, limits=limits, mill={"cutter_radius": 25}
    ).build()
    assert result.ok
    assert result.figures["min_hollow_radius_mm"] == approx(25)


def test_a_path_that_comes_too_near_is_caught(monkeypatch):
    true = milling.offset
    monkeypatch.setattr(milling, "offset", lambda edge, distance: true(edge, distance - 0.005))
    assert "gouges the cam by 0.005 mm" in check(changed("groove-cam").build(), "gouge").message
