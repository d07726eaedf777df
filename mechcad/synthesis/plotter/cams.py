"""The plotter's two cams, each an ordinary disc cam design with its lift as a table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad.cams.design import DiscCam
from mechcad.cams.kinematics.follower_contact import contact_positions
from mechcad.cams.kinematics.followers import follower_guide
from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Function
from mechcad.geometry.periodic import TURN
from mechcad.geometry.shapes import spline
from mechcad.model.context import Context
from mechcad.model.mechanism import Mechanism
from mechcad.model.solution import Solution
from mechcad.synthesis.plotter.arms import SIDES, Arms
from mechcad.synthesis.plotter.timing import STEPS

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_ROWS = (360, 720, 1440, 2880, 5760)


@dataclass(frozen=True, eq=False)
class ArmAngleTable:
    """The arms' angles at even angles of the shaft, and the smooth motion through them."""

    angles: Array

    @classmethod
    def shortest(cls, arms: Arms, pens: Array, tolerance: float) -> ArmAngleTable:
        """With the fewest rows that keep the pen within the tolerance."""
        angles, turns = arms.angles(pens), TURN * np.arange(STEPS) / STEPS
        tables = [cls(angles[:, :: STEPS // rows]) for rows in _ROWS]
        return next((each for each in tables if abs(arms.pens(each(turns)) - pens).max() < tolerance), tables[-1])

    @cached_property
    def _both(self) -> Function:
        """The two angles as one complex number."""
        both = np.append(self.angles, self.angles[:, :1], axis=1).T @ [1, 1j]
        return spline(np.linspace(0, TURN, len(both)), both, periodic=True)

    def __call__(self, turns: Array) -> Array:
        found = self._both(turns % TURN, 0).value
        return np.array([found.real, found.imag])


def _mechanism(solution: Solution) -> Mechanism:
    assert solution.mechanism is not None  # a cam always has one
    return solution.mechanism


@dataclass(frozen=True, eq=False)
class PlotterCam:
    """`design` is in the user's units. The arm's angle and its position always add up to `offset`."""

    name: str
    design: DiscCam
    solution: Solution
    offset: float

    @classmethod
    def of(cls, number: int, arms: Arms, table: ArmAngleTable, tracer: CurveTracer, context: Context) -> PlotterCam:
        name, positions = f"cam{number + 1}", arms.positions(table.angles)
        lifts = np.degrees(positions[number] - positions[number].min()).round(9)
        points = np.column_stack([np.arange(len(lifts)) * 360 / len(lifts), lifts])
        keys: dict[str, Any] = {
            "name": name,
            "base_radius": round(max(abs(arms.rollers(positions)[number]).min() - tracer.plotter.roller, 0.5), 6),
            "follower": {
                "type": "roller",
                "radius": tracer.plotter.roller,
                "pivot": [arms.pivot * SIDES.item(number), 0],
                "arm": arms.roller_arm,
            },
            **tracer._shared_keys("pressure_angle"),
            "part": {
                "thickness": tracer.part.thickness,
                "bore": tracer.plotter.shaft,
                "bore_shape": "d",
                "timing_mark": True,
            },
            "motion": [{"law": "table", "error": 0, "points": points.tolist()}],
        }
        design = DiscCam._from_data(keys, scale=1 / context.units.millimetres)
        try:
            # With a context of its own, whose notes on reading the table are nothing to the user.
            solution = design._solution(Context(context.units))
        except DesignError:
            raise DesignError(
                "leaves no room for a cam between the shaft and the roller; make it larger", "plotter.pivot"
            ) from None
        position = np.radians(_mechanism(solution).table(1)["lift_deg"][0] + solution.figures["rest_angle_deg"])
        return cls(name, design, solution, float(position + table.angles[number, 0]))

    @property
    def mechanism(self) -> Mechanism:
        return _mechanism(self.solution)

    def ridden(self, turns: Array) -> Array:
        """The arm's angles, found by letting its roller down on to the exported outline."""
        guide = follower_guide(self.design._in_millimetres().follower)
        return np.asarray(self.offset - contact_positions(self.solution.parts[0].contours[0], guide, turns))

    @cached_property
    def motion(self) -> dict[str, Array]:
        return self.mechanism.table(self.design.output.samples)

    def text(self) -> str:
        return f"# One of the two cams of a curve tracer\n{self.design.to_toml()}"
