"""The quantities of a solved linkage: each position and its rates, the transmission angles and the input torque."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.linkages.chain import GROUND, PlanarChain, SliderJoint
from mechcad.linkages.curves import LinkLocus, centrodes_and_envelopes
from mechcad.linkages.design import Linkage
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.linkages.transmission import TransmissionAngles
from mechcad.model.body import COLOURS
from mechcad.model.check import Limit
from mechcad.model.quantity import Quantity, values_only
from mechcad.model.units import ANGLE, FORCE, LENGTH, TORQUE

_MM_PER_METRE = 1000
_MAX_PLOTTED_JOINTS = len(COLOURS)  # a linkage may have hundreds, and their lines could not be told apart
_OUTPUT_PLOTS = ("Output position", "Output velocity", "Output acceleration")


@dataclass(frozen=True, eq=False)
class LinkageAnalysis:
    """What a design asks to know about its linkage's motion."""

    design: Linkage
    kinematics: LinkageKinematics

    @property
    def chain(self) -> PlanarChain:
        return self.kinematics.chain

    @cached_property
    def transmission(self) -> TransmissionAngles:
        return TransmissionAngles(self.kinematics)

    @property
    def transmission_limit(self) -> Limit:
        return Limit.minimum("deg", stated=self.design.limits.transmission_angle, rule_of_thumb=TRANSMISSION_ANGLE)

    @cached_property
    def loci(self) -> list[LinkLocus]:
        return centrodes_and_envelopes(self.design, self.kinematics)

    @cached_property
    def traced_joints(self) -> list[str]:
        """Those in `trace`. The default is the joints that only slots hold, else the marked points, else the last."""
        if self.design.trace is not None:
            return list(dict.fromkeys(self.design.trace))
        chain = self.chain
        moving = chain.moving_joints
        in_slots_only = [joint for joint in moving if not any(joint in places for places in chain.links.values())]
        marked = [joint for joint in moving if len(chain.links_at(joint)) == 1]
        return in_slots_only or marked or moving[-1:]

    @cached_property
    def output(self) -> Quantity | None:
        """The angle of the output link, or the travel of the output slider."""
        name = self.chain.output
        if name is None:
            return None
        return self._angles[name] if name in self._angles else self._travels[self.chain.slider_of(name)]

    def outputs(self) -> list[Quantity]:
        """The main output, and then every other angle and travel but the input."""
        angles = [angle for link, angle in self._angles.items() if link != self.chain.driver]
        travels = [self._travels[slider] for slider in self.chain.free_sliders]
        main = [self.output] if self.output else []
        return list(dict.fromkeys([*main, *angles, *travels]))

    def quantities(self) -> list[Quantity]:
        """In the order of their columns."""
        return [
            *(quantity for order in range(3) for quantity in self._positions_or_rates(order)),
            *self._transmission_angles(),
            *self._input_effort(),
            *(Quantity.point(locus.name, values_only(locus.points)) for locus in self.loci),
            *(quantity for joint in self.traced_joints for quantity in self._size_and_speed(joint)),
        ]

    @cached_property
    def _points(self) -> dict[str, Quantity]:
        return {joint: Quantity.point(joint, partial(self.kinematics.point, joint)) for joint in self.chain.joints}

    @cached_property
    def _angles(self) -> dict[str, Quantity]:
        return {
            link: Quantity(link, ANGLE, partial(self.kinematics.angle, link), axis=self.chain.axis_of(link))
            for link in self.chain.moving_links
        }

    @cached_property
    def _travels(self) -> dict[SliderJoint, Quantity]:
        """A joint that has two sliders has its travels named after the links that carry the guides."""
        joints = [slider.joint for slider in self.chain.sliders]
        travels = {}
        for slider in self.chain.sliders:
            stem = slider.joint if joints.count(slider.joint) == 1 else f"{slider.joint}_{slider.on}"
            travel = partial(self.kinematics.travel, slider)
            travels[slider] = Quantity(f"{stem}_travel", LENGTH, travel, axis=slider.axis)
        return travels

    def _positions_or_rates(self, order: int) -> list[Quantity]:
        """Each point, angle and travel (0), their velocities (1), or their accelerations (2)."""
        points = [point for joint, point in self._points.items() if not order or joint not in self.chain.links[GROUND]]
        quantities = []
        for position in (*points, *self._angles.values(), *self._travels.values()):
            quantity = position.rate(order) if order else position
            if position is self.output:
                quantity = quantity.plotted(_OUTPUT_PLOTS[order], str(self.chain.output))
            quantities.append(quantity)
        return quantities

    def _transmission_angles(self) -> list[Quantity]:
        """The least of all is a column, and each joint's own is a line in the plot."""
        transmission = self.transmission
        if not transmission.joints:
            return []
        quantities = [Quantity("transmission_angle", ANGLE, values_only(transmission.least))]
        for joint in transmission.joints[:_MAX_PLOTTED_JOINTS]:
            angle = Quantity(f"{joint}_transmission_angle", ANGLE, values_only(partial(transmission.at_joint, joint)))
            angle = angle.plotted("Transmission angle", joint, [self.transmission_limit.value])
            quantities.append(angle.without_column())
        return quantities

    def _input_effort(self) -> list[Quantity]:
        if not self.design.loads:
            return []
        word, dimension = ("force", FORCE) if self.chain.driving_slider else ("torque", TORQUE)
        effort = Quantity(f"input_{word}", dimension, values_only(self._balancing_effort))
        return [effort.plotted(f"Input {word}", word).with_extremes("peak", bounded=not self.kinematics.dead_points)]

    def _balancing_effort(self, inputs: Array) -> Array:
        """The torque or force at the input that balances the loads, by the principle of virtual work."""
        configuration = self.kinematics.configuration(inputs, 1)
        work = np.zeros(np.shape(inputs))  # newton millimetres, for each radian or millimetre of the input
        for load in self.design.loads:
            if load.joint is not None and load.force is not None:
                work += (configuration.points[load.joint].d(1) * complex(*load.force).conjugate()).real
            elif load.link is not None and load.torque is not None:
                turn = configuration.turns[load.link]
                work += _MM_PER_METRE * load.torque * (turn.d(1) * turn.value.conj()).imag
        effort = -work if self.chain.driving_slider else -work / _MM_PER_METRE
        return np.where(self.kinematics.input.at_dead_point(inputs), np.nan, effort)

    def _size_and_speed(self, joint: str) -> list[Quantity]:
        point = self._points[joint].without_column()
        speed = point.rate(1).magnitude(f"{joint}_speed").without_column()
        if joint in self.traced_joints[:_MAX_PLOTTED_JOINTS]:
            speed = speed.plotted("Speed", joint)
        return [point.with_extremes("size"), speed.with_extremes("max", bounded=not self.kinematics.dead_points)]
