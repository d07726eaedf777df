import csv
import errno
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad.variants.job import VariantJob
from tests.exported import contours, polygon, report, shape

RADII = {"profile.radius": [30, 35, 40]}


def sweep(design, vary=None, **more):
    return mechcad.sweep(design, vary, **{"folder": design.parent / "out", "formats": ["dxf"], "jobs": 1, **more})


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_grid(run, disc):
    done = run(
        "sweep", disc, "--vary", "profile.radius=30,40", "--vary", "profile.center.1=2:6:2", "--format", "dxf", "-j", 1
    )
    rows = summary(Path("outputs/disc"))
    assert done.status == 0
    assert "6/6" in done.text
    assert list(rows[0]) == [
        "variant",
        "profile.radius",
        "profile.center.1",
        "ok",
        *mechcad.load(disc).build().figures,
        "problem",
    ]
    assert [(row["profile.radius"], row["profile.center.1"]) for row in rows] == [
        (r, e) for r in ("30", "40") for e in "246"
    ]
    for row in rows:
        assert (row["ok"], row["problem"]) == ("true", "")
        assert float(row["stroke_mm"]) == approx(2 * float(row["profile.center.1"]))
        outline = polygon(contours(Path("outputs/disc", row["variant"], "cam.dxf"))[-1])
        assert outline.area == approx(np.pi * float(row["profile.radius"]) ** 2, rel=1e-4)


def test_a_variant_is_the_same_as_its_own_build(disc, tmp_path):
    (variant,) = sweep(disc, {"profile.radius": np.array([35])}, changes={"rpm": 60}).variants
    mechcad.load(disc).replace({"rpm": 60, "profile.radius": 35}).build().export(tmp_path / "alone", ["dxf"])
    assert contents(variant.folder) == contents(tmp_path / "alone")


def test_bad_variants_stop_nothing(run, disc, tmp_path):
    (tmp_path / "rows.csv").write_text(
        "variant;profile.radius;limits.pressure_angle;limits.wall\nwrong;-3;;\nsteep;30;5;30\ngood;30,5;;\n",
        encoding="utf-8",
    )
    assert (
        run(
            "sweep", disc, "--table", "rows.csv", "-o", "out", "--set", "part.bore=8", "--format", "dxf", "-j", 1
        ).status
        == 1
    )
    wrong, steep, good = summary(tmp_path / "out")
    assert [row["ok"] for row in (wrong, steep, good)] == ["false", "false", "true"]
    assert (
        wrong["problem"] == report(tmp_path / "out/wrong")["problem"] == "profile.radius: must be more than 0, not -3"
    )
    assert "pressure angle" in steep["problem"]
    assert "wall" in steep["problem"]
    assert float(good["base_radius_mm"]) == approx(25.5)
    assert [path.parent.name for path in tmp_path.glob("out/*/cam.dxf")] == ["good"]


def test_a_bug_in_one_variant_stops_nothing_and_is_tried_again(disc, monkeypatch):
    built = VariantJob._build
    with monkeypatch.context() as patch:
        patch.setattr(VariantJob, "_build", lambda job: 1 / 0 if job.name == "radius=35" else built(job))
        assert ["ZeroDivisionError" in each.problem for each in sweep(disc, RADII).variants] == [False, True, False]
    again = sweep(disc, RADII)
    assert (again.ok, again.skipped) == (True, 2)


def test_bad_input_touches_nothing(run, disc, tmp_path):
    for options in (["--vary", "rmp=1,2"], ["--vary", "rpm"], ["--table", "none.csv"], ["--vary", "rpm=1", "-j", "0"]):
        assert run("sweep", disc, *options).status == 2
    assert list(tmp_path.iterdir()) == [disc]


def test_a_rerun_builds_only_what_changed(disc):
    first = sweep(disc, RADII)
    before = contents(first.folder)
    disc.write_text(disc.read_text(encoding="utf-8") + "# a remark\n", encoding="utf-8")
    again = sweep(disc, RADII)
    assert (again.skipped, again.variants, contents(first.folder)) == (3, first.variants, before)
    (first.folder / "radius=30/cam.dxf").unlink()
    (first.folder / "radius=35/cam.dxf").write_bytes(b"cut short")
    assert sweep(disc, RADII).skipped == 1
    assert contents(first.folder) == before
    assert sweep(disc, {"profile.radius": [25, 30]}).skipped == 1
    assert sweep(disc, {"profile.radius": [30]}, formats=["svg"]).skipped == 0
    assert sweep(disc, {"profile.radius": [30]}, formats=["svg"], changes={"rpm": 5}).skipped == 0


def test_a_file_that_the_design_names_counts_as_part_of_it(drawn):
    design = drawn(3)
    assert [sweep(design, {"rpm": [1]}).skipped for _ in range(2)] == [0, 1]
    assert sweep(drawn(4), {"rpm": [1]}).variants[0].figures["stroke_mm"] == approx(8)


def test_after_ctrl_c_the_sweep_goes_on(run, disc, tmp_path, monkeypatch):
    command, built = ("sweep", disc, "--vary", "rpm=1:3:1", "--format", "dxf", "-j", 1, "-o"), VariantJob._build

    def interrupted(job):
        if job.name == "rpm=3":
            raise KeyboardInterrupt
        return built(job)

    run(*command, "whole")
    run(*command, "out", "--set", "part.thickness=2")
    with monkeypatch.context() as patch:
        patch.setattr(VariantJob, "_build", interrupted)
        assert run(*command, "out").status == 130
    assert not (tmp_path / "out/summary.csv").exists()  # it would describe parts that are no longer there
    assert "2 unchanged" in run(*command, "out").text
    assert contents(tmp_path / "out") == contents(tmp_path / "whole")


