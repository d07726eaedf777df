"""FreeCAD reads the STEP and DXF files, and must find the shapes that were meant, at their size in millimetres."""

import numpy as np
import pytest
import shapely

import mechcad

CASES = {
    "cam": ("roller-cam", {"part.bore_shape": "keyed", "part.bolts": {"count": 4, "circle": 30, "diameter": 4}}),
    "inches": ("roller-cam", {"units": "inch"}),
    "linkage for an old machine": ("four-bar", {"output.dxf_version": "R12"}),
    "gears": ("elliptical-gears", {"teeth": [19, 19], "output.tolerance": 0.01}),
}

READER = """
from pathlib import Path
import FreeCAD, Import, Part

def step(path):
    document, shape = FreeCAD.newDocument(), Part.read(str(path))
    if path.stem != "assembly":  # without a window, FreeCAD 0.20 crashes on importing any assembly as objects
        Import.insert(str(path), document.Name)
    labels = [each.Label for each in document.Objects]
    FreeCAD.closeDocument(document.Name)
    volumes, centres = zip(*((solid.Volume, list(solid.CenterOfMass)) for solid in shape.Solids))
    low = [edge for edge in shape.Edges if path.stem != "assembly" and edge.BoundBox.ZMax < 1e-4]
    rim = [[point.x, point.y] for edge in low for point in edge.discretize(24)]
    return {"valid": shape.isValid(), "labels": labels, "volumes": volumes, "centres": centres, "rim": rim}

def dxf(path):
    document = FreeCAD.newDocument()
    Import.readDXF(str(path), document.Name)
    edges = [edge for each in document.Objects if hasattr(each, "Shape") for edge in each.Shape.Edges]
    wires = [Part.Wire(chain) for chain in Part.sortEdges(edges)]
    FreeCAD.closeDocument(document.Name)
    face = Part.makeFace(wires, "Part::FaceMakerBullseye")
    centre = face.Faces[0].CenterOfMass
    return {"closed": [wire.isClosed() for wire in wires], "area": face.Area, "centre": [centre.x, centre.y]}

found = {path.as_posix(): reader(path) for reader in (step, dxf) for path in Path().glob(f"*/*.{reader.__name__}")}
"""


@pytest.fixture(scope="module")
def results():
    return {case: mechcad.load(template).replace(changes).build() for case, (template, changes) in CASES.items()}


@pytest.fixture(scope="module")
def read(freecad, results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("builds")
    for case, result in results.items():
        result.export(folder / case, ["dxf", "step"])
    return freecad(READER, folder)


@pytest.mark.parametrize("case", CASES)
def test_each_dxf_is_closed_loops_round_the_parts_shape(read, results, case):
    for name, part in results[case].parts.items():
        if part.outline is not None:
            found, wanted = read[f"{case}/{name}.dxf"], part.polygon(1e-5)
            assert found["closed"] == [True] * (1 + len(part.holes))
            assert found["area"] == pytest.approx(wanted.area, abs=1e-4 * wanted.length)
            assert found["centre"] == pytest.approx(wanted.centroid.coords[0], abs=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_each_step_is_one_valid_named_solid_on_the_parts_outline(read, results, case):
    for name, part in results[case].parts.items():
        found = read[f"{case}/{name}.step"]
        assert (found["valid"], found["labels"], len(found["volumes"])) == (True, [name], 1)
        if part.outline is not None and not (part.bosses or part.pockets):
            outline = part.polygon(1e-5)
            assert outline.boundary.distance(shapely.points(found["rim"])).max() < 1.25 * part.output.tolerance
            # FreeCAD integrates over a long spline only roughly.
            assert found["volumes"][0] == pytest.approx(outline.area * part.thickness, rel=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_the_assembly_has_every_body_in_its_place(read, results, case):
    found, mechanism = read[f"{case}/assembly.step"], results[case].mechanism
    bodies = [body for body in mechanism.bodies if body.part]
    start = np.array([mechanism.animated_input.start])
    assert (found["valid"], len(found["centres"])) == (True, len(bodies))
    for body in bodies:
        centre = body.placement(start)[0] @ [*body.part.solid().Center().toTuple(), 1]
        assert np.linalg.norm(found["centres"] - centre[:3], axis=1).min() < 1e-3, body.name
