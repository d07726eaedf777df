"""`sweep` and `optimize` as a script uses them."""

import inspect
import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad.variants.base_design import BaseDesign
from mechcad.variants.job import BuildOptions, VariantJob
from mechcad.variants.sources import FileBundle
from tests.commands import speed_limit
from tests.exported import report

FOLLOWERS = [mechcad.Follower(type="roller", radius=8), mechcad.Follower(type="flat")]


def sweep(design, vary=None, **more):
    return mechcad.sweep(design, vary, **{"folder": design.parent / "out", "formats": [], "jobs": 1, **more})


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("sweep", "design vary table changes folder formats force sheet jobs scheduler progress"),
        ("optimize", "design bounds minimize maximize choices changes strict seed budget jobs progress"),
        ("Sweep", "folder variants skipped sheets notes"),
        ("Variant", "name values figures problem folder"),
        ("Optimum", "figure value values problem builds result"),
        ("Sheet", "width height spacing labels units"),
    ],
)
def test_the_signature_has_the_released_arguments_with_their_types(name, arguments):
    public = getattr(mechcad, name)
    parameters = [each for each in inspect.signature(public).parameters.values() if not each.name.startswith("_")]
    assert [each.name for each in parameters] == arguments.split()
    assert not any(each.annotation is each.empty or isinstance(each.annotation, str) for each in parameters)
    assert "Example:" in public.__doc__


def test_a_sweep_takes_arrays_and_numpy_scalars(disc):
    done = sweep(
        disc,
        {"profile.center": np.array([[0, 2], [0, 3.5]]), "output.samples": np.arange(10, 11)},
        table=[{"profile.radius": np.float32(32)}],
        changes={"rpm": np.int64(60), "part.timing_mark": np.True_},
        sheet=mechcad.Sheet(width=np.int64(200), height=np.float32(100), labels=np.False_),
        force=np.False_,
        jobs=np.int64(1),
    )
    assert [variant.figures["stroke_mm"] for variant in done.variants] == approx([4, 7])
    assert (
        repr(done.variants[1].values) == "{'profile.radius': 32.0, 'profile.center': [0.0, 3.5], 'output.samples': 10}"
    )
    assert len(done.sheets) == 1


def test_a_sweep_takes_tables_as_it_does_dicts(disc):
    def sweep_with(convert):
        return sweep(
            disc,
            {"follower": [convert(follower) for follower in FOLLOWERS]},
            table=[{"limits": convert(mechcad.CamLimits(pressure_angle=25))}],
            changes={"output": convert(mechcad.Output(samples=12))},
        )

    first = sweep_with(lambda table: table)
    again = sweep_with(lambda table: table.given())
    assert first.ok
    assert report(first.variants[1].folder)["design"]["follower"]["type"] == "flat"
    assert (again.skipped, again.variants) == (2, first.variants)


@pytest.mark.parametrize("single", [FOLLOWERS[0], np.array(5), np.float64(5)], ids=["table", "array", "scalar"])
def test_one_value_in_place_of_a_list_is_refused(disc, single):
    with pytest.raises(mechcad.DesignError, match="needs a list of values"):
        sweep(disc, {"follower": single})
    with pytest.raises(mechcad.DesignError, match="needs two numbers"):
        mechcad.optimize(disc, {"rpm": single}, minimize="stroke_mm")


def test_optimize_takes_arrays_and_tables_and_its_answer_pickles(disc, tmp_path):
    best = mechcad.optimize(
        disc,
        {"profile.center.1": np.array([2, 6], np.float32)},
        choices={"follower": FOLLOWERS, "rpm": np.array([60])},
        changes={"limits": mechcad.CamLimits(pressure_angle=25)},
        maximize="stroke_mm",
        seed=np.int64(1),
        budget=np.int64(10),
        jobs=np.int64(1),
    )
    assert best.value == approx(2 * best.values["profile.center.1"])
    assert best.design.limits.pressure_angle == 25
    assert repr(best) == f"<Optimum of {best.builds} designs: stroke_mm = {best.value:.6g}>"

    copy = pickle.loads(pickle.dumps(best))
    assert (copy.values, copy.result.figures) == (best.values, best.result.figures)
    copy.save(tmp_path / "best.toml")
    assert mechcad.load(tmp_path / "best.toml").follower == best.design.follower


def test_a_sweep_and_a_sheet_pickle_and_have_short_reprs(disc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheet = mechcad.Sheet(width=200, height=100)
    done = sweep(disc, {"rpm": [60, -1]}, folder="out", sheet=sheet)
    assert pickle.loads(pickle.dumps((done, sheet))) == (done, sheet)
    assert repr(done) == "<Sweep of 2 variants in 'out': 1 passed, 1 failed>"
    assert repr(done.variants) == "(<Variant 'rpm=60': ok>, <Variant 'rpm=-1': failed>)"
    assert repr(sheet) == "Sheet(width=200.0, height=100.0)"


def test_the_optimiser_tries_fixes_only_for_its_answer(disc, monkeypatch):
    built_speeds = speed_limit.install(monkeypatch)
    best = mechcad.optimize(disc, choices={"rpm": [70, 60, 2000]}, maximize="speed_rpm", jobs=1)
    assert built_speeds == [70, 60, 2000, 60, 50]
    assert best.result.checks["speed"].fix == speed_limit.FIX
    assert repr(best) == "<Optimum of 3 designs: none passed>"


def test_a_variants_report_has_the_fix_of_a_check_or_a_refusal(disc, monkeypatch):
    speed_limit.install(monkeypatch)
    failed, refused, invalid = (report(each.folder) for each in sweep(disc, {"rpm": [60, 2000, -1]}).variants)
    assert (failed["checks"][0]["fix"], refused["fix"], invalid["fix"]) == (speed_limit.FIX, speed_limit.FIX, {})


def test_a_refusal_keeps_its_fix_on_a_cluster(disc, monkeypatch):
    speed_limit.install(monkeypatch)
    base = BaseDesign.load(disc)
    job = VariantJob("a", base, {"rpm": 2000}, BuildOptions((), parts=False, force=False), "")
    from_bundle = replace(job, bundle=FileBundle.pack(base, [])).run()
    assert b"it's slow" in from_bundle.files["report.json"]
    assert from_bundle == job.run()
