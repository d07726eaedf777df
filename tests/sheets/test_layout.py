"""Sheets are measured on their exported files."""

import csv
import io
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import given, settings, strategies as st
from pytest import approx

import mechcad
from mechcad.export.sheets import sheet_files
from mechcad.geometry.contour import Contour
from mechcad.model.units import MILLIMETRES
from mechcad.sheets.layout import lay_out
from mechcad.sheets.lettering import label_strokes
from mechcad.sheets.packing import RectangleSize, pack_rectangles
from mechcad.sheets.piece import SheetPiece
from tests.exported import contours, placed, polygon, report, shape


def stock(width, height, **more):
    return mechcad.Sheet(width=width, height=height, **more)._stock(MILLIMETRES)


def plate(width, height, quantity=1, thickness=3.0, name="plate", angle=0.0, holes=()):
    corners = np.array([0, width, width + 1j * height, 1j * height])
    cuts = (*holes, Contour.polyline(corners, closed=True))
    return SheetPiece(name, thickness, quantity, cuts).placed(np.exp(1j * angle), 17 - 40j)


def written(folder, pieces, sheet):
    for name, content in sheet_files(pieces, sheet, MILLIMETRES, "R2000").items():
        (folder / name).write_bytes(content)
    return listed(folder)


def listed(folder):
    return list(csv.DictReader(io.StringIO((folder / "sheets.csv").read_text(encoding="utf-8-sig"))))


def strokes(path):
    entities = ezdxf.readfile(path).modelspace().query("*[layer=='ENGRAVE']")
    assert {entity.dxftype() for entity in entities} == {"LWPOLYLINE"}
    return shapely.MultiLineString([list(entity.get_points("xy")) for entity in entities])


def assert_spaced(shapes, width, height, spacing):
    assert shapely.box(0, 0, width, height).buffer(-spacing + 1e-6).covers(shapes).all()
    assert all(a.distance(b) >= spacing - 1e-6 and not a.overlaps(b) for a, b in combinations(shapes, 2))


sides = st.floats(4, 85)


@settings(max_examples=15)
@given(st.lists(st.tuples(sides, sides, st.integers(1, 4), st.floats(0, 3)), min_size=1, max_size=6), st.floats(0, 5))
def test_every_copy_is_on_a_sheet_and_clear_of_the_rest(sizes, spacing):
    pieces = [plate(width, height, quantity, angle=angle) for width, height, quantity, angle in sizes]
    layouts = lay_out(pieces, stock(180, 100, spacing=spacing))
    sheets = [[polygon(each.piece().cuts[-1].points) for each in layout.placed] for layout in layouts]
    for shapes in sheets:
        assert_spaced(shapes, 180, 100, spacing)
    areas = [width * height for width, height, quantity, _ in sizes for _ in range(quantity)]
    assert sorted(each.area for shapes in sheets for each in shapes) == approx(sorted(areas))


@pytest.mark.parametrize(
    ("piece", "sheets"),
    [
        (plate(45, 45, 8), 1),
        (plate(45, 45, 9), 2),
        (SheetPiece("exact", 3, 2, (Contour.circle(47).placed(np.exp(0.3j)),)), 1),
        (plate(20, 90, 8, angle=0.6), 1),  # only if it is turned square to the sheet
        (SheetPiece("disc", 3, 16, (Contour.circle(22.5),)), 2),
    ],
)
def test_the_fewest_sheets(piece, sheets):
    assert len(lay_out([piece], stock(200, 100))) == sheets


def test_arcs_that_bulge_past_their_ends_keep_their_distance():
    lens = SheetPiece("lens", 3, 6, (Contour(np.array([0, 30 + 7j, 5 + 20j]), np.array([0.9, -0.2, 1.4])),))
    (layout,) = lay_out([lens], stock(200, 100))
    shapes = [each.piece().cuts[-1].polygon(1e-5) for each in layout.placed]
    assert_spaced(shapes, 200, 100, 3 - 2e-5)
    assert shapely.total_bounds(shapes)[:2] == approx([3, 3], abs=1e-4)


def test_a_large_job_loses_no_part_and_no_sheet():
    sheets = pack_rectangles([RectangleSize(50, 50)] * 1203, RectangleSize(200, 100))
    assert sorted(slot.position for slots in sheets for slot in slots) == list(range(1203))
    assert len(sheets) == 151


def test_a_bar_longer_than_the_sheet_lies_aslant():
    ((bar,),) = (layout.placed for layout in lay_out([plate(115, 5)], stock(100, 100)))
    assert_spaced([polygon(bar.piece().cuts[-1].points)], 100, 100, 3)


def test_thicknesses_are_kept_apart_and_the_list_says_where_each_copy_is(tmp_path):
    hole = Contour.circle(2, 5 + 5j)
    pieces = {
        "arm": plate(80, 12, 3, name="arm", angle=1, holes=[hole]),
        "post": plate(15, 60, 2, name="post", holes=[hole]),
        "shim": plate(20, 20, 2, thickness=0.5, name="shim", holes=[hole]),
    }
    rows = written(tmp_path, list(pieces.values()), stock(100, 100))
    assert sorted((row["sheet"], row["part"]) for row in rows) == [
        *[("sheet-0.5mm-1", "shim")] * 2,
        *[("sheet-3mm-1", "arm")] * 3,
        *[("sheet-3mm-1", "post")] * 2,
    ]
    cuts = [polygon(each) for name in ("0.5", "3") for each in contours(tmp_path / f"sheet-{name}mm-1.dxf")]
    for row, found_hole, found in zip(rows, cuts[::2], cuts[1::2], strict=True):
        pose = np.radians(float(row["angle_deg"])), complex(float(row["x_mm"]), float(row["y_mm"]))
        own_hole, own = (cut.polygon(1e-4) for cut in pieces[row["part"]].cuts)
        assert placed(own, *pose).hausdorff_distance(found) < 1e-5
        assert placed(own_hole, *pose).hausdorff_distance(found_hole) < 1e-3


