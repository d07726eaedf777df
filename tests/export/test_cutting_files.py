import ezdxf
import numpy as np
import pytest
import shapely
import svgelements
from pytest import approx

import mechcad
from mechcad.export.dxf import dxf
from mechcad.geometry.contour import Contour
from mechcad.model.units import MILLIMETRES
from tests.exported import check, shape

ELLIPSE = {"type": "ellipse", "a": 40, "b": 25}


def cam(folder, formats="dxf", **keys):
    keys = {"profile": ELLIPSE, "follower": {"type": "flat"}, "part": {"bore": 10}} | keys
    result = mechcad.DiscCam(**keys).build()
    result.export(folder, formats)
    return result


def off_the_ellipse(ring):
    x, y = shapely.get_coordinates(ring.segmentize(0.05)).T
    return ((x / 40) ** 2 + (y / 25) ** 2 - 1) / (2 * np.hypot(x / 40**2, y / 25**2))


def test_a_dxf_is_what_a_shop_asks_for(tmp_path):
    cam(tmp_path)
    drawing = ezdxf.readfile(tmp_path / "cam.dxf")
    assert (drawing.acad_release, drawing.header["$INSUNITS"]) == ("R2000", 4)
    assert not drawing.audit().has_errors
    bore, outline = drawing.modelspace()
    assert (bore.dxftype(), bore.dxf.center, bore.dxf.radius, bore.dxf.layer) == ("CIRCLE", (0, 0, 0), 5, "CUT")
    assert (outline.dxftype(), outline.closed, outline.dxf.layer) == ("LWPOLYLINE", True, "CUT")
    assert len(outline) < 100


@pytest.mark.parametrize(
    "output", [{}, {"tolerance": 0.02}, {"dxf_version": "R12"}, {"segments": "straight"}], ids=lambda each: str(each)
)
def test_every_form_of_dxf_holds_the_tolerance(tmp_path, output):
    cam(tmp_path, output=output)
    tolerance = output.get("tolerance", 0.001)
    assert tolerance / 20 < abs(off_the_ellipse(shape(tmp_path / "cam.dxf").exterior)).max() <= tolerance


def test_straight_segments_have_no_arcs(tmp_path):
    cam(tmp_path, output={"segments": "straight"})
    assert [entity.has_arc for entity in ezdxf.readfile(tmp_path / "cam.dxf").modelspace()] == [False, False]


def test_kerf_moves_every_contour_into_the_waste(tmp_path):
    cam(tmp_path, output={"kerf": 0.2})
    part = shape(tmp_path / "cam.dxf")
    assert off_the_ellipse(part.exterior) == approx(0.1, abs=0.0015)
    assert np.hypot(*shapely.get_coordinates(part.interiors[0]).T) == approx(4.9)


def test_a_hole_narrower_than_the_kerf_fails_and_many_points_warn(tmp_path):
    assert check(cam(tmp_path, part={"bore": 0.2}, output={"kerf": 0.3}), "cutting").status == "fail"
    assert not (tmp_path / "cam.dxf").exists()
    large = {"type": "circle", "radius": 400, "center": [0, 9]}
    fine = cam(tmp_path, profile=large, output={"segments": "straight", "tolerance": 0.0001})
    assert check(fine, "cutting").status == "warn"


@pytest.mark.parametrize(("units", "code", "millimetres"), [("mm", 4, 1), ("inch", 1, 25.4)])
def test_dxf_and_svg_are_at_full_size_and_not_mirrored(tmp_path, units, code, millimetres):
    cam(tmp_path, "dxf,svg", units=units, profile={"type": "circle", "radius": 3, "center": [0, 1]}, part={"bore": 1})
    assert ezdxf.readfile(tmp_path / "cam.dxf").header["$INSUNITS"] == code
    assert shape(tmp_path / "cam.dxf").bounds == approx((-3, -2, 3, 4), abs=1e-3)
    picture = svgelements.SVG.parse(tmp_path / "cam.svg", ppi=25.4)
    bore, outline = (np.array(each.bbox()) for each in picture.elements() if isinstance(each, svgelements.Path))
    # The y axis of an SVG points down.
    assert (outline - bore) / millimetres == approx([-2.5, -3.5, 2.5, 1.5], abs=1e-3)


@pytest.mark.parametrize("version", ["R2000", "R12"])
@pytest.mark.parametrize("corner", [0, -3 + 4j])
def test_a_dxf_records_its_extents(tmp_path, corner, version):
    triangle = Contour.polyline(corner + np.array([0, 20, 10j]), closed=True)
    (tmp_path / "triangle.dxf").write_bytes(dxf({"CUT": [triangle]}, MILLIMETRES, version))
    header = ezdxf.readfile(tmp_path / "triangle.dxf").header
    assert [complex(*header[name][:2]) for name in ("$EXTMIN", "$EXTMAX")] == [corner, corner + 20 + 10j]
