import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.integrate import cumulative_trapezoid
from scipy.special import fresnel

import mechcad
from tests.exported import check, contours

CIRCLE = {"type": "circle", "radius": 50}


def chain(guide, *links, **keys):
    return mechcad.FrenetChain(guide=guide, links=links, **keys).build()


def point(result, name):
    return result.motion[f"{name}x"] + 1j * result.motion[f"{name}y"]


def test_a_link_on_a_clothoid_follows_the_fresnel_integrals():
    result = chain({"type": "natural", "curvature": "pi*s/100^2", "length": 150}, {"length": 10, "angle": 90})
    s = result.motion["s_mm"]
    sine, cosine = fresnel(s / 100)
    assert point(result, "B_") == approx(100 * (cosine + 1j * sine) + 10j * np.exp(0.5j * np.pi * (s / 100) ** 2))


def test_the_normals_of_an_ellipse_envelop_its_evolute(tmp_path):
    result = chain({"type": "ellipse", "a": 50, "b": 30}, {"length": 100, "angle": 90})
    result.export(tmp_path, ["dxf"])
    (drawn,) = contours(tmp_path / "drawing.dxf", "AB_envelope")
    t = np.linspace(0, 2 * np.pi, 4001)
    evolute = shapely.linestrings(1600 / 50 * np.cos(t) ** 3, 1600 / 30 * np.sin(t) ** 3)
    assert shapely.distance(shapely.points(drawn.real, drawn.imag), evolute).max() < 0.001
    assert (np.ptp(drawn.real), np.ptp(drawn.imag)) == approx((3200 / 50, 3200 / 30), abs=0.002)
    assert len(contours(tmp_path / "drawing.dxf", "AB_positions")) == 72
    assert (tmp_path / "drawing.svg").exists()


def test_a_short_link_touches_only_part_of_its_envelope(tmp_path):
    # On a circle the contact lies sin(0.02 s) / 0.04 along the link: from 0 to 12.5 for a sixth of the way round.
    link = {"length": 12.5, "angle": "0.02*s"}
    assert check(chain(CIRCLE, link), "AB_envelope").value == approx(100 / 6, abs=1e-4)
    assert check(chain(CIRCLE, {**link, "extend": [12.5, 0]}), "AB_envelope").value == approx(100 / 3, abs=1e-4)


def test_the_second_link_is_measured_along_the_path_of_the_first():
    links = {"length": "20 + 5*sin(s/25)", "angle": "0.01*s"}, {"length": 8, "angle": "s/30", "points": {"P": [4, 3]}}
    result = chain(CIRCLE, *links, output={"samples": 20_000})
    s = result.motion["s_mm"]
    b = 50 * np.exp(0.02j * s) + (20 + 5 * np.sin(s / 25)) * 1j * np.exp(0.03j * s)
    velocity = np.gradient(b, s, edge_order=2)
    heading = velocity / abs(velocity) * np.exp(1j * cumulative_trapezoid(abs(velocity), s, initial=0) / 30)
    assert point(result, "C_") == approx(b + 8 * heading, abs=1e-4)
    assert point(result, "P_") == approx(b + (4 + 3j) * heading, abs=1e-4)
    assert point(result, "C_v")[1:-1] == approx(np.gradient(point(result, "C_"), s)[1:-1], abs=1e-4)


def test_rates_at_a_stated_speed_and_whole_turns_at_any_sampling():
    result = chain(CIRCLE, {"length": 25, "angle": "0.03*s"}, laps=2, speed=100, output={"samples": 2})
    assert result.motion["AB_frame_deg_s"] == approx(np.degrees(2))
    assert result.motion["AB_relative_deg_s"] == approx(np.degrees(3))
    assert result.motion["AB_deg"] == approx([90, 990, 1890])
    assert result.figures["repeats"]
    assert not chain(CIRCLE, {"length": 25, "angle": "0.03*s"}).figures["repeats"]


def test_a_link_that_only_translates_has_no_envelope():
    result = chain(CIRCLE, {"length": 25, "angle": "-0.02*s"})
    assert np.isnan(result.motion["AB_envelope_x"]).all()
    assert check(result, "AB_envelope").status == "warn"


def test_a_cusp_in_a_guiding_path_is_reported():
    cycloid = {"length": 10, "angle": "-pi/2 - s/10"}
    result = chain({"type": "line"}, cycloid, {"length": 5, "angle": 90}, range=[0, 100])
    assert result.figures["B_path_length_mm"] == approx(80 + 40 * (1 - np.cos((10 - 2 * np.pi) / 2)))
    assert "62.83 mm" in check(result, "continuity").message
    assert np.isfinite(point(result, "C_")).all()


def test_formulas_are_in_the_units_of_the_design():
    inches = chain({"type": "circle", "radius": 2}, {"length": "1 + s/10", "angle": "s/2"}, units="inch")
    s = inches.motion["s_in"]
    assert point(inches, "B_") == approx(2 * np.exp(0.5j * s) + (1 + s / 10) * 1j * np.exp(1j * s))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"guide": {"type": "line"}}, "range"),
        ({"guide.length": 100, "laps": 2}, "laps"),
        ({"guide.length": 100, "range": [0, 120]}, "range"),
        ({"links.0.length": "25 - s"}, "links.0.length"),
        ({"links.0.angle": "1/(s - 10)"}, "links.0.angle"),
        ({"links.0.angle": "t"}, "links.0.angle"),
        ({"links.0.points": {"B": [1, 1]}}, "links.0.points"),
        ({"links": [{"length": 50, "angle": 90}, {"length": 5, "angle": 0}]}, "links.1"),
    ],
)
def test_bad_input_names_its_key(changes, key):
    with pytest.raises(mechcad.DesignError) as error:
        mechcad.load("spinning-link").replace(changes).build()
    assert error.value.key == key
