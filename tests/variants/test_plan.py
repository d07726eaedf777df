"""Which variants are asked for, and what they are called. Nothing is built here."""

import openpyxl
import pytest
from hypothesis import given, strategies as st

from mechcad import DesignError
from mechcad.catalogue import templates
from mechcad.variants.base_design import BaseDesign
from mechcad.variants.keys import find_key
from mechcad.variants.plan import plan_sweep, unique_folder_names

BASE = BaseDesign.load("roller-cam")


def rows(vary=None, table=None):
    return [(row.name, dict(row.values)) for row in plan_sweep(BASE, vary or {}, table).rows]


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("rpm", "0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("rpm", "1:10:4", [1, 5, 9]),
        ("rpm", "10:-10:10", [10, 0, -10]),
        ("rpm", "3 : 1 : -1", [3, 2, 1]),
        ("rpm", "5:5:1", [5]),
        ("base_radius", "30, auto,30,", [30, "auto"]),
        ("follower.pivot", "[80, 0],[90,5]", [[80, 0], [90, 5]]),
        ("motion.1.law", "3-4-5,cycloidal", ["3-4-5", "cycloidal"]),
        ("profile.r", "30 + max(1, 2),40", ["30 + max(1, 2)", "40"]),
        ("profile.file", "C:\\a.dxf,'b,c.dxf'", ["C:\\a.dxf", "b,c.dxf"]),
        ("name", "007,12", ["007", "12"]),
        ("part.timing_mark", "TRUE,no", [True, False]),
    ],
)
def test_typed_values(key, text, values):
    assert [each[key] for _, each in rows({key: text})] == values


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "nothing is varied"),
        ({"rpm": ""}, "has no values"),
        ({"rpm": 5}, "needs a list"),
        ({"rpm": "0:10"}, "needs a step"),
        ({"rpm": "0:10:0"}, "never gets from 0 to 10"),
        ({"rpm": "0:10:-1"}, "never gets from 0 to 10"),
        ({"rpm": "0:10:2,5"}, "with decimal points"),
        ({"rpm": "0:1e999:1e998"}, "the largest number"),
        ({"rpm": "0:1:1e-99"}, "more than the 100000"),
        ({"rpm": "1:1000:1", "base_radius": "1:101:1"}, "101000 variants are more than the 100000"),
        ({"rpm": range(10**15)}, "more than the 100000"),
        ({"follower.radus": [1]}, "did you mean 'radius'"),
        ({"thickness": [1]}, "did you mean 'part.thickness'"),
        ({"motion.9.lift": [1]}, "positions 0 to 3"),
        ({"rpm": [1], "RPM": [2]}, "varied twice"),
        ({"follower.radius": [1], "follower": [{}]}, "would undo follower.radius"),
    ],
)
def test_a_bad_grid_is_refused(vary, words):
    with pytest.raises(DesignError, match=words):
        rows(vary)


@given(st.text("0123456789:,.-+e[]'\" a", max_size=12))
def test_any_text_gives_values_or_a_clear_error(text):
    try:
        assert rows({"rpm": text})
    except DesignError as error:
        assert error.key == "rpm"


def test_every_key_of_every_template_can_be_varied():
    def keys(data, path):
        yield path
        if isinstance(data, dict | list):
            for step, each in data.items() if isinstance(data, dict) else enumerate(data):
                yield from keys(each, f"{path}.{step}")

    for base in map(BaseDesign.load, templates()):
        for top, data in base.data.items():
            for key in keys(data, top):
                assert find_key(base.kind, key).name == key


def test_a_table_times_a_grid():
    assert rows({"Follower.Offset": [-1, 2.5]}, [{"variant": "slow", "rpm": 10}, {"rpm": 20}]) == [
        ("slow_offset=-1", {"rpm": 10, "follower.offset": -1}),
        ("slow_offset=2.5", {"rpm": 10, "follower.offset": 2.5}),
        ("rpm=20_offset=-1", {"rpm": 20, "follower.offset": -1}),
        ("rpm=20_offset=2.5", {"rpm": 20, "follower.offset": 2.5}),
    ]


