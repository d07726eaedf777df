import numpy as np
import pytest
from pytest import approx

import mechcad
from tests.exported import shared_volume, solids

ELLIPSE = mechcad.DiscCam(
    profile={"type": "ellipse", "a": 40, "b": 25}, follower={"type": "flat"}, part={"bore": 10, "thickness": 4}
)


def test_a_part_is_one_named_solid_with_a_face_for_each_smooth_piece(tmp_path):
    ELLIPSE.build().export(tmp_path, ["step"])
    (solid,) = solids(tmp_path / "cam.step")
    assert sorted(face.geomType() for face in solid.Faces()) == ["CYLINDER", "EXTRUSION", "PLANE", "PLANE"]
    rim = max(solid.Edges(), key=lambda edge: edge.Length())
    x, y, _ = np.array([point.toTuple() for point in rim.positions(np.linspace(0, 1, 200))]).T
    assert abs(np.hypot(x / 40, y / 25) - 1).max() * 40 < 0.001
    assert (solid.BoundingBox().zmin, solid.BoundingBox().zmax) == approx((0, 4), abs=1e-6)
    assert "PRODUCT('cam'" in (tmp_path / "cam.step").read_text("ascii")


def test_a_step_in_inches_has_the_same_true_size(tmp_path):
    profile = {"type": "circle", "radius": 1, "center": [0, 0.1]}
    ELLIPSE.replace({"units": "inch", "profile": profile, "part": {"bore": 0, "thickness": 0.5}}).build().export(
        tmp_path, ["step"]
    )
    assert "INCH" in (tmp_path / "cam.step").read_text("ascii")
    assert solids(tmp_path / "cam.step")[0].Volume() == approx(np.pi * 25.4**3 / 2)


def test_an_stl_is_closed_and_has_the_volume_of_the_part(tmp_path):
    ELLIPSE.build().export(tmp_path, ["stl"])
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    corners = np.frombuffer((tmp_path / "cam.stl").read_bytes(), facet, offset=84)["corners"].astype(float)
    assert np.linalg.det(corners + 100).sum() / 6 == approx(4 * np.pi * (40 * 25 - 25), rel=1e-4)


@pytest.mark.parametrize("name", ["roller-cam", "rocker-cam"])
def test_an_assembly_has_named_coloured_parts_that_touch_and_do_not_overlap(tmp_path, name):
    import cadquery as cq

    mechcad.load(name).build().export(tmp_path, ["step"])
    members = cq.Assembly.load(str(tmp_path / "assembly.step")).children
    assert [member.name for member in members] == ["cam", "roller", "follower"]
    assert "PRODUCT('roller'" in (tmp_path / "assembly.step").read_text("ascii")
    assert len({member.color.toTuple() for member in members}) == 3
    bodies = solids(tmp_path / "assembly.step")
    assert shared_volume(bodies) < 1e-6
    assert bodies[0].distance(bodies[1]) < 0.002


def test_a_users_text_stays_text(tmp_path):
    import cadquery as cq

    name = "Ærø 凸轮 '); #1=X(\\ @0@"
    ELLIPSE.replace({"name": name}).build().export(tmp_path, ["step"])
    assert cq.Assembly.load(str(tmp_path / "assembly.step")).name == name


def test_an_export_leaves_the_users_own_cadquery_exports_as_they_were(tmp_path):
    import cadquery as cq

    ELLIPSE.replace({"units": "inch", "part.bore": 0}).build().export(tmp_path, ["step"])
    cq.Assembly().add(cq.Workplane().box(1, 2, 3), name="block").export(str(tmp_path / "own.step"))
    text = (tmp_path / "own.step").read_text("ascii")
    assert "PRODUCT('block'" in text
    assert "INCH" not in text
