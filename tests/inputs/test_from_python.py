"""The public classes of curves and tables, as a script uses them: with arrays and paths, in inches, and pickled."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad.errors import DesignError
from mechcad.model.context import Context
from tests.inputs.samples import harmonic, saved, text_of

DEGREES = np.arange(0, 360, 10)
RATIOS = np.column_stack([DEGREES, 1 + 0.2 * np.cos(2 * np.radians(DEGREES))])
UNITS = pytest.mark.parametrize("units", ["mm", "inch"])
FLAT = {"type": "flat"}

KEYS = {
    mechcad.Line: {"point": np.array([1, 2]), "angle": np.float32(30)},
    mechcad.Circle: {"radius": np.int64(4), "center": np.array([0.0, -1.0])},
    mechcad.Ellipse: {"a": np.array(5.0), "b": 4, "center": np.array([1, 0], np.float32)},
    mechcad.Polar: {"r": "4 + cos(theta)", "range": np.array([0, 90]), "center": np.zeros(2)},
    mechcad.Parametric: {"x": "t", "y": np.float64(2), "range": np.array([0, np.pi])},
    mechcad.Natural: {"curvature": "s", "length": 2, "start": np.ones(2)},
    mechcad.FileCurve: {
        "file": Path("points.csv"),
        "columns": np.array([2, 1]),
        "scale": np.array([1, 2]),
        "origin": np.array([3.0, 4.0]),
        "closed": np.True_,
    },
    mechcad.Tabulated: {"points": RATIOS, "scale": np.ones(2)},
}


def as_in_a_file(value):
    return str(value) if isinstance(value, Path) else np.asarray(value).tolist()


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("table", KEYS, ids=lambda table: table.__name__)
def test_arrays_and_paths_mean_the_same_as_lists_and_text(table):
    made = table(**KEYS[table])
    plain = table(**{key: as_in_a_file(value) for key, value in KEYS[table].items()})
    assert made == plain == pickled(made)
    assert hash(made) == hash(plain)


def test_a_table_keeps_its_own_copy_of_an_array():
    rows = RATIOS.copy()
    table = mechcad.Tabulated(points=rows)
    rows[:] = 0
    assert np.array(table.points) == approx(RATIOS)
    assert mechcad.Tabulated(points=list(RATIOS)) == table


@pytest.mark.parametrize(
    ("table", "keys", "key"),
    [
        (mechcad.Circle, {"radius": 4, "center": np.zeros(3)}, "center"),
        (mechcad.Circle, {"radius": np.ones(2)}, "radius"),
        (mechcad.Tabulated, {"points": RATIOS.T}, "points.0"),
        (mechcad.Tabulated, {"points": np.array([[0, 1], [90, np.nan], [180, 1]])}, "points.1.1"),
    ],
)
def test_a_faulty_array_is_refused_by_its_key(table, keys, key):
    with pytest.raises(DesignError) as refusal:
        table(**keys)
    assert refusal.value.key == key


def eccentric_circle(name, folder):
    """A circle of radius 2 about (0, -0.5), from its rightmost point, as each class can state it."""
    center = np.array([0, -0.5])
    turn = np.radians(DEGREES)
    points = saved(folder, "circle.csv", text_of(2 * np.cos(turn), 2 * np.sin(turn), form="%.12f"))
    return {
        "circle": mechcad.Circle(radius=2, center=center),
        "ellipse": mechcad.Ellipse(a=2, b=2, center=center),
        "polar": mechcad.Polar(r=2, center=center),
        "parametric": mechcad.Parametric(x="2*cos(t)", y="2*sin(t) - 0.5", range=np.array([0, 2 * np.pi])),
        "natural": mechcad.Natural(curvature=0.5, length=4 * np.pi, start=np.array([2, -0.5]), heading=90),
        "file": mechcad.FileCurve(file=points, origin=-center),
    }[name]


@UNITS
@pytest.mark.parametrize("name", ["circle", "ellipse", "polar", "parametric", "natural", "file"])
def test_a_curve_in_a_design_is_in_the_design_s_units(tmp_path, name, units):
    profile = eccentric_circle(name, tmp_path)
    design = mechcad.DiscCam(profile=profile, follower=FLAT, units=units)
    replaced = mechcad.DiscCam(profile=mechcad.Circle(radius=9), follower=FLAT, units=units).replace(
        {"profile": profile}
    )
    assert design == replaced == pickled(design)
    motion = pickled(design).build(parts=False).motion
    lift = motion["lift_mm" if units == "mm" else "lift_in"]
    assert lift == approx(0.5 * (1 - np.cos(np.radians(motion["input_deg"]))), abs=1e-5)


def test_a_line_in_an_inch_design():
    design = mechcad.load("slider-crank").replace({"units": "inch"})
    design = pickled(design.replace({"sliders.0.guide": mechcad.Line(point=np.array([0, 2]))}))
    guide = design._in_millimetres().sliders[0].guide
    assert guide.curve(Context(), "guide")(0.0) == approx(50.8j)


@UNITS
def test_a_ratio_from_an_array_or_a_path(tmp_path, units):
    keys = {"teeth": 30, "module": 2 if units == "mm" else 0.08, "units": units}
    design = mechcad.GearPair(ratio=mechcad.Tabulated(points=RATIOS), **keys)
    path = saved(tmp_path, "ratio.csv", text_of(*RATIOS.T, form="%.17g"))
    from_file = design.replace({"ratio": mechcad.Tabulated(file=path)})
    assert design.replace({"ratio.points": RATIOS}) == design
    assert from_file.replace({"ratio.file": path}) == from_file
    first, second = (pickled(each).build(parts=False).motion["ratio"] for each in (design, from_file))
    assert first == approx(second)
    assert first.max() == approx(1.2, abs=1e-3)


@UNITS
def test_a_lift_from_an_array_or_a_path(tmp_path, units):
    rows = np.column_stack([DEGREES, harmonic(DEGREES) / 20])
    path = saved(tmp_path, "lift.csv", text_of(*rows.T, form="%.12f"))
    design = mechcad.DiscCam(motion=[mechcad.Segment(law="table", points=rows)], follower=FLAT, units=units)
    for each in (design, design.replace({"motion.0.points": None, "motion.0.file": path})):
        result = pickled(pickled(each).build(parts=False))
        lift = result.motion["lift_mm" if units == "mm" else "lift_in"]
        assert lift == approx(harmonic(result.motion["input_deg"]) / 20, abs=1e-5)
        assert mechcad.load(saved(tmp_path, "cam.toml", each.to_toml())).motion == each.motion
