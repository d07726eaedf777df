"""The Python interface, as an editor and a script see it."""

import ast
import copy
import doctest
import inspect
import pickle
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
import shapely
from pytest import approx

import mechcad
from mechcad.kinds import KINDS
from mechcad.loading import design_class
from mechcad.model.spec import Spec

PACKAGE = Path(mechcad.__file__).parent
METHODS = {
    mechcad.Design: ["replace", "build", "to_toml"],
    mechcad.Result: ["at", "curves", "assembly", "export"],
    mechcad.Part: ["points", "sketch", "solid"],
}


def tables_in(annotation, found):
    if not (isinstance(annotation, type) and issubclass(annotation, Spec)):
        for argument in get_args(annotation):
            tables_in(argument, found)
    elif annotation not in found:
        found.add(annotation)
        for key in annotation.model_fields.values():
            tables_in(key.annotation, found)
    return found


def documented():
    """Each public name and method with its docstring."""
    docstrings = {name: getattr(mechcad, name).__doc__ for name in mechcad.__all__}
    for owner, names in METHODS.items():
        docstrings |= {f"{owner.__name__}.{name}": getattr(owner, name).__doc__ for name in names}
    return docstrings


@pytest.fixture(scope="module")
def eccentric():
    """A knife on a harmonic rise and return of 10 mm, whose cam has the radius 35 - 5 sin(angle)."""
    motion = [mechcad.Segment(law="harmonic", angle=180, lift=lift) for lift in (10, -10)]
    return mechcad.DiscCam(motion=motion, follower=mechcad.Follower(type="knife"), base_radius=30, rpm=30).build()


def test_every_table_has_a_public_class_that_shows_its_keys():
    tables = set().union(*(tables_in(design_class(kind), set()) for kind in KINDS))
    assert len(tables) > len(KINDS)
    for table in tables:
        assert getattr(mechcad, table.__name__) is table and table.__doc__
        assert set(inspect.signature(table).parameters) == set(table.model_fields)


def test_the_signature_is_there_before_the_class_is_used_and_has_plain_types():
    code = "import inspect, mechcad; print(inspect.signature(mechcad.Hub))"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=PACKAGE.parent).stdout
    assert printed.strip() == "(*, diameter: float, height: float)"


def test_type_checkers_see_the_same_names_as_programs():
    tree = ast.parse((PACKAGE / "__init__.py").read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and "mechcad" in node.module]
    homes = {name.asname: node.module for node in imports for name in node.names if name.name != "__version__"}
    assert homes == {name: getattr(mechcad, name).__module__ for name in mechcad.__all__}