def test_labels_are_strokes_on_the_material(tmp_path):
    holes = [Contour.circle(3, 6 + 6j), Contour.circle(3, 30 + 6j)]
    rows = written(tmp_path, [plate(60, 12, name="Kurbel-ä", holes=holes)], stock(100, 50, labels=True))
    label, part = strokes(tmp_path / "sheet-3mm-1.dxf"), shape(tmp_path / "sheet-3mm-1.dxf")
    assert rows[0]["label"] == "Kurbel-ä"
    assert part.contains(label)
    assert part.boundary.distance(label) >= 0.5


def test_a_letter_is_upright_and_not_mirrored():
    points = np.concatenate([stroke.points for stroke in label_strokes(plate(30, 30), "L")])
    points -= complex(points.real.min(), points.imag.min())
    assert set(np.round(points, 1)) == {0, 4j, 2.3}


@pytest.mark.parametrize(
    ("piece", "label"),
    [(plate(30, 30, name="凸轮"), "#1"), (plate(6, 6, name="intermediate"), "#1"), (plate(2, 2, name="a"), "")],
)
def test_a_name_that_cannot_be_engraved_gives_way_to_a_number(tmp_path, piece, label):
    assert written(tmp_path, [piece], stock(100, 50, labels=True))[0]["label"] == label


def test_too_many_parts_are_refused_at_once():
    with pytest.raises(mechcad.DesignError, match="10001 parts are more than the 10000"):
        lay_out([plate(5, 5, 10_001)], stock(100, 100))


def test_sheets_belong_to_their_build(run, tmp_path):
    build = ("build", "roller-cam", "-o", tmp_path, "--format", "dxf", "--set", "output.kerf=0.4")
    assert run(*build, "--sheet", "30x20cm", "--spacing", "5mm").status == 0
    assert {"sheet-8mm-1.dxf", "sheet-8mm-1.svg", "sheets.csv"} < set(report(tmp_path)["files"])
    on_sheet = shape(tmp_path / "sheet-8mm-1.dxf")
    assert on_sheet.area == approx(shape(tmp_path / "cam.dxf").area, rel=1e-6)
    assert on_sheet.bounds[:2] == approx((5, 5), abs=1e-4)
    page = ElementTree.parse(tmp_path / "sheet-8mm-1.svg").getroot()
    assert (page.get("width"), page.get("height")) == ("300.0mm", "200.0mm")
    assert run(*build).status == 0
    assert not list(tmp_path.glob("sheet*"))


def test_a_kit_is_laid_out_in_its_quantities(run, tmp_path):
    done = run("build", "four-bar", "-o", tmp_path, "--format", "dxf", "--sheet", "300x200")
    parts = [part for part in report(tmp_path)["parts"] if part["files"]]
    own = [each for part in parts for each in contours(tmp_path / part["files"][0]) * part["quantity"]]
    laid = [each for sheet in tmp_path.glob("sheet-*.dxf") for each in contours(sheet)]
    assert max(part["quantity"] for part in parts) > 1
    assert sorted(polygon(each).area for each in laid) == approx(sorted(polygon(each).area for each in own), rel=1e-4)
    assert "1 of 3 mm" in done.text


def test_an_inch_design_has_inch_sheets(tmp_path):
    changes = {"units": "inch", "profile.radius": 1.5, "profile.center": [0, 0.25], "follower": {"type": "flat"}}
    result = mechcad.load("eccentric-cam").replace({**changes, "part": {"thickness": 0.25, "bore": 0}}).build()
    result.export(tmp_path, [], sheet=mechcad.Sheet(width=12, height=6, spacing=0.5))
    assert ezdxf.readfile(tmp_path / "sheet-0.25in-1.dxf").units == 1
    assert shape(tmp_path / "sheet-0.25in-1.dxf", 1e-6).bounds == approx((0.5, 0.5, 3.5, 3.5), abs=2e-4)


def test_the_size_that_the_message_gives_does_hold_the_part(run, tmp_path):
    build = ("build", "roller-cam", "-o", tmp_path / "out", "--format", "dxf", "--sheet")
    done = run(*build, "60x50")
    assert done.status == 2
    assert not (tmp_path / "out").exists()
    assert run(*build, done.text.split("; ")[-1].split()[0]).status == 0


def test_a_failed_build_has_no_sheets(run, tmp_path):
    assert (
        run("build", "roller-cam", "-o", tmp_path, "--format", "", "--set", "base_radius=12", "--sheet", "99x99").status
        == 1
    )
    assert not list(tmp_path.glob("sheet*"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sheet", "600"], "such as 600x400"),
        (["--sheet", "0x400"], "such as 600x400"),
        (["--sheet", "600x400", "--spacing", "-1"], "0 or more"),
        (["--labels"], "add a size"),
    ],
)
def test_bad_options(run, options, words):
    done = run("build", "roller-cam", *options)
    assert done.status == 2
    assert words in done.text