def test_only_the_last_sweeps_own_files_are_removed(disc):
    folder = sweep(disc, RADII, sheet=mechcad.Sheet(width=300, height=100)).folder
    (folder / "radius=35/notes.txt").write_text("mine", encoding="utf-8")
    assert "removed 2 variants" in sweep(disc, {"profile.radius": [30]}).notes[0]
    assert sorted(path.relative_to(folder).as_posix() for path in folder.glob("[!.]*/*")) == [
        "radius=30/cam.dxf",
        "radius=30/report.json",
        "radius=35/notes.txt",
    ]


def test_a_variant_that_goes_bad_loses_its_parts(disc):
    sweep(disc, table=[{"variant": "a", "rpm": 1}])
    (variant,) = sweep(disc, table=[{"variant": "a", "rpm": -1}]).variants
    assert [path.name for path in variant.folder.iterdir()] == ["report.json"]


def test_other_peoples_files_are_not_overwritten(disc, tmp_path):
    (tmp_path / "out/rpm=1").mkdir(parents=True)
    for name in ("summary.csv", "rpm=1/cam.dxf"):
        (tmp_path / "out" / name).write_text("mine", encoding="utf-8")
    with pytest.raises(mechcad.ExportError, match=r"summary\.csv"):
        sweep(disc, {"rpm": [1, 2]})
    (tmp_path / "out/summary.csv").unlink()
    assert ["overwritten" in each.problem for each in sweep(disc, {"rpm": [1, 2]}).variants] == [True, False]
    assert (tmp_path / "out/rpm=1/cam.dxf").read_bytes() == b"mine"


def test_a_full_disk_ends_the_sweep_and_keeps_what_is_finished(disc, monkeypatch):
    write = Path.write_bytes

    def full(path, content):
        if "radius=35" in str(path):
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch, pytest.raises(mechcad.ExportError, match="No space left"):
        patch.setattr(Path, "write_bytes", full)
        sweep(disc, RADII)
    assert sweep(disc, RADII).skipped == 1


def test_names_stay_in_the_folder_and_are_no_formulas(disc, tmp_path):
    names = ["../up", str(tmp_path / "absolute"), "=1+1", "summary.csv", "A", "a"]
    done = sweep(disc, table=[{"variant": name, "name": "@SUM(1)", "rpm": -1} for name in names])
    rows = summary(done.folder)
    assert sorted(tmp_path.iterdir()) == [disc, done.folder]
    assert {row["variant"] for row in rows} == {path.parent.name for path in done.folder.glob("*/report.json")}
    assert len(rows) == len(names)
    assert {(row["name"], row["rpm"]) for row in rows} == {("'@SUM(1)", "-1")}


def test_sheets_of_a_sweep(disc):
    table = [
        {"profile.radius": radius, "part.thickness": thick} for radius, thick in [(30, 3), (35, 3), (30, 5), (60, 3)]
    ]
    sweep(disc, table=table)
    done = sweep(disc, table=table, sheet=mechcad.Sheet(width=200, height=100, labels=True))
    assert done.skipped == 4
    assert [each.ok for each in done.variants] == [True, True, True, False]
    assert "does not fit a sheet" in summary(done.folder)[3]["problem"]
    thin, thick = done.sheets
    assert (thin.name, thick.name) == ("sheet-3mm-1.dxf", "sheet-5mm-1.dxf")
    assert sorted(polygon(each).area / np.pi for each in contours(thin)) == approx([16, 16, 900, 1225], rel=1e-4)
    assert shape(thick).area == approx(shape(done.variants[2].folder / "cam.dxf").area)


def test_the_summary_page(disc, page):
    hostile = "<img src=x onerror=alert(1)></script>"
    vary = {"profile.radius": [30, 60], "profile.center.1": [2, 4, 8]}
    done = sweep(disc, vary, table=[{"name": hostile}], changes={"name": hostile, "limits.pressure_angle": 10})
    page.goto((done.folder / "summary.html").as_uri())
    assert page.inner_text("h1") == hostile
    assert page.locator("img").count() == 0
    assert page.inner_text("#verdict").lower() == "5 passed, 1 failed"

    page.select_option("#figure", label="stroke (mm)")
    plot = page.locator("#plots figure").nth(2)
    height = {float(tick.text_content()): tick.get_attribute("y") for tick in plot.locator("[text-anchor=end]").all()}
    wanted = np.polyval(np.polyfit(list(height), [float(y[:-1]) for y in height.values()], 1), [4, 4, 8, 8, 16, 16])
    assert [float(mark.get_attribute("cy")[:-1]) for mark in plot.locator("circle").all()] == approx(wanted, abs=1e-4)
    assert plot.locator("circle.failed").count() == 1

    small, *_, large = (path.bounding_box()["width"] for path in page.locator(".card path").all())
    assert large / small == approx(2, abs=0.1)
    for _ in range(2):
        page.locator("#variants thead").get_by_text("max pressure angle").click()
    assert page.locator("#variants tbody .status").first.text_content() == "fail"
    page.check("#passed")
    assert page.locator(".card:visible").count() == 5