CLEAN = [
    ("007", {"base_radius": 25.4, "motion.1.law": "3-4-5", "follower.radius": 10}),
    ("größer", {"base_radius": 50.8, "motion.1.law": "cycloidal", "follower.radius": 12.7}),
]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("variant,base_radius,motion.1.law,follower.radius\n007,25.4,3-4-5,\ngrößer,50.8,,12.7\n", "utf-8"),
        (
            "Cams\r\n\r\nVariant;Base Radius;motion.1.law;follower.radius\r\n"
            "007;25,4;3-4-5;\r\n;;;\r\ngrößer;50,8;;12,7",
            "cp1252",
        ),
        (
            "variant\tbase_radius (in)\tmotion.1.law\tfollower.radius\tNotes\n"
            "007\t1\t3-4-5\t\tx\ngrößer\t2\t\t0.5 in\n",
            "utf-16",
        ),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "rows.csv").write_bytes(text.encode(encoding))
    assert rows(table=tmp_path / "rows.csv") == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "variant,rpm\ntotal lift,10\naverage,20\nTotal,30\n",
        "item,variant,rpm\n1,total lift,10\n2,average,20\nGrand total:,,30\n",
        "variant;base_radius;rpm\ntotal lift;;10\naverage;;20\n;SUMME;30\n",
    ],
)
def test_a_row_of_totals_is_no_variant(tmp_path, text):
    (tmp_path / "rows.csv").write_text(text, encoding="utf-8")
    planned = plan_sweep(BASE, {}, tmp_path / "rows.csv")
    assert [row.values["rpm"] for row in planned.rows] == [10, 20]
    assert "line 4 of rows.csv" in planned.notes[-1]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["variant", "base_radius", "motion.1.law", "Follower radius", "Part number"])
    book.active.append(["007", 25.4, "3-4-5", None, "A"])
    book.active.append(["größer", 50.8, None, 12.7])
    book.save(tmp_path / "rows.xlsx")
    assert rows(table=tmp_path / "rows.xlsx") == CLEAN
    assert "'Part number'" in plan_sweep(BASE, {}, tmp_path / "rows.xlsx").notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rpm,base_radus\n1,30\n", "did you mean 'base_radius'"),
        ("rpm,folower.radius\n1,30\n", "did you mean 'follower'"),
        ("rpm,Offset\n1,30\n", "follower.offset"),
        ("rpm,follower_radus\n1,30\n", "did you mean 'follower.radius'"),
        ("rpm,thicknes\n1,30\n", "did you mean 'part.thickness'"),
        ("variant,colour\na,red\n", "no column"),
        ("variant,base_radius\na,30,5\n", "decimal comma"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, text, words):
    (tmp_path / "rows.csv").write_text(text, encoding="utf-8")
    with pytest.raises(DesignError, match=words):
        rows(table=tmp_path / "rows.csv")


def test_a_fault_in_the_design_is_bad_input_unless_a_variant_mends_it():
    broken = BASE.with_values({"rpm": -1})
    assert len(plan_sweep(broken, {"rpm": [-2, 5]}, None).rows) == 2
    with pytest.raises(DesignError, match="rpm"):
        plan_sweep(broken, {"base_radius": [30, 40]}, None)


@given(
    st.lists(st.text(max_size=200) | st.sampled_from(["..", "../a", "A", "a", "a-2", "NUL", "=1", "Sheets", "é" * 99]))
)
def test_folder_names_are_safe_and_distinct(wanted):
    names = unique_folder_names([*wanted, *wanted, "summary.csv"])
    assert len({name.casefold() for name in names} - {"summary.csv", "sheets", "nul"}) == 2 * len(wanted) + 1
    for name in names:
        assert name[0] not in ".=+-@ "
        assert not set(name) & set("/\\:\0")
        assert len(name.encode()) < 200
