"""The quantities of a spatial linkage, from which its columns, its plots and most of its figures follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.model.input import Axis
from mechcad.model.mechanism import Mechanism
from mechcad.model.quantity import Quantity, values_only
from mechcad.model.solution import Figure
from mechcad.model.units import ANGLE, RATIO
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.measures import SEARCH_SAMPLES, SpatialMeasures, tilt_angle
from mechcad.spatial.points import TracedPoint
from mechcad.spatial.transmission import transmission_angle

_ANGLE_PLOTS = ("Joint angles", "Angular velocities", "Angular accelerations")  # by the order of the derivative
_MAGNITUDES = {1: ("speed", "Speeds of the points"), 2: ("acceleration", "Accelerations of the points")}


def ground_axis(chain: SpatialChain, joint: int) -> Axis:
    """The axis of the first joint or the last."""
    return Axis(tuple(chain.points[joint].tolist()), tuple(chain.axes[joint].tolist()))


def output_angle(kinematics: SpatialKinematics) -> Quantity:
    """The angle of the last joint, which can drive another mechanism."""
    chain = kinematics.chain
    return Quantity(chain.joints[-1].name, ANGLE, kinematics.joint_angle(-1), axis=ground_axis(chain, -1))


def declare_quantities(
    kinematics: SpatialKinematics, measures: SpatialMeasures, points: Sequence[TracedPoint], transmission_limit: float
) -> list[Quantity]:
    """In the order of the columns and of the figures. `transmission_limit` is in degrees."""
    quantities = _joint_angles(kinematics)
    if measures.min_transmission_angle:
        function = values_only(lambda inputs: transmission_angle(kinematics.configuration(inputs)))
        angle = Quantity("transmission_angle", ANGLE, function)
        quantities.append(angle.plotted("Transmission angle", limits=[transmission_limit]))
    for ball, tilt in measures.tilts.items():
        name = kinematics.chain.joints[ball].name
        function = values_only(partial(tilt_angle, kinematics, ball, tilt.axes))
        quantities.append(Quantity(f"{name}_tilt", ANGLE, function).plotted("Tilt of the balls", name))
    quantities += _output_rates(kinematics)
    for point in points:
        quantities += _point_quantities(point)
    return quantities


def _joint_angles(kinematics: SpatialKinematics) -> list[Quantity]:
    """Every revolute's angle, then every velocity, then every acceleration. The input's own are not plotted."""
    chain = kinematics.chain
    angles = [
        Quantity(chain.joints[joint].name, ANGLE, kinematics.joint_angle(k)) for k, joint in enumerate(chain.revolutes)
    ]
    driver, *driven = angles
    quantities = []
    for order, title in enumerate(_ANGLE_PLOTS):
        quantities.append(driver.rate(order))
        quantities += [angle.rate(order).plotted(title, angle.name) for angle in driven]
    return quantities


def _output_rates(kinematics: SpatialKinematics) -> list[Quantity]:
    """These give only figures, since the last joint has its own columns."""
    output = output_angle(kinematics)

    def speed_ratio(inputs: Array, order: int) -> Jet:
        return kinematics.joint_angle(-1)(inputs, order + 1).derivative()

    rates = [
        Quantity("ratio", RATIO, speed_ratio).with_extremes("min", "max"),
        output.rate(1, "velocity").with_extremes("peak"),
        output.rate(2, "acceleration").with_extremes("peak"),
    ]
    return [rate.without_column() for rate in rates]


def _point_quantities(point: TracedPoint) -> list[Quantity]:
    """A point's position, velocity and acceleration, and the magnitudes of the last two."""
    position = Quantity.point(point.name, point.path)
    quantities = [position, position.rate(1), position.rate(2)]
    for order, (word, title) in _MAGNITUDES.items():
        magnitude = position.rate(order).magnitude(f"{point.name}_{word}")
        if point.moves:
            magnitude = magnitude.plotted(title, point.name)
        if point.is_marked:
            magnitude = magnitude.with_extremes("max")
        quantities.append(magnitude)
    return quantities


def motion_figures(mechanism: Mechanism, kinematics: SpatialKinematics, measures: SpatialMeasures) -> dict[str, Figure]:
    """The figures that were measured for the checks and the paths, and the extremes that the quantities ask for."""
    stroke = measures.stroke
    transmission = measures.min_transmission_angle
    figures: dict[str, Figure] = {
        "stroke_deg": None if stroke.size is None else np.degrees(stroke.size),
        "time_ratio": stroke.time_ratio,
        "min_transmission_angle_deg": None if transmission is None else np.degrees(transmission.value),
    }
    for ball, tilt in measures.tilts.items():
        figures[f"{kinematics.chain.joints[ball].name}_tilt_deg"] = np.degrees(tilt.maximum.value)
    figures["min_output_deg"] = np.degrees(measures.min_output.value)
    figures["max_output_deg"] = np.degrees(measures.max_output.value)
    # Rates repeat, so only the first cycle is searched, and most densely where the joints move fast.
    spans = kinematics.search_spans
    first_cycle = replace(mechanism.input, start=spans[0], end=spans[-1], breaks=spans)
    figures |= replace(mechanism, input=first_cycle).figures(SEARCH_SAMPLES)
    figures["closure_error_mm"] = measures.max_closure_error.value
    return figures
