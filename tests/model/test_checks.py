import pytest

from mechcad.errors import DesignError
from mechcad.model.check import Advice, Check, Checks, Limit, advised
from mechcad.model.fixes import FixTrials
from mechcad.model.units import INCHES, MILLIMETRES


def judged(limit, value, **options):
    return limit.check("angle", value, "the angle is steep", MILLIMETRES, Advice.at_least("size", 12.5), **options)


def test_a_stated_limit_fails_and_a_rule_of_thumb_warns():
    stated, usual = Limit.maximum("deg", stated=30, rule_of_thumb=35), Limit.maximum("deg", rule_of_thumb=35)
    assert [judged(stated, value).status for value in (30 + 1e-12, 31, float("nan"))] == ["pass", "fail", "fail"]
    assert [judged(usual, value).status for value in (31, 36)] == ["pass", "warn"]
    assert judged(stated, 31).message == "the angle is steep, over the limit of 30°; size ≥ 12.5 would pass"
    assert (judged(stated, 31).fix, judged(stated, 29).fix) == ({"size": 12.5}, {})
    jammed = judged(usual, 80, failure="it jams")
    assert jammed.status == "fail" and "rule of thumb of 35°, and it jams;" in jammed.message


def test_a_minimum_is_worded_in_the_designs_units_and_forgives_its_slack():
    limit = Limit.minimum("mm", stated=2.54)
    assert limit.check("wall", 2.5, "the wall is thin", INCHES).message.endswith("under the limit of 0.1 in")
    assert limit.check("wall", 2.5, "the wall is thin", INCHES, slack=0.05).status == "pass"


def test_advice_is_not_sought_for_a_check_that_passes():
    assert Limit.maximum("deg", stated=30).check("angle", 1, "", MILLIMETRES, lambda: 1 / 0).status == "pass"


def test_new_advice_takes_the_place_of_the_old():
    check = advised(advised(Check("clash", "fail", "a hits b; so does c"), Advice("move a", {"a": 1})), "move b")
    assert (check.message, check.fix) == ("a hits b; so does c; move b", {})


def test_checks_are_a_tuple_that_also_takes_names():
    every = (Check("file", "pass", ""), Check("wall", "pass", ""), Check("file", "warn", ""))
    checks = Checks(every)
    assert checks == every and checks[1:] == every[1:] and checks[-1] is checks["file"]
    assert "wall" in checks and every[0] in checks and "undercut" not in checks
    with pytest.raises(KeyError, match="the checks are file, wall"):
        checks["undercut"]


def plate(changes):
    """Too thin below 3, too narrow below 10, and too heavy if it is thicker than 5."""
    thickness, width = changes.get("thickness", 1), changes.get("width", 1)
    if thickness < 0:
        raise DesignError("must be positive", "thickness")
    faults = {"thin": thickness < 3, "narrow": width < 10, "heavy": thickness > 5}
    fixes = {"narrow": {"width": 10}} if "width" not in changes else {}
    return [Check(name, "fail" if fault else "pass", "", fix=fixes.get(name, {})) for name, fault in faults.items()]


@pytest.mark.parametrize(
    "proposed, offered",
    [
        ({"thickness": 3}, {"thickness": 3, "width": 10}),
        ({"thickness": 3, "width": 2}, {"thickness": 3, "width": 2}),
        ({"thickness": 2}, {}),
        ({"thickness": 6}, {}),
        ({"thickness": -1}, {}),
    ],
    ids=["completed", "cures only its own check", "does not cure", "breaks another", "is refused"],
)
def test_only_a_fix_that_works_is_offered(proposed, offered):
    checks = [Check("thin", "fail", "", fix=proposed), Check("narrow", "fail", "")]
    assert FixTrials(plate).confirmed(checks)[0].fix == offered


def test_a_design_that_only_warns_is_not_built_again():
    assert FixTrials(lambda changes: 1 / 0).confirmed([Check("thin", "warn", "", fix={"thickness": 3})])[0].fix == {}
