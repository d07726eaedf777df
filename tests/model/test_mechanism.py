"""The shared model, on a Scotch yoke whose every value is known in closed form."""

import numpy as np
import pytest
from pytest import approx

from mechcad.errors import GeometryError
from mechcad.geometry.calculus import constant, share_last_result
from mechcad.geometry.jet import Jet
from mechcad.geometry.motion import Motion
from mechcad.geometry.periodic import TURN, Cycle
from mechcad.model.body import Body, Trace
from mechcad.model.input import RPM, Input
from mechcad.model.mechanism import Mechanism
from mechcad.model.quantity import Dynamic, Quantity, values_only
from mechcad.model.stroke import Stroke
from mechcad.model.units import ANGLE, FORCE, LENGTH

CRANK = 20.0
MASS = 2.0


def pin(t, order):
    return Jet.variable(t, order).cis() * CRANK


def travel(t, order):
    return pin(t, order).real


def inertia_force(crank):
    return MASS * (crank.cos() * CRANK).d(2) / 1000


def yoke(**input):
    slide, point = Quantity("slide", LENGTH, travel), Quantity.point("pin", pin)
    quantities = [
        slide.plotted("Travel").with_extremes("min", "max"),
        slide.rate(1).plotted("Velocity", "yoke", limits=[5]).with_extremes("peak"),
        slide.rate(2, "acceleration").with_extremes("peak", bounded=False),
        point.with_extremes("size"),
        point.rate(1),
        point.rate(1).magnitude("pin_speed").without_column().plotted("Velocity"),
        Quantity("force", FORCE, Dynamic(inertia_force)),
    ]
    body = Body("yoke", None, Motion.of(lambda t, order: travel(t, order) + 0j, constant(0.0), [0, TURN]), z=3)
    crank = Input(ANGLE, **{"start": 0, "end": TURN, "label": "Crank angle", "repeats": True, **input})
    return Mechanism(crank, quantities, [body], outputs=[slide], traces=[Trace("pin", lambda t: pin(t, 0).value)])


def test_one_declaration_gives_columns_with_their_units():
    table = yoke(speed=30 * RPM).table(8)
    t = np.radians(table["input_deg"])
    assert list(table) == [
        *("input_deg", "slide_mm", "slide_velocity_mm_s", "acceleration_mm_s2"),
        *("pin_x", "pin_y", "pin_vx", "pin_vy", "force_N"),
    ]
    assert table["input_deg"].tolist() == list(range(0, 361, 45))
    assert table["acceleration_mm_s2"] == approx(-CRANK * np.pi**2 * np.cos(t))
    assert table["pin_vy"] == approx(CRANK * np.pi * np.cos(t))
    assert yoke().table(8)["slide_velocity_mm_rad"] == approx(-CRANK * np.sin(t))


def test_extremes_are_exact_and_an_unbounded_one_has_no_value():
    figures = yoke(start=0.3, end=0.3 + TURN, speed=30 * RPM).figures()
    assert figures.pop("max_acceleration_mm_s2") is None
    assert figures == approx(
        {
            "min_slide_mm": -CRANK,
            "max_slide_mm": CRANK,
            "max_slide_velocity_mm_s": CRANK * np.pi,
            "pin_width_mm": 2 * CRANK,
            "pin_height_mm": 2 * CRANK,
        },
        abs=1e-10,
    )


def test_quantities_with_one_title_share_a_plot():
    position, velocity = yoke(speed=30 * RPM).plots()
    assert (position.unit, velocity.unit, velocity.limits) == ("mm", "mm_s", (5,))
    assert list(velocity.series) == ["yoke", "pin speed"]
    assert velocity.series["pin speed"] == approx(CRANK * np.pi)
    assert position.series["slide"] == approx(CRANK * np.cos(np.radians(position.inputs)), abs=1e-6)


def test_a_plot_keeps_every_series():
    quantities = [Quantity(f"slide{k}", LENGTH, travel).plotted("Travel") for k in range(12)]
    (plot,) = Mechanism(Input(ANGLE, 0, TURN, "Angle"), quantities).plots()
    assert len(plot.series) == 12


def test_rates_follow_the_chain_rule_behind_a_varying_ratio():
    def law(t, order):
        angle = Jet.variable(t, order)
        return angle * 2 + angle.sin() * 0.4

    shaft = Input(ANGLE, 0, TURN, "Shaft angle", repeats=True, speed=3.0)
    driven = yoke(speed=99.0, breaks=np.array([1.0])).driven_by(law, shaft)
    table = driven.table(12)
    t = np.radians(table["input_deg"])
    angle, velocity, acceleration = 2 * t + 0.4 * np.sin(t), 3 * (2 + 0.4 * np.cos(t)), -9 * 0.4 * np.sin(t)
    expected = -CRANK * (np.cos(angle) * velocity**2 + np.sin(angle) * acceleration)
    assert table["acceleration_mm_s2"] == approx(expected)
    assert table["force_N"] == approx(MASS * expected / 1000)
    assert driven.bodies[0].placement(t)[:, :3, 3] == approx(np.c_[CRANK * np.cos(angle), 0 * t, 0 * t + 3])
    assert driven.traces[0].points(t) == approx(CRANK * np.exp(1j * angle))
    assert law(driven.input.breaks, 0).value == approx([0, 1, TURN, TURN + 1, 2 * TURN])


def test_a_drive_may_not_leave_the_range_of_a_motion_that_does_not_repeat():
    with pytest.raises(GeometryError, match="crank angle outside its range"):
        yoke(end=2.0, repeats=False).driven_by(Jet.variable, Input(ANGLE, 0, TURN, "Shaft angle"))


def test_there_is_no_rate_at_a_dead_point_and_no_value_out_of_reach():
    table = yoke(repeats=False, dead_points=(np.pi / 2,), reaches=lambda t: t < 4).table(4)
    assert np.isnan(table["pin_vx"]).tolist() == [False, True, False, True, True]
    assert np.isnan(table["slide_mm"]).tolist() == [False, False, False, True, True]


def test_quantities_share_one_solution():
    orders = []
    solved = share_last_result(lambda t, order: orders.append(order) or pin(t, order))
    x = Quantity("x", LENGTH, lambda t, order: solved(t, order).real)
    y = Quantity("y", LENGTH, values_only(lambda t: solved(t, 0).value.imag))
    table = Mechanism(Input(ANGLE, 0, TURN, "Angle"), [y, x, x.rate(2)]).table(4)
    assert orders == [2]
    assert table["y_mm"] == approx([0, CRANK, 0, -CRANK, 0], abs=1e-12)


def test_the_stroke_of_an_offset_slider_crank():
    crank, rod, offset = 20, 70, 15

    def slider(t, order):
        angle = Jet.variable(t, order)
        return angle.cos() * crank + (rod**2 - (angle.sin() * crank - offset) ** 2).sqrt()

    stroke = Stroke.of(slider, Cycle(0, TURN), 512)
    outer, inner = np.arcsin(offset / (rod + crank)), np.arcsin(offset / (rod - crank))
    assert stroke.limit_positions == approx([outer, np.pi + inner])
    assert stroke.size == approx((rod + crank) * np.cos(outer) - (rod - crank) * np.cos(inner))
    assert stroke.time_ratio == approx((np.pi + inner - outer) / (np.pi - inner + outer))
    assert Stroke.of(travel, Cycle(0, TURN), 512).limit_positions == approx([0, np.pi], abs=1e-9)
    assert Stroke.of(Jet.variable, Cycle(0, TURN), 512).size is None
