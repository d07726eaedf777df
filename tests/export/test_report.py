import re
import tomllib
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import mechcad
from mechcad.export.formatting import figure_row
from mechcad.export.report.page import report_html
from mechcad.export.report.pictures import part_html
from mechcad.geometry.outline import Outline
from mechcad.model.check import Check
from mechcad.model.mechanism import Mechanism
from mechcad.model.quantity import Plot
from mechcad.model.result import Result
from mechcad.model.solution import Solution
from tests.exported import report

MARKUP = """</title></script></pre><img src=x onerror="throw 1">$\\x$ {{ 7*7 }} 凸轮 '"""


@pytest.fixture(scope="module")
def cam():
    return mechcad.load("roller-cam").replace({"base_radius": 30}).build()


def with_solution(result, **changes):
    return Result(result.design, replace(result.solution, **changes), result.context)


def slide(page, share):
    page.locator("#slider").fill(str(round(share * int(page.get_attribute("#slider", "max")))))


def roller_centre(page):
    """In the picture's millimetres, with y up."""
    return page.evaluate("""() => {
        const roller = [...document.querySelectorAll(".body")].find((body) => body.textContent.trim() === "roller");
        const place = roller.transform.baseVal.consolidate().matrix;
        return [place.e, -place.f];
    }""")


def readings(page):
    return [float(text) for text in page.locator(".chart output").all_text_contents()]


def test_the_page_states_the_result_and_asks_for_nothing_else(page, cam, tmp_path):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    cam.export(tmp_path, ["html"])
    page.goto((tmp_path / "report.html").as_uri())
    assert asked == [(tmp_path / "report.html").as_uri()]
    assert not re.search(r"https?://", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert page.text_content("#verdict") == "all checks passed"
    assert tomllib.loads(page.text_content("#design pre")) == report(tmp_path)["design"]
    assert page.text_content("#figures [title=stroke_mm] dd") == "20 mm"
    assert page.locator("#checks .message").all_text_contents() == [check.message for check in cam.checks]
    titles = " ".join(page.locator(".chart figcaption").all_text_contents())
    assert all(word in titles for word in ("Lift", "Velocity", "Acceleration", "Jerk", "Pressure angle", "Curvature"))


def test_the_slider_moves_the_follower_by_the_cycloidal_law(page, cam):
    page.set_content(report_html(cam))
    for angle in (0, 112.5, 135, 200, 330):
        share = np.clip((angle - 90) / 90, 0, 1) - np.clip((angle - 270) / 90, 0, 1)
        lift = 20 * (share - np.sin(2 * np.pi * share) / (2 * np.pi))
        slide(page, angle / 360)
        assert float(page.text_content("#input")) == angle
        assert roller_centre(page) == pytest.approx([0, 40 + lift], abs=0.002)
        assert readings(page)[0] == pytest.approx(lift, abs=0.006)


def test_without_scripts_the_picture_shows_the_first_pose(page, cam):
    page.set_content(re.sub(r"(?s)<script.*?</script>", "", report_html(cam)))
    assert roller_centre(page) == pytest.approx([0, 40], abs=0.002)


def test_the_drawn_cam_touches_the_drawn_roller(page, cam):
    page.set_content(report_html(cam))
    for share in (0.1, 0.37, 0.85):
        slide(page, share)
        outline = page.evaluate("""() => {
            const cam = [...document.querySelectorAll(".body")].find((body) => body.textContent.trim() === "cam");
            const path = cam.querySelector(".solid"), place = cam.transform.baseVal.consolidate().matrix;
            const step = path.getTotalLength() / 600;
            const points = Array.from({ length: 600 }, (_, k) => path.getPointAtLength(k * step));
            return points.map((point) => point.matrixTransform(place)).map((point) => [point.x, -point.y]);
        }""")
        assert np.linalg.norm(np.subtract(outline, roller_centre(page)), axis=1).min() == pytest.approx(10, abs=0.01)


def test_play_turns_the_cam_once_in_six_seconds_and_pause_stops_it(page, cam):
    page.clock.install(time=0)
    page.set_content(report_html(cam))
    page.clock.pause_at(100)
    page.dispatch_event("#play", "click")
    page.clock.fast_forward(9000)
    assert float(page.text_content("#input")) == pytest.approx(180, abs=2)
    assert roller_centre(page)[1] == pytest.approx(60, abs=0.01)
    page.dispatch_event("#play", "click")
    paused = page.text_content("#input")
    page.clock.fast_forward(1000)
    assert (page.text_content("#input"), page.text_content("#play")) == (paused, "Play")


def test_a_click_on_a_plot_goes_to_the_input_of_the_tick_there(page, cam):
    page.set_content(report_html(cam))
    tick = page.locator(".chart").first.locator("text", has_text="135")
    tick.scroll_into_view_if_needed()
    box = tick.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] - 40)
    assert float(page.text_content("#input")) == pytest.approx(135, abs=1.5)
    assert page.locator(".cursor").first.bounding_box()["x"] == pytest.approx(box["x"] + box["width"] / 2, abs=1.5)


