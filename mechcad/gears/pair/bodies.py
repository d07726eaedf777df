"""The bodies behind the teeth: whole wheels, sectors on a hub, rings and racks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.rolling import MeshError
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.geometry import shapes
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.geometry.periodic import TURN
from mechcad.kit.mounting import Mounting, ShaftMount
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.units import Units, degrees


@dataclass(frozen=True, eq=False)
class Gear:
    """A finished gear. A rack has no mounting."""

    part: Part
    mounting: Mounting | None


@dataclass(frozen=True, eq=False)
class Blank:
    """What one gear is cut from. `own` holds the keys of its own table, which is `name`; `shared`, those of both."""

    name: str
    teeth: GearTeeth
    shared: ShaftMount
    own: ShaftMount
    wall: float | None
    rim: float
    output: Output
    units: Units

    def wheel(self) -> Gear:
        """Whole, or a sector whose ends lead down to a hub round its holes."""
        room = float(abs(self.teeth.root_points).min())
        mounting = self._mounting(self._overridden(self.shared), room)
        if self.teeth.pitch.curve.closed:
            return Gear(mounting.part(self.name, self.teeth.outline, self.output), mounting)
        hub = mounting.wheel.hub
        reach = max((float(abs(rim.flattened(0.01)).max()) for rim in mounting.rims()), default=0.0)
        radius = min(max(reach + 1.5 * mounting.wall, hub.diameter / 2 + 0.5 if hub else 0, room / 4), 0.98 * room)
        ends, swept = self._ends()
        leans = np.minimum(np.arccos(radius / abs(ends)), (TURN - abs(swept)) / 3) * np.sign(swept)
        feet = radius * np.exp(1j * (np.angle(ends) + leans * [-1, 1]))
        outline = self._closed(ends, feet, np.sign(swept) * TURN - swept - leans.sum())
        return Gear(mounting.part(self.name, outline, self.output), mounting)

    def ring(self) -> Gear:
        """Whole or a sector, with a round outside that takes in its bolts."""
        wheel = self._overridden(
            ShaftMount(thickness=self.shared.thickness, bore=0, timing_mark=self.shared.timing_mark)
        )
        self._refuse("ring", {"thickness", "bolts", "timing_mark"})
        mounting, inner = self._mounting(wheel, np.inf), float(abs(self.teeth.root_points).max())
        radius = inner + self.rim
        if bolts := wheel.bolts:
            if bolts.circle < (least := 2 * (inner + mounting.wall) + bolts.diameter):
                problem = f"must be at least {self.units.at_least(least)}, to leave a wall behind the ring's teeth"
                raise DesignError(problem, f"{self.name}.bolts.circle")
            radius = max(radius, bolts.circle / 2 + bolts.diameter / 2 + max(mounting.wall, bolts.diameter / 2))
        if self.teeth.pitch.curve.closed:
            outline, holes, toward = Outline.circle(radius), (self.teeth.outline, *mounting.holes), 1j
        else:
            ends, swept = self._ends()
            outline, holes = self._closed(ends, radius * ends / abs(ends), -swept), mounting.holes
            toward = complex(np.sign(self.teeth.pitch.curve(0.0).real))
        marks = (Contour.polyline(toward * (radius - self.rim * np.array([0.8, 0.2]))),) * wheel.timing_mark
        return Gear(Part(self.name, self.output, outline, holes, wheel.thickness, marks=marks), mounting)

    def rack(self) -> Gear:
        """With a straight back, on the +x side."""
        self._refuse("rack", {"thickness", "timing_mark"})
        wheel, floor = self._overridden(self.shared), self.teeth.root_points
        back = floor.real.max() + self.rim
        corners = np.array([floor[-1], back + 1j * floor[-1].imag, back + 1j * floor[0].imag, floor[0]])
        outline = Outline([*self.teeth.edge, Contour.polyline(corners).curve()])
        marks = (Contour.polyline(back - self.rim * np.array([0.8, 0.2])),) * wheel.timing_mark
        return Gear(Part(self.name, self.output, outline, thickness=wheel.thickness, marks=marks), None)

    def _overridden(self, wheel: ShaftMount) -> ShaftMount:
        return wheel.model_copy(update={key: getattr(self.own, key) for key in self.own.model_fields_set})

    def _refuse(self, body: str, allowed: set[str]) -> None:
        if others := sorted(self.own.model_fields_set - allowed):
            raise DesignError(f"means nothing on a {body}; leave it out", f"{self.name}.{others[0]}")

    def _mounting(self, wheel: ShaftMount, room: float) -> Mounting:
        try:
            return Mounting.of(wheel, self.wall, self.units, room)
        except DesignError as error:
            path = error.key.split(".")[1:]
            table = self.name if path[0] in self.own.model_fields_set else "part"
            raise DesignError(error.problem, ".".join([table, *path])) from None

    def _ends(self) -> tuple[Array, float]:
        """Of an open edge, and the angle that it sweeps about the axis."""
        floor = self.teeth.root_points
        swept = float(np.angle(floor[1:] / floor[:-1]).sum())
        if abs(swept) > TURN - 0.02:
            problem = f"with its end teeth the {self.name} sector would span {degrees(abs(swept))}"
            raise MeshError(problem, advice="shorten the range, or use more teeth")
        return floor[[0, -1]], swept

    def _closed(self, ends: Array, feet: Array, sweep: float) -> Outline:
        """The edge, a line from each of its ends to a foot, and an arc about the axis from the last to the first."""
        lines = shapes.segment(ends[1], feet[1]), shapes.segment(feet[0], ends[0])
        return Outline([*self.teeth.edge, lines[0], shapes.arc(0, feet[1], sweep), lines[1]])
