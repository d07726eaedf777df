"""One sitting in real FreeCAD, with a note of the object after each step. The cam is a circle, of known volume."""

import math

import pytest

from mechcad.freecad import install

DESIGN = """
kind = "disc-cam"
profile = { type = "circle", radius = 30, center = [5, 0] }
follower = { type = "roller", radius = 8 }
part = { thickness = 6, bore = 10 }
"""

SITTING = """
import os
from pathlib import Path
import FreeCAD
from freecad import mechcad

found, design = {}, Path("my cam.toml")

def note(step):
    built = cam.Document.recompute()
    found[step] = {
        "built": built, "valid": cam.isValid(), "status": cam.getStatusString(), "volume": cam.Shape.Solids[0].Volume,
        "solids": len(cam.Shape.Solids),
        "bottom": cam.Shape.BoundBox.ZMin, "stroke": cam.stroke_mm, "label": cam.Label,
        "numbers": [cam.profile_radius, cam.profile_center_0, cam.part_thickness, cam.part_bore, cam.base_radius],
    }

def edit(old, new):
    design.write_text(design.read_text().replace(old, new))

os.environ["PYTHONHOME"] = "as a packaged FreeCAD sets it"
cam = mechcad.add(design)
note("added")

sheet = cam.Document.addObject("Spreadsheet::Sheet", "Sizes")
sheet.set("A1", "=9 mm")
cam.setExpression("part_thickness", "Sizes.A1")
cam.profile_center_0 = 7
cam.Placement.Base.z = 100
cam.DesignFile = design.name
cam.Document.saveAs(str(Path("machine.FCStd").resolve()))
note("changed")

cam.Document.save()
FreeCAD.closeDocument(cam.Document.Name)
cam = FreeCAD.openDocument(str(Path("machine.FCStd").resolve())).getObjectsByLabel("my cam")[0]
os.chdir("..")
design = Path(cam.Document.FileName).with_name(design.name)
note("reopened")

edit("bore = 10", "bore = 12")
edit("[5, 0]", "[4, 0]")
cam.Show = "assembly"
note("file edited")

cam.Settings = ["part.bore=-1"]
note("bad input")

edit("part =", "limits = { pressure_angle = 2 }\\npart =")
mechcad.reset(cam)
note("failed check")
"""


def disc(thickness, bore):
    return pytest.approx(math.pi * (30**2 - (bore / 2) ** 2) * thickness, rel=1e-6)


@pytest.fixture(scope="module")
def after(freecad, user_folder, tmp_path_factory):
    asked = install.user_folder()
    assert asked == user_folder
    install.install(asked)
    folder = tmp_path_factory.mktemp("work")
    (folder / "my cam.toml").write_text(DESIGN, encoding="utf-8")
    return freecad(SITTING, folder)


def test_an_object_has_the_part_the_numbers_and_the_figures(after):
    added = after["added"]
    assert (added["valid"], added["label"], added["solids"], added["volume"]) == (True, "my cam", 1, disc(6, 10))
    assert added["numbers"] == [30, 5, 6, 10, "auto"]
    assert added["stroke"] == pytest.approx(10)


def test_properties_and_expressions_rebuild_it_in_its_place(after):
    changed = after["changed"]
    assert (changed["volume"], changed["stroke"]) == (disc(9, 10), pytest.approx(14))
    assert changed["bottom"] == pytest.approx(100)


def test_a_saved_document_opens_as_it_was_and_needs_no_build(after):
    assert after["reopened"] == {**after["changed"], "built": 0, "volume": disc(9, 10)}


def test_a_recompute_follows_the_file_except_where_a_number_was_changed(after):
    assert after["file edited"]["numbers"] == [30, 7, 9, 12, "auto"]
    assert after["file edited"]["volume"] == disc(9, 12)


@pytest.mark.parametrize(("step", "words"), [("bad input", "part.bore"), ("failed check", "over the limit of 2°")])
def test_a_problem_marks_the_object_and_keeps_its_last_shape(after, step, words):
    assert (after[step]["valid"], after[step]["volume"]) == (False, disc(9, 12))
    assert words in after[step]["status"]


def test_the_assembly_has_the_roller_and_its_stem(after):
    assert after["file edited"]["solids"] == 3


def test_reset_goes_back_to_the_file(after):
    assert after["failed check"]["numbers"] == [30, 4, 6, 12, "auto"]


def test_installing_again_replaces_only_the_addon(run, tmp_path):
    assert run("install-freecad", "--folder", "user").status == 0
    package = tmp_path / "user/Mod/mechcad/freecad/mechcad"
    for path in (package / "old.py", tmp_path / "user/Mod/other.py"):
        path.touch()
    assert run("install-freecad", "--folder", "user/Mod").status == 0
    assert (package / "init_gui.py").exists()
    assert not (package / "old.py").exists()
    assert (tmp_path / "user/Mod/other.py").exists()


def test_a_folder_of_the_same_name_is_left_alone(run, tmp_path):
    (tmp_path / "Mod/mechcad").mkdir(parents=True)
    done = run("install-freecad", "--folder", ".")
    assert (done.status, list((tmp_path / "Mod/mechcad").iterdir())) == (2, [])
    assert "is not this add-on" in done.text


def test_without_freecad_the_message_says_how_to_find_the_folder(run, monkeypatch):
    monkeypatch.setattr(install, "_programs", list)
    done = run("install-freecad")
    assert done.status == 2
    assert "--folder" in done.text