def test_a_class_name_means_one_thing():
    """Saved FreeCAD documents refer to the add-on's `Mechanism`, so that name stands twice."""
    trees = (ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py"))
    names = Counter(
        node.name.lstrip("_") for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert {name: count for name, count in names.items() if count > 1} == {"Mechanism": 2}


def test_each_kind_function_and_method_has_an_example():
    kinds = {design_class(kind).__name__ for kind in KINDS}
    for name, docstring in documented().items():
        if name in kinds or not name[0].isupper() or "." in name:
            assert ">>>" in docstring, name


@pytest.mark.parametrize("name", [name for name, docstring in documented().items() if ">>>" in (docstring or "")])
def test_the_example_in_a_docstring_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(documented()[name], {"mechcad": mechcad}, name, None, None)
    assert not doctest.DocTestRunner(verbose=False).run(example).failed


def test_arrays_serve_as_lists_of_numbers():
    lists = mechcad.load("four-bar").replace({"joints.B": [130, 70], "drive.range": [0, 90]})
    arrays = lists.replace({"joints": {name: np.array(place) for name, place in lists.joints.items()}})
    assert arrays.given() == lists.given()
    assert mechcad.LinkageDrive(link="crank", range=np.array([0, 90])).range == (0, 90)
    assert mechcad.GearPair(module=np.float32(2), teeth=np.array([20, 30])).teeth == (20, 30)
    with pytest.raises(mechcad.DesignError, match=r"joints\.B\.1: must be a finite number"):
        mechcad.Linkage(**{**lists.given(), "joints": {"A": [1, 2], "B": np.array([1, np.nan])}})


def test_a_table_given_as_a_class_is_in_the_designs_units():
    keys = {
        "units": "inch",
        "motion": mechcad.load("roller-cam").replace({"motion.1.lift": 1, "motion.3.lift": -1}).motion,
    }
    as_class = mechcad.DiscCam(**keys, follower=mechcad.Follower(type="roller", radius=0.25)).build()
    as_dict = mechcad.DiscCam(**keys, follower={"type": "roller", "radius": 0.25}).build()
    assert as_class.figures == as_dict.figures and as_class.figures["stroke_in"] == approx(1)
    assert as_class.at(200)["lift_in"] == approx(1)


def test_keys_must_be_named():
    with pytest.raises(TypeError, match="Hub takes its keys by name; they are diameter, height"):
        mechcad.Hub(20, 5)


def test_the_columns_at_any_inputs(eccentric):
    angles = np.array([[12.5, 200], [-33, 1000]])
    columns = eccentric.at(angles)
    assert list(columns) == list(eccentric.motion)
    assert columns["lift_mm"] == approx(5 - 5 * np.cos(np.radians(angles)), abs=1e-9)
    assert columns["velocity_mm_s"] == approx(5 * np.pi * np.sin(np.radians(angles)), abs=1e-9)
    assert eccentric.at(90)["lift_mm"].shape == () and eccentric.at([])["lift_mm"].shape == (0,)
    for bad in (np.nan, [1, np.inf], "top"):
        with pytest.raises(mechcad.MechcadError, match="input"):
            eccentric.at(bad)


def test_the_chords_of_points_and_curves_are_within_the_tolerance(eccentric):
    angles = np.linspace(0, 2 * np.pi, 20_000)
    true = shapely.points((35 - 5 * np.sin(angles))[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    outline, bore = eccentric.parts["cam"].points()
    for points in (outline, eccentric.curves["pitch"]):
        assert shapely.distance(true, shapely.LinearRing(points)).max() < 0.001
    assert shapely.LinearRing(outline).is_ccw and np.hypot(*bore.T) == approx(4)
    assert (eccentric.curves["pitch"][0] == eccentric.curves["pitch"][-1]).all()


def test_a_part_that_is_not_flat_has_no_points():
    with pytest.raises(mechcad.MechcadError, match="not flat"):
        mechcad.load("barrel-cam").build().parts["cam"].points()


def test_a_pickled_result_writes_the_same_files_in_another_process(eccentric, tmp_path):
    written = eccentric.export(tmp_path / "here", ["dxf", "step", "csv", "html"])
    (tmp_path / "result.pickle").write_bytes(pickle.dumps(eccentric))
    code = (
        "import pathlib, pickle, sys; folder = pathlib.Path(sys.argv[1]); "
        "pickle.loads((folder / 'result.pickle').read_bytes()).export(folder / 'there', ['dxf', 'step', 'csv', 'html'])"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True, cwd=PACKAGE.parent)
    assert [(tmp_path / "there" / path.name).read_bytes() for path in written] == [
        path.read_bytes() for path in written
    ]


def test_parts_designs_and_errors_pickle_and_copy(eccentric):
    part, design = pickle.loads(pickle.dumps([eccentric.parts["cam"], eccentric.design]))
    assert design == eccentric.design and (part.points()[0] == eccentric.parts["cam"].points()[0]).all()
    twin = copy.deepcopy(eccentric)
    assert twin.mechanism.bodies[0].part is twin.parts["cam"] is not eccentric.parts["cam"]
    error = pickle.loads(pickle.dumps(mechcad.DesignError("is too small", "radius", {"radius": 2})))
    assert (str(error), error.key, error.fix) == ("radius: is too small", "radius", {"radius": 2})


def test_reprs_are_short(eccentric):
    assert repr(eccentric.design.follower) == "Follower(type='knife')"
    assert repr(mechcad.Check("wall", "warn", "a long message", 1.23456, 2, "mm")) == "<Check 'wall': warn, 1.235 mm>"
    shown = [eccentric, eccentric.design, eccentric.checks, eccentric.parts, mechcad.load("jansen-leg")]
    assert max(len(text(each)) for each in shown for text in (repr, str)) <= 160