def test_the_scale_bar_is_true_when_zoomed_and_in_inches(page):
    design = mechcad.load("eccentric-cam").replace({"units": "inch"})
    page.set_content(report_html(design.build()))
    for _ in range(2):
        page.click("[aria-label='Zoom in']")
        length, unit = page.text_content("#scale").split()
        pixels = page.evaluate("document.getElementById('picture').getScreenCTM().a") * 25.4 * float(length)
        assert (page.locator("#scale").bounding_box()["width"], unit) == (pytest.approx(pixels, rel=0.01), "in")


def test_the_users_text_stays_text(page, cam):
    mechanism = cam.mechanism
    plot = mechanism.plots()[0]
    solution = replace(
        cam.solution,
        checks=[Check(MARKUP, "fail", MARKUP)],
        figures={MARKUP: MARKUP},
        tables={MARKUP: {MARKUP: np.array([MARKUP])}},
        parts=[replace(cam.parts["cam"], name=MARKUP)],
        mechanism=Mechanism(replace(mechanism.input, label=MARKUP), (), [replace(mechanism.bodies[0], name=MARKUP)]),
        plots=[replace(plot, title=MARKUP, series={MARKUP: plot.inputs})],
    )
    page.set_content(report_html(Result(cam.design.replace({"name": MARKUP}), solution, cam.context)))
    assert page.locator("img").count() == 0
    for place in ("h1", ".problem", "#figures dt", "#figures b", ".chart figcaption", ".chart .legend", ".parts"):
        assert MARKUP in page.text_content(place)
    assert page.text_content("#input") == "0.0"


def test_it_fits_a_phone_and_prints_without_its_controls(page, cam):
    page.set_viewport_size({"width": 340, "height": 700})
    page.set_content(report_html(with_solution(cam, figures={"a_very_long_name_" * 4 + "mm_s2": 1.5})))
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.emulate_media(media="print")
    assert page.is_visible("#picture")
    assert not page.is_visible("#play")
    assert page.pdf().startswith(b"%PDF")
    assert page.is_visible("#design pre")


def test_a_result_with_only_a_failed_check_has_a_report(page, cam):
    page.set_content(report_html(Result(cam.design, Solution([Check("closure", "fail", "it is open")]), cam.context)))
    assert (page.text_content("#verdict"), page.text_content(".problem")) == ("1 check failed", "it is open")


def test_plots_take_gaps_constants_and_falling_inputs(page, cam):
    inputs = np.linspace(360, 0, 361)
    plots = [
        Plot("Empty", "mm", inputs, {"a": np.full(361, np.nan)}),
        Plot("Gap", "mm", inputs, {"a": np.where(inputs < 100, np.inf, inputs)}),
        Plot("Constant", "", inputs + 1e-7, {"a": 2 + 1e-12 * np.sin(inputs)}),
    ]
    page.set_content(report_html(with_solution(cam, plots=plots, mechanism=replace(cam.mechanism, quantities=()))))
    assert page.locator(".chart output").all_text_contents() == ["none", "2.0000"]
    slide(page, 0.75)
    assert readings(page) == [270, 2]


def test_short_tables_are_shown_and_long_ones_are_not(page, cam):
    stack = {"part": np.array(["pin", "collar"]), "top_mm": np.array([2.5, np.nan])}
    page.set_content(report_html(with_solution(cam, tables={"stack": stack, "mill": {"x_mm": np.arange(500.0)}})))
    assert page.locator(".table :is(th, td)").all_text_contents() == ["part", "top (mm)", "pin", "2.5", "collar", ""]


def test_the_bytes_depend_on_neither_earlier_reports_nor_matplotlibs_style(cam):
    first = report_html(cam)
    report_html(with_solution(cam, plots=[Plot("Large", "mm", np.arange(9.0), {"a": np.arange(9) * 1e9}, (5.0,))]))
    with matplotlib.rc_context({"lines.marker": "o", "path.simplify": False}):
        assert report_html(cam) == first
        assert matplotlib.rcParams["lines.marker"] == "o"


def test_a_notebook_shows_results_that_play_apart_and_parts(page, cam):
    page.set_content(cam._repr_html_() * 2 + cam.parts["cam"]._repr_html_())
    first, second = (page.frame_locator("iframe").nth(k) for k in (0, 1))
    second.locator("#slider").fill("360")
    assert [frame.locator("#input").text_content() for frame in (first, second)] == ["0.0", "180.0"]
    assert "1 off, 80 × 80 mm" in part_html(replace(cam.parts["cam"], outline=Outline.circle(40, 3j)))
    width = page.evaluate("document.querySelector('.still path').getBBox().width")
    assert width == pytest.approx(np.ptp(cam.parts["cam"].contours[0].flattened(1e-3).real), abs=0.01)


@pytest.mark.parametrize(
    ("name", "value", "shown"),
    [
        ("max_jerk_mm_s3", 404259.3, ("max jerk", "404259", "mm/s³")),
        ("max_velocity_deg_rad", -0.0, ("max velocity", "0", "°/rad")),
        ("curvature_per_in", 0.25, ("curvature", "0.25", "1/in")),
        ("min_hollow_radius_mm", None, ("min hollow radius", "none", "")),
        ("center_x", 1.5, ("center x", "1.5", "mm")),
        ("teeth", 30, ("teeth", "30", "")),
        ("grashof", True, ("grashof", "yes", "")),
    ],
)
def test_figures_in_words(name, value, shown):
    row = figure_row(name, value)
    assert (row.label, row.value, row.unit) == shown
