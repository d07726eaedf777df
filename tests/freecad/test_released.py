"""A document that version 0.1 saved. Its cam has the centre [7, 0] by a property, and a bore of 12 by `Settings`."""

import json
import math
import shutil
from pathlib import Path

import pytest

from mechcad.freecad.install import install

SAVED = Path(__file__).parents[1] / "released"
RELEASED = json.loads((SAVED / "0.1-plugins.json").read_bytes())

DESIGN = """\
kind = "disc-cam"
profile = { type = "circle", radius = 32, center = [5, 0] }
follower = { type = "roller", radius = 8 }
part = { thickness = 6, bore = 10 }
"""

SCRIPT = """
from pathlib import Path
import FreeCAD
from freecad import mechcad

document = FreeCAD.openDocument(str(Path("0.1-cam.FCStd").resolve()))
cam = document.getObject("Mechanism")
found = {"saved volume": cam.Shape.Volume, "class": type(cam.Proxy).__module__ + "." + type(cam.Proxy).__name__}
document.recompute()
found.update(valid=cam.isValid(), volume=cam.Shape.Volume, stroke=cam.stroke_mm, radius=cam.profile_radius)
found.update(properties=mechcad.add("cam.toml").PropertiesList, functions=mechcad.__all__)
"""


@pytest.fixture(scope="module")
def found(freecad, user_folder, tmp_path_factory):
    """The design file's radius has gone from 30 to 32 since the document was saved."""
    install(user_folder)
    folder = tmp_path_factory.mktemp("released")
    shutil.copy(SAVED / "0.1-cam.FCStd", folder)
    (folder / "cam.toml").write_text(DESIGN, encoding="utf-8")
    return freecad(SCRIPT, folder)


def test_it_opens_and_is_recomputed_with_its_own_changes(found):
    assert found["saved volume"] == pytest.approx(math.pi * (30**2 - 6**2) * 6)
    assert found["volume"] == pytest.approx(math.pi * (32**2 - 6**2) * 6)
    assert (found["valid"], found["radius"], found["stroke"]) == (True, 32, pytest.approx(14))


def test_the_released_names_are_kept(found):
    assert found["class"] == RELEASED["freecad_class"]
    assert set(RELEASED["freecad_properties"]) <= set(found["properties"])
    assert set(RELEASED["freecad_functions"]) <= set(found["functions"])
