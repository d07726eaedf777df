"""Real worker processes: joblib's, and a Dask cluster on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from pytest import approx

import mechcad
from mechcad.catalogue import templates
from mechcad.variants import cluster
from mechcad.variants.base_design import BaseDesign
from mechcad.variants.job import BuildOptions, VariantJob
from mechcad.variants.local import run_in_processes
from mechcad.variants.sources import FileBundle, SourceFiles, path_under


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_crash_costs_only_its_own_work():
    def square(number):
        return os._exit(1) if number == 3 else number**2

    assert sorted(run_in_processes(square, range(8), 2, lambda number: -number)) == [-3, 0, 1, 4, 16, 25, 36, 49]


def test_after_a_kill_the_workers_end_and_a_rerun_goes_on(disc, tmp_path):
    command = ["sweep", disc, "--vary", "rpm=1:5000:1", "--format", "dxf", "-j", "2", "-o", tmp_path / "out"]
    process = psutil.Popen([sys.executable, "-m", "mechcad", *command], stderr=subprocess.DEVNULL)
    while len(list(tmp_path.glob("out/.mechcad-sweep/*"))) < 3 and process.poll() is None:
        time.sleep(0.02)
    workers = process.children(recursive=True)
    process.kill()
    process.communicate()
    assert len(workers) >= 2
    while any(each.pid in psutil.pids() and each.status() != psutil.STATUS_ZOMBIE for each in workers):
        time.sleep(0.1)

    vary = {"rpm": range(1, 9)}
    assert mechcad.sweep(disc, vary, folder=tmp_path / "out", formats=["dxf"], jobs=1).skipped >= 1
    mechcad.sweep(disc, vary, folder=tmp_path / "whole", formats=["dxf"], jobs=1)
    for name in ("summary.csv", "summary.html", *(f"rpm={rpm}/cam.dxf" for rpm in vary["rpm"])):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no groups of processes to send Ctrl-C to")
def test_ctrl_c_while_the_workers_start_prints_no_traceback(disc, tmp_path):
    # A shell that runs the tests in the background has them ignore Ctrl-C, and so would the command.
    start = "import signal, mechcad.cli; signal.signal(signal.SIGINT, signal.default_int_handler); mechcad.cli.main()"
    command = [sys.executable, "-c", start, "sweep", disc, "--vary", "rpm=1:500:1", "-j", "2", "-o", tmp_path / "out"]
    process = psutil.Popen(command, stderr=subprocess.PIPE, start_new_session=True)
    while process.poll() is None and not any(
        "LokyProcess" in " ".join(each.cmdline()) and each.cpu_times().user > 0.05 for each in process.children()
    ):
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGINT)
    text = process.communicate(timeout=120)[1].decode()
    assert process.returncode == 130 and "Stopped" in text and "Traceback" not in text


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        yield local.scheduler_address


def test_a_cluster_that_cannot_see_the_files_gives_the_same_bytes(scheduler, drawn, tmp_path, monkeypatch):
    design, drawing = drawn(3), tmp_path / "round.dxf"
    vary = {"profile.file": ["../round.dxf", str(drawing), "none.dxf"], "rpm": [1, 2, 3, -1]}
    mechcad.sweep(design, vary, folder=tmp_path / "here", formats=["dxf"], jobs=1)

    # Once the files are packed, they are gone from the one disk that this worker could reach.
    pack, content = FileBundle.pack, {str(drawing): drawing.read_bytes()}

    def pack_and_hide(base, paths):
        if drawing.exists():
            assert pack(base, paths).files == content
            drawing.unlink()
            shutil.rmtree(design.parent)
        return FileBundle(str(base.folder), {str(path): content[str(path)] for path in paths})

    monkeypatch.setattr(FileBundle, "pack", pack_and_hide)
    done = mechcad.sweep(design, vary, folder=tmp_path / "there", formats=["dxf"], scheduler=scheduler)
    assert [each.figures["stroke_mm"] for each in done.variants if each.ok] == approx([6] * 6)
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_workers_with_another_version_are_refused(scheduler, run, disc, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    done = run("sweep", disc, "--vary", "rpm=1", "--scheduler", scheduler)
    assert done.status == 2
    assert "install mechcad 0.0.1 there" in done.text
    assert not Path("outputs").exists()


def test_without_dask_the_message_says_how_to_get_it(run, disc, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "mechcad[dask]" in run("sweep", disc, "--vary", "rpm=1", "--scheduler", "nowhere").text


def test_a_bundle_holds_the_linkage_that_a_design_names(tmp_path):
    (tmp_path / "bars").mkdir()
    shutil.copy(templates()["four-bar"], tmp_path / "bars/mine.toml")
    (tmp_path / "outer.toml").write_text(
        'kind = "centrodes"\nlinkage = "bars/mine.toml"\nlink = "coupler"', encoding="utf-8"
    )
    base = BaseDesign.load(tmp_path / "outer.toml")
    job = VariantJob("a", base, {}, BuildOptions((), parts=False, force=False), "")
    here, bundle = job.run(), FileBundle.pack(base, SourceFiles().find(base.data, base.folder))
    shutil.rmtree(tmp_path / "bars")
    assert "there is no file" in job.run().stamp.problem
    assert here.stamp.figures
    assert replace(job, bundle=bundle).run() == here


def test_files_named_by_a_named_design_are_found(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/inner.toml").write_text('guide = { file = "slot.csv" }\nring = "inner.toml"', encoding="utf-8")
    (tmp_path / "parts/slot.csv").touch()
    (tmp_path / "cam").touch()
    found = SourceFiles().find({"name": "cam", "linkage": "parts\\inner.toml"}, tmp_path)
    assert found == [tmp_path / "parts/inner.toml", tmp_path / "parts/slot.csv"]


@pytest.mark.parametrize(
    ("path", "inside"), [("/a/../../b.csv", "b.csv"), ("C:\\a\\b.csv", "c/a/b.csv"), ("\\\\nas\\cams\\b", "nas_cams/b")]
)
def test_paths_of_any_system_stay_in_the_bundle(tmp_path, path, inside):
    assert path_under(tmp_path, path) == tmp_path / inside
