"""`--set`, and fixes as the `--set` words to paste."""

import json
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from mechcad.commands.settings import format_fix, read_settings
from tests.commands import speed_limit

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)
AWKWARD = ["12", "1e3", "1_0", "TRUE", "null", "inf", "NaN", "2024-01-02", "", " a ", "it's $HOME!", "C:\\new", "é😀"]


def same(found, wanted):
    """Unlike ==, it tells 1 from 1.0 and from True."""
    return json.dumps(found) == json.dumps(wanted)


@settings(max_examples=200)
@given(json_values)
@example({"file": "data\\table.csv", "points": [[0, 1.5], [-2, 1e-7]], "pivot": None})
def test_set_reads_any_json_value(value):
    for text in (json.dumps(value), json.dumps(value, ensure_ascii=False, indent=1)):
        assert same(read_settings([f"a.b={text}"]), {"a.b": value})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('{ type = "roller", radius = 8 }', {"type": "roller", "radius": 8}),
        ("['a', 2,]", ["a", 2]),
        ("True", True),
        ("+1_000", 1000),
        (" flat ", "flat"),
        ("NaN", "NaN"),
        ("Infinity", "Infinity"),
        ('"\\ud800"', '"\\ud800"'),
        ("data\\table.csv", "data\\table.csv"),
        ("x^2 + y^2 = 9", "x^2 + y^2 = 9"),
    ],
)
def test_set_also_reads_toml_and_text(text, value):
    assert same(read_settings([f"key={text}"]), {"key": value})


def test_a_key_that_is_set_again_is_applied_last():
    assert list(read_settings(["a.b=1", "a={}", "a.b=2"]).items()) == [("a", {}), ("a.b", 2)]


def test_json_values_reach_the_design(run):
    changes = {"limits.pressure_angle": None, "part.timing_mark": True, "follower": {"type": "roller", "radius": 7}}
    done = run("check", "roller-cam", "--json", *(f"--set={key}={json.dumps(each)}" for key, each in changes.items()))
    design = json.loads(done.text)["design"]
    assert (design["limits"], design["part"]["timing_mark"], design["follower"]["radius"]) == ({}, True, 7)


@pytest.mark.parametrize("text", ["[" * 600 + "]" * 600, "1e999", "9" * 5000, '"\\ud800"'], ids=lambda text: text[:8])
def test_json_that_no_design_can_hold_is_bad_input(run, text):
    assert run("check", "roller-cam", "--set", f"rpm={text}").status == 2


@given(json_values)
@example(AWKWARD)
def test_a_written_fix_is_read_back_as_it_was(value):
    fix = {"links.the crank.O-A": value} | {f"word{k}": word for k, word in enumerate(AWKWARD)}
    words = shlex.split(format_fix(fix))
    assert set(words[::2]) == {"--set"}
    assert same(read_settings(words[1::2]), fix)


def test_a_fix_is_quoted_only_where_a_shell_needs_it():
    fix = {"base_radius": np.float64(25.02), "motion.1.law": "3-4-5", "teeth": np.array([20, 30]), "rpm": None}
    assert format_fix(fix) == "--set base_radius=25.02 --set motion.1.law=3-4-5 --set 'teeth=[20,30]' --set rpm=null"


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_a_real_shell_passes_a_fix_on_unchanged():
    fix = {"words": AWKWARD, "follower": {"type": "flat", "pivot": [1, 2]}}
    printed = subprocess.run(["sh", "-c", f"printf '%s\\n' {format_fix(fix)}"], capture_output=True, text=True).stdout
    assert read_settings(printed.splitlines()[1::2]) == fix


@pytest.mark.parametrize(("rpm", "status", "label"), [(60, 1, "  fix   "), (2000, 2, "fix: ")])
def test_the_fix_of_a_check_or_a_refusal_is_shown_and_works_when_pasted(run, monkeypatch, rpm, status, label):
    speed_limit.install(monkeypatch)
    command = ("check", "eccentric-cam", "--set", f"rpm={rpm}")
    done = run(*command)
    *_, problem, fix = done.text.splitlines()
    assert done.status == status
    assert "too fast" in problem
    assert fix.startswith(label)
    pasted = run(*command, *shlex.split(fix.removeprefix(label)))
    assert (pasted.status, pasted.text.splitlines()[0]) == (0, "it's slow (disc-cam): all checks passed")


def test_check_json_has_each_fix(run, monkeypatch):
    speed_limit.install(monkeypatch)
    for rpm, fix in ((60, speed_limit.FIX), (40, {})):
        (check,) = json.loads(run("check", "eccentric-cam", "--set", f"rpm={rpm}", "--json").text)["checks"]
        assert check["fix"] == fix
