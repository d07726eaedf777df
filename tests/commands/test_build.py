import json
import subprocess
import sys
import tomllib

import jsonschema
import pytest
from pytest import approx

from mechcad.catalogue import templates
from tests.exported import columns, report


def test_a_new_user_lists_copies_and_builds_a_template(run, tmp_path):
    assert "roller-cam" in run("templates").text
    assert run("new", "roller-cam", "lifter.toml").status == 0
    done = run("build", "lifter.toml", "--set", "follower.offset=5", "--format", "dxf,csv")
    folder = tmp_path / "outputs" / "lifter"
    assert done.status == 0
    assert sorted(path.name for path in folder.iterdir()) == ["cam.dxf", "motion.csv", "report.json"]
    record = report(folder)
    assert (record["format"], record["kind"], record["name"], record["ok"]) == (1, "disc-cam", "lifter", True)
    assert record["design"]["follower"]["offset"] == 5
    assert record["design"]["output"]["tolerance"] == 0.001
    assert record["parts"] == [{"name": "cam", "quantity": 1, "files": ["cam.dxf"]}]
    assert columns(folder / "motion.csv")["input_deg"] == approx(range(361))


def test_new_never_overwrites(run, tmp_path):
    (tmp_path / "roller-cam.toml").write_text("mine")
    assert run("new", "roller-cam").status == 2
    assert (tmp_path / "roller-cam.toml").read_text() == "mine"


def test_check_writes_nothing(run, tmp_path):
    done = run("check", "roller-cam", "--set", "base_radius=10", "--json")
    assert (done.status, json.loads(done.text)["ok"]) == (1, False)
    assert not list(tmp_path.iterdir())


def test_a_failed_check_takes_the_last_parts_away_unless_forced(run, tmp_path):
    build = "build", "roller-cam", "-o", tmp_path, "--format", "dxf"
    run(*build)
    done = run(*build, "--set", "base_radius=20")
    assert done.status == 1
    assert "base_radius ≥ 25.02 would pass" in done.text
    assert not (tmp_path / "cam.dxf").exists()
    assert run(*build, "--set", "base_radius=20", "--force").status == 1
    assert (tmp_path / "cam.dxf").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["roler-cam"], "did you mean 'roller-cam'?"),
        (["roller-cam", "--set", "rpm"], "KEY=VALUE"),
        (["roller-cam", "--set", "kind=cam"], "kind:"),
        (["roller-cam", "--set", "format=2"], "upgrade mechcad"),
        (["roller-cam", "--format", "dwg"], "'dwg' is not a format"),
    ],
)
def test_bad_input_exits_with_2_and_touches_nothing(run, tmp_path, arguments, words):
    done = run("build", *arguments)
    assert done.status == 2
    assert words in done.text
    assert not list(tmp_path.iterdir())


def test_a_name_cannot_leave_the_output_folder(run, tmp_path):
    run("build", "roller-cam", "--set", "name=../../away", "--format", "csv")
    assert [path.parent.parent for path in tmp_path.rglob("report.json")] == [tmp_path / "outputs"]


def test_the_schema_accepts_every_template_and_refuses_a_wrong_key(run):
    validator = jsonschema.Draft202012Validator(json.loads(run("schema").text))
    for path in templates().values():
        design = tomllib.loads(path.read_text("utf-8"))
        validator.validate(design)
        assert not validator.is_valid(design | {"colour": "red"})


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_help_loads_no_numpy_and_a_dxf_build_no_cad_kernel(tmp_path):
    code = """
import sys, mechcad.cli
assert "numpy" not in sys.modules
mechcad.load("roller-cam").build().export("out", ["dxf"])
assert not {"cadquery", "OCP", "matplotlib", "sympy"} & set(sys.modules)
"""
    done = python(code, tmp_path)
    assert done.returncode == 0, done.stderr


def test_a_missing_libgl_is_explained(tmp_path):
    (tmp_path / "cadquery.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    done = python("import sys, mechcad.cli; sys.argv[1:] = ['build', 'roller-cam']; mechcad.cli.main()", tmp_path)
    assert done.returncode == 2
    assert "apt-get install libgl1" in done.stderr
    assert not (tmp_path / "outputs").exists()
