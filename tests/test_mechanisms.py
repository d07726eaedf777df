"""What every kind promises as a mechanism and as a result, tried on each template."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import mechcad
from mechcad.catalogue import templates
from mechcad.geometry.jet import Jet
from mechcad.model.input import Input
from mechcad.model.units import ANGLE

FRACTIONS = np.array([0.0731, 0.3119, 0.5437, 0.8713])


def inputs_of(mechanism):
    own = mechanism.animated_input
    return own.start + FRACTIONS * (own.end - own.start)


def assert_same_columns(found, expected):
    assert list(found) == list(expected)
    for name, column in expected.items():
        assert found[name] == approx(column, rel=1e-6, abs=1e-6, nan_ok=True), name


def assert_at_gives_the_rows_of_the_table(result):
    rows = [21, 7, 13]
    first = next(iter(result.motion.values()))
    assert_same_columns(result.at(first[rows]), {name: column[rows] for name, column in result.motion.items()})
    if not result.mechanism.input.repeats:
        with pytest.raises(mechcad.MechcadError, match="outside the motion"):
            result.at(first.max() + 1)


def assert_outputs_carry_their_derivatives(mechanism):
    at, step = inputs_of(mechanism), 1e-5
    for output in mechanism.outputs:
        jet, before, after = (output.function(at + shift, 2) for shift in (0, -step, step))
        for order in (1, 2):
            difference = (after.d(order - 1) - before.d(order - 1)) / (2 * step)
            assert jet.d(order) == approx(difference, rel=1e-3, abs=1e-5), output.name


def assert_a_body_moves_on_each_axis(mechanism):
    at = inputs_of(mechanism)
    coordinates = [(mechanism.input, at), *((each, each.function(at, 0).value) for each in mechanism.outputs)]
    placements = [body.placement(at) for body in mechanism.bodies]
    displacements = [each @ np.linalg.inv(each[0]) for each in placements]
    for joint, values in coordinates:
        if joint.axis is None:
            continue
        point, steps = np.array(joint.axis.point), np.outer(values - values[0], joint.axis.direction)
        expected = np.tile(np.eye(4), (len(at), 1, 1))
        if joint.dimension == ANGLE:
            expected[:, :3, :3] = Rotation.from_rotvec(steps).as_matrix()
            steps = point - expected[:, :3, :3] @ point
        expected[:, :3, 3] = steps
        assert any(np.allclose(each, expected, atol=1e-5) for each in displacements), joint.name


def assert_a_repeating_motion_takes_any_input(mechanism):
    own, at = mechanism.animated_input, inputs_of(mechanism)
    for later in (at + 2 * own.cycle.length, at - own.cycle.length) if own.repeats else ():
        for output in mechanism.outputs:
            assert output.function(later, 1).d(1) == approx(output.function(at, 1).d(1), abs=1e-5), output.name
        for body in mechanism.bodies:
            assert body.placement(later)[:, :3, 3] == approx(body.placement(at)[:, :3, 3], abs=1e-4), body.name


def assert_a_shaft_can_drive_it(mechanism):
    """The shaft rocks the input about the middle of its range."""
    own = mechanism.animated_input
    middle, swing = (own.start + own.end) / 2, 0.4 * (own.end - own.start)
    shaft = Input(ANGLE, 0, 2 * np.pi, "Shaft angle", repeats=True, speed=2.0)
    driven = mechanism.driven_by(lambda t, order: Jet.variable(t, order).sin() * swing + middle, shaft)
    angles = 2 * np.pi * FRACTIONS
    inputs = middle + swing * np.sin(angles)
    for before, after in zip(mechanism.outputs, driven.outputs, strict=True):
        expected = before.function(inputs, 1).d(1) * swing * np.cos(angles)
        assert after.function(angles, 1).d(1) == approx(expected, abs=1e-7)
    for before, after in zip(mechanism.bodies, driven.bodies, strict=True):
        assert after.placement(angles) == approx(before.placement(inputs), abs=1e-7)
    assert len(driven.table(8)) == len(mechanism.table(8))


def assert_it_pickles(result):
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.design, copy.checks, copy.figures) == (result.design, result.checks, result.figures)
    inputs = next(iter(result.motion.values()))[[3, 20]]
    assert_same_columns(copy.at(inputs), result.at(inputs))
    assert {name: len(points) for name, points in copy.curves.items()} == {
        name: len(points) for name, points in result.curves.items()
    }
    assert list(copy.parts) == list(result.parts)


@pytest.mark.parametrize("name", templates())
def test_a_template_is_a_mechanism_that_can_drive_and_be_driven(name):
    result = mechcad.load(name).build()
    mechanism = result.mechanism
    assert_at_gives_the_rows_of_the_table(result)
    assert_outputs_carry_their_derivatives(mechanism)
    assert_a_body_moves_on_each_axis(mechanism)
    assert_a_repeating_motion_takes_any_input(mechanism)
    assert_a_shaft_can_drive_it(mechanism)
    assert mechanism.outputs or not mechanism.bodies
    assert result.curves and all(np.isfinite(points).any() for points in result.curves.values())
    assert_it_pickles(result)
