"""A chain as a mechanism, whose input is the distance of joint A along the guide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.calculus import evaluate_at, share_last_result
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.motion import Motion
from mechcad.geometry.periodic import TURN, Cycle
from mechcad.geometry.search import sample_parameters
from mechcad.linkages.frenet.chain import FrenetLink, point_paths
from mechcad.linkages.frenet.guide import ChainGuide
from mechcad.model.body import COLOURS, Body, Trace
from mechcad.model.input import Input
from mechcad.model.mechanism import Mechanism
from mechcad.model.quantity import Quantity, values_only
from mechcad.model.units import ANGLE, LENGTH

_CLOSING_GAP = 1e-5  # mm; a path whose ends are nearer than this is closed
_FIRST_TRACE_COLOUR = 3  # so that the first paths differ in colour from the first links


@dataclass(frozen=True, eq=False)
class _ByDistance:
    """Turns functions of the guide's parameter into functions of the input."""

    parameter: Function
    cycle: Cycle

    def __call__(self, function: Function, gain: float = 0.0) -> Function:
        """If the motion repeats, the new function takes any input, and each period adds `gain` to it."""

        def by_distance(distances: Array, order: int) -> Jet:
            return evaluate_at(function, self.parameter(distances, order).truncated(order))

        return self.cycle.extend(by_distance, gain, keep_end=True)


def chain_mechanism(links: Sequence[FrenetLink], guide: ChainGuide, speed: float) -> Mechanism:
    """The outputs are the links' angles, from the guide outward."""
    paths = point_paths(links)
    travel = Input(
        LENGTH,
        guide.start,
        guide.end,
        "Distance along the guide",
        name="s",
        repeats=all(_is_closed(path) for path in paths.values()),
        speed=speed,
        breaks=guide.distances(links[-1].breaks),
        dead_points=tuple(guide.distances(guide.path.breaks)[guide.at_cusp(guide.path.breaks)].tolist()),
    )
    by_distance = _ByDistance(share_last_result(guide.parameter), travel.cycle)
    positions = {name: by_distance(path.jet) for name, path in paths.items()}
    points = [Quantity.point(name, position) for name, position in positions.items()]

    quantities = [each for point in points for each in (point, point.rate(1), point.rate(2))]
    bodies = []
    outputs = []
    for k, link in enumerate(links):
        angle = by_distance(link.angle, gain=TURN * round(link.rotation / TURN))
        motion = Motion.of(positions[link.first_joint], angle, travel.breaks)
        bodies.append(Body(link.name, None, motion, COLOURS[k % len(COLOURS)], lines=_link_lines(link)))
        outputs.append(Quantity(link.name, ANGLE, angle))
        quantities += _link_quantities(link, outputs[-1], by_distance)
    quantities += [point.rate(1).magnitude(point.name).plotted("Speed").without_column() for point in points]

    traces = [
        _trace(name, position, COLOURS[k % len(COLOURS)])
        for k, (name, position) in enumerate(positions.items(), _FIRST_TRACE_COLOUR)
    ]
    return Mechanism(travel, quantities, bodies, outputs=outputs, traces=traces)


def _is_closed(path: Curve) -> bool:
    first, last = path(sample_parameters(path.breaks)[[0, -1]])
    return bool(abs(last - first) < _CLOSING_GAP)


def _link_quantities(link: FrenetLink, angle: Quantity, by_distance: _ByDistance) -> list[Quantity]:
    def distance(t: Array, order: int) -> Jet:
        return link.frenet_frame(t, order)[1]

    def tangent_angle(t: Array, order: int) -> Jet:
        return link.frenet_frame(t, order)[0].angle

    def relative_angle(t: Array, order: int) -> Jet:
        return evaluate_at(link.relative_angle, distance(t, order))

    name = link.name
    tangent = Quantity(f"{name}_frame", ANGLE, by_distance(tangent_angle))
    relative = Quantity(f"{name}_relative", ANGLE, by_distance(relative_angle))
    return [
        Quantity(f"{name}_s", LENGTH, by_distance(distance, gain=link.path.length)),
        angle.plotted("Angle"),
        angle.rate(1, name).plotted("Angular velocity"),
        angle.rate(2, name),
        tangent.rate(1, tangent.name),
        relative.rate(1, relative.name),
        Quantity.point(f"{name}_envelope", by_distance(values_only(link.contact_point))),
        Quantity(f"{name}_contact", LENGTH, by_distance(values_only(link.contact_distance))),
    ]


def _trace(name: str, position: Function, colour: str) -> Trace:
    return Trace(name, lambda distances: position(distances, 0).value, colour)


def _link_lines(link: FrenetLink) -> tuple[Contour, ...]:
    """The link, with a branch to each tracing point. One whose length varies is shown at its longest."""
    behind, beyond = link.spec.extend
    tip = link.pose_and_length(sample_parameters(link.breaks), 0)[1].value.max() + beyond
    branches = [Contour.polyline([np.clip(x, -behind, tip), complex(x, y)]) for x, y in link.spec.points.values()]
    return Contour.polyline([-behind, tip]), *branches
