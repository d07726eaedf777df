"""A spatial linkage's figures, columns and plots."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import maxima
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.joints import BallJoint
from mechcad.spatial.kinematics import SpatialConfiguration, SpatialKinematics
from mechcad.spatial.measures import SpatialMeasures, transmission_angle
from mechcad.spatial.vectors import carried

_ANGLE_RATES = ("", "_velocity", "_acceleration")
_POINT_RATES = {1: "speed", 2: "acceleration"}
_SIGNS = str.maketrans({"_": "/", "2": "²"})


@dataclass(frozen=True, eq=False)
class TracedPoint:
    """A point whose motion is reported. `link` is the place of a link that carries it, if one does."""

    name: str
    position: Callable[[SpatialConfiguration], Jet]
    link: int | None
    marked: bool = False

    @classmethod
    def joints(cls, chain: SpatialChain) -> list[TracedPoint]:
        last = len(chain.joints) - 2
        links = [None if chain.levers and k == 1 else last if k >= last else max(k - 1, 0) for k in range(last + 2)]
        return [
            cls(joint.name, partial(SpatialConfiguration.center, joint=k), links[k])
            for k, joint in enumerate(chain.joints)
        ]

    @classmethod
    def on_link(cls, name: str, link: int, point: Array) -> TracedPoint:
        return cls(name, lambda pose: carried(pose.links[link], point), link, marked=True)


@dataclass(frozen=True, eq=False)
class SpatialDisplay:
    """Rates are per second at `rpm`, or without one per radian of input; always for a rising input."""

    movement: SpatialKinematics
    measures: SpatialMeasures
    points: Sequence[TracedPoint]
    rpm: float | None

    def _unit(self, quantity: str, order: int) -> str:
        return f"{quantity}_{'s' if self.rpm else 'rad'}{order if order > 1 else ''}" if order else quantity

    def _factor(self, order: int) -> float:
        return float((self.rpm * np.pi / 30 if self.rpm else 1) ** order)

    def moving(self) -> list[TracedPoint]:
        """The points that have a path."""
        pose, least = self.movement.pose(self.movement.breaks), 1e-9 * self.movement.chain.size
        return [point for point in self.points if np.ptp(point.position(pose).value, axis=0).max() > least]

    def figures(self) -> dict[str, Figure]:
        measures, chain = self.measures, self.movement.chain
        fastest = max(measures.greatest_ratio, -measures.least_ratio)
        return {
            "stroke_deg": None if measures.stroke is None else np.degrees(measures.stroke),
            "time_ratio": measures.time_ratio,
            "min_transmission_angle_deg": measures.transmission and np.degrees(measures.transmission.value),
            **{f"{chain.joints[k].name}_tilt_deg": np.degrees(tilt.worst.value) for k, tilt in measures.tilts.items()},
            "min_output_deg": np.degrees(measures.lowest.value),
            "max_output_deg": np.degrees(measures.highest.value),
            "min_ratio": measures.least_ratio,
            "max_ratio": measures.greatest_ratio,
            f"max_velocity_{self._unit('deg', 1)}": np.degrees(fastest) * self._factor(1),
            f"max_acceleration_{self._unit('deg', 2)}": np.degrees(measures.acceleration) * self._factor(2),
            **self._point_figures(),
            "closure_error_mm": measures.closure.value,
        }

    def _point_figures(self) -> dict[str, Figure]:
        figures: dict[str, Figure] = {}
        for point in (point for point in self.points if point.marked):

            def rates(inputs: Array, point: TracedPoint = point) -> list[Array]:
                position = point.position(self.movement.pose(inputs, 2))
                return [self._magnitude(position, order) for order in _POINT_RATES]

            for (order, rate), peak in zip(_POINT_RATES.items(), maxima(rates, self.movement.breaks, 256), strict=True):
                figures[f"max_{point.name}_{rate}_{self._unit('mm', order)}"] = peak.value
        return figures

    def _magnitude(self, position: Jet, order: int) -> Array:
        return np.asarray(np.linalg.norm(position.d(order), axis=1) * self._factor(order))

    def _angles(self, pose: SpatialConfiguration, order: int) -> dict[str, Array]:
        names = (pose.chain.joints[k].name for k in pose.chain.hinges)
        return {
            name: np.degrees(angle.d(order)) * self._factor(order)
            for name, angle in zip(names, pose.angles, strict=True)
        }

    def _tilts(self, pose: SpatialConfiguration) -> dict[str, Array]:
        return {
            pose.chain.joints[k].name: np.degrees(tilt.axes.at(pose.links[k - 1].value, pose.links[k].value))
            for k, tilt in self.measures.tilts.items()
        }

    def columns(self, inputs: Array) -> dict[str, Array]:
        """Those of motion.csv after the input, at inputs in degrees."""
        pose, columns = self.movement.pose(np.radians(inputs), 2), dict[str, Array]()
        for order, rate in enumerate(_ANGLE_RATES):
            angles = self._angles(pose, order).items()
            columns |= {f"{name}{rate}_{self._unit('deg', order)}": values for name, values in angles}
        if self.measures.transmission:
            columns["transmission_angle_deg"] = np.degrees(transmission_angle(pose))
        columns |= {f"{name}_tilt_deg": values for name, values in self._tilts(pose).items()}
        for point in self.points:
            position = point.position(pose)
            for order, rate in enumerate(("", "v", "a")):
                columns |= point_columns(point.name, position.d(order) * self._factor(order), rate)
            for order, rate in _POINT_RATES.items():
                columns[f"{point.name}_{rate}_{self._unit('mm', order)}"] = self._magnitude(position, order)
        return columns

    def plots(self, least_transmission: float) -> list[Plot]:
        movement = self.movement
        angles = np.linspace(movement.start, movement.end, 360 * int(np.clip(np.ceil(movement.cycles), 1, 4)) + 1)
        pose, inputs, plots = movement.pose(angles, 2), np.degrees(angles), []

        def plot(title: str, unit: str, series: dict[str, Array], limits: tuple[float, ...] = ()) -> None:
            if series:
                rounded = {name: values.round(9) for name, values in series.items()}
                plots.append(Plot(title, unit.translate(_SIGNS).replace("deg", "°"), inputs, rounded, limits))

        for order, title in enumerate(("Joint angles", "Angular velocities", "Angular accelerations")):
            plot(title, self._unit("deg", order), dict(list(self._angles(pose, order).items())[:0:-1]))
        if self.measures.transmission:
            transmission = {"transmission angle": np.degrees(transmission_angle(pose))}
            plot("Transmission angle", "deg", transmission, (least_transmission,))
        plot("Tilt of the balls", "deg", self._tilts(pose))
        positions = {point.name: point.position(pose) for point in self.moving()}
        for order, rate in _POINT_RATES.items():
            series = {name: self._magnitude(position, order) for name, position in positions.items()}
            plot(f"{rate.capitalize()}s of the points", self._unit("mm", order), series)
        return plots


def assembly_columns(chain: SpatialChain, assemblies: Array) -> dict[str, Array]:
    """Each way to put the chain together at input 0: its angles, and where its balls are."""
    angles = [Jet([column]) for column in assemblies.T]
    before, after = chain.halves(angles)
    columns = {"assembly": np.arange(len(assemblies))}
    columns |= {f"{chain.joints[k].name}_deg": np.degrees(a.value) for k, a in zip(chain.hinges, angles, strict=True)}
    for k in chain.places(BallJoint):
        link = before[-1] if k == chain.cut else after[0]
        columns |= point_columns(chain.joints[k].name, carried(link, chain.points[k]).value)
    return columns
