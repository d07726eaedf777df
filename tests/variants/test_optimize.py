import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mechcad
from mechcad.variants.evaluation import Evaluation
from mechcad.variants.search import DesignSearch
from mechcad.variants.variables import ContinuousVariable, DiscreteVariable


def search_formulas(variables, cost, margin, budget, seed=0):
    """A search of formulas in place of designs."""

    def build(designs):
        return [
            Evaluation(each, cost(**each), "fails" if margin(**each) < 0 else "", {"check": margin(**each)})
            for each in designs
        ]

    search = DesignSearch(variables, build, budget)
    search.run(np.zeros(len(variables)), seed)
    return search


@pytest.mark.parametrize("seed", range(3))
def test_an_optimum_on_a_curved_limit(seed):
    search = search_formulas(
        [ContinuousVariable("x", -3, 3), ContinuousVariable("y", -3, 3)],
        lambda x, y: x + y,
        lambda x, y: 1 - x * x - y * y,
        300,
        seed,
    )
    assert search.best.cost == approx(-math.sqrt(2), abs=1e-4)
    assert not search.best.problem
    assert len(search.trials) <= 300


def test_an_optimum_where_two_worst_cases_of_one_check_meet():
    variables = [ContinuousVariable("x", -3, 3), ContinuousVariable("y", -3, 3)]
    best = search_formulas(variables, lambda x, y: 5 - y, lambda x, y: 1 - y - 3 * abs(x - y / 2), 300).best
    assert best.values == approx({"x": 0.5, "y": 1}, abs=5e-3)


def test_the_search_leaves_a_local_dip_and_mixes_whole_numbers_with_real_ones():
    def cost(n, x):
        return (n - 17) ** 2 / 100 + min((x + 4) ** 2 + 1, (x - 3) ** 2)

    best = search_formulas(
        [DiscreteVariable("n", range(10, 40)), ContinuousVariable("x", -4, 5)], cost, lambda n, x: 1, 300
    ).best
    assert best.values == {"n": 17, "x": approx(3, abs=1e-3)}


def test_failing_designs_lead_the_search_to_a_small_region_that_passes():
    variables = [ContinuousVariable("x", 0, 10), ContinuousVariable("y", 0, 10)]
    assert not search_formulas(
        variables, lambda x, y: x, lambda x, y: 0.05 - math.hypot(x - 7, y - 2), 300
    ).best.problem


def test_the_seed_decides_the_search():
    first, same, other = (
        search_formulas([ContinuousVariable("x", 0, 9)], lambda x: math.sin(x), lambda x: 1, 40, seed)
        for seed in (1, 1, 2)
    )
    assert list(first.trials) == list(same.trials) != list(other.trials)


def test_the_longest_stroke_within_a_pressure_angle(run, disc):
    """A knife on a circle of radius r, off its axis by e, has a stroke of 2 e and a pressure angle of asin(e / r)."""
    search = ("--maximize", "stroke_mm", "--vary", "profile.center.1=1:20", "--budget", 50, "-j", 1)
    assert run("optimize", disc, "--set", "limits.pressure_angle=20", *search).status == 0
    result = mechcad.load("outputs/disc-best.toml").build()
    assert result.ok
    assert result.figures["stroke_mm"] == approx(60 * math.sin(math.radians(20)), rel=1e-4)
    assert result.design.name == "disc-best"
    assert "# off its axis" in Path("outputs/disc-best.toml").read_text(encoding="utf-8")


def test_strict_heeds_the_rules_of_thumb(disc):
    choices = {"profile.center.1": [5, 14, 16]}  # 30°, the rule of thumb, is reached at 15
    easy, strict = (
        mechcad.optimize(disc, choices=choices, maximize="stroke_mm", strict=each, jobs=1) for each in (False, True)
    )
    assert (easy.value, strict.value, strict.builds) == approx((32, 28, 3))


def test_teeth_stay_whole():
    best = mechcad.optimize("spur-gears", {"teeth.1": (29.5, 31)}, minimize="center_distance_mm", jobs=1)
    assert (best.values, best.value, best.builds) == ({"teeth.1": 30}, approx(2 * (20 + 30) / 2), 2)


def test_the_saved_design_still_finds_its_files(drawn, tmp_path):
    best = mechcad.optimize(mechcad.load(drawn(3)), choices={"follower.offset": [4, 0]}, minimize="stroke_mm", jobs=1)
    best.save(tmp_path / "far/away/best.toml")
    assert mechcad.load(tmp_path / "far/away/best.toml").build().figures["stroke_mm"] == approx(6)


def test_a_new_key_is_saved_above_a_table_that_is_commented_out(disc, tmp_path):
    disc.write_text(disc.read_text(encoding="utf-8") + "\n# [output]\n# kerf = 0.2\n", encoding="utf-8")
    mechcad.optimize(disc, choices={"follower.offset": [2]}, minimize="stroke_mm", jobs=1).save(tmp_path / "best.toml")
    assert (tmp_path / "best.toml").read_text(encoding="utf-8").endswith("offset = 2\n\n# [output]\n# kerf = 0.2\n")


def test_when_nothing_passes_nothing_is_written(run, disc):
    done = run(
        "optimize",
        disc,
        "--set",
        "limits.pressure_angle=1",
        "--minimize",
        "stroke_mm",
        "--vary",
        "profile.radius=30,60,40",
        "-j",
        1,
    )
    assert done.status == 1
    assert "profile.radius = 60" in done.text
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--vary rpm=1:2", "name one figure"),
        ("--minimize stroke_mm", "keys with their bounds"),
        ("--minimize stroke --vary rpm=1:2 --budget 10", "did you mean 'stroke_mm'"),
        ("--minimize stroke_mm --vary rpm=-2:-1 --budget 10", "rpm: must be more than 0"),
        ("--minimize stroke_mm --vary output.samples=1.2:1.8", "is a whole number"),
        ("--minimize stroke_mm --vary rpm=1:2 --budget 0", "budget: must be from 10"),
        ("--minimize stroke_mm --vary rpm=1:2 -o disc.toml", "would be overwritten"),
    ],
)
def test_bad_input(run, disc, options, words):
    done = run("optimize", disc, "-j", 1, *options.split())
    assert done.status == 2
    assert words in done.text
