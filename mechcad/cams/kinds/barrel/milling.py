"""The path of a cutter that lies along x, as the roller does, while a rotary axis turns the barrel.

A cutter of the roller's size follows the roller. Any other must also move sideways, in y, and can then be true
to the wall at only one radius; that is the middle one.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.milling import as_written, too_wide
from mechcad.cams.kinds.barrel.probing import nearest_approach
from mechcad.cams.kinds.barrel.unrolled import center_line
from mechcad.cams.kinds.barrel.wall import BarrelDrive
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import maximum
from mechcad.model.check import Check
from mechcad.model.output import Output
from mechcad.model.scene import Drawing
from mechcad.model.solution import Solution
from mechcad.model.units import Units


@dataclass(frozen=True, eq=False)
class _Pass:
    """The cutter's way along one wall."""

    drive: BarrelDrive
    cutter: float
    output: Output

    def axis(self, inputs: Array, order: int) -> Jet:
        """Its y + iz."""
        drive, lift = self.drive, self.drive.lift(inputs, order + 1)
        toward = drive.toward_wall(lift.derivative(), (drive.floor + drive.radius) / 2)
        return (lift + drive.rest) * 1j + toward * (drive.guide.radius - self.cutter)

    def rows(self) -> Array:
        """Inputs so close that straight moves between them hold half the tolerance, with one at every break."""
        breaks = self.drive.lift.breaks
        bend = maximum(lambda t: abs(self.axis(t, 2).d(2)), breaks).value
        per_degree = np.clip(np.ceil(np.radians(np.sqrt(bend / (4 * self.output.tolerance)))), 1, 200)
        return np.union1d(np.linspace(0, TURN, 360 * int(per_degree) + 1).round(11), breaks.round(11))

    def table(self) -> dict[str, Array]:
        rows = self.rows()
        axis = self.axis(rows, 0).value.round(9)
        return {"input_deg": np.degrees(rows).round(8), "cutter_y": axis.real, "cutter_z": axis.imag}

    def drawing(self, name: str) -> Drawing:
        heights = {"PATH": lambda t, order: self.axis(t, order).imag}
        if self.cutter != self.drive.guide.radius:
            heights["SIDEWAYS"] = lambda t, order: self.axis(t, order).real
        lines = {layer: center_line(self.drive, each, self.output.tolerance) for layer, each in heights.items()}
        return Drawing(name, {layer: (as_written(line, self.output),) for layer, line in lines.items()})

    def stock(self, points: Array) -> Array:
        """What the tabled path leaves at points of the walls; negative where it gouges."""
        table, reach = self.table(), 1.2 * max(self.drive.guide.radius, 2 * self.cutter)
        rows, axis = np.radians(table["input_deg"]), table["cutter_y"] + 1j * table["cutter_z"]
        return (
            nearest_approach(points, lambda t: np.interp(t % TURN, rows, axis), self.drive.feed.sense, reach)
            - self.cutter
        )


def milled(drives: Mapping[str, BarrelDrive], points: Array, cutter: float, output: Output, units: Units) -> Solution:
    """`drives` are by the names of their walls, and `points` lie on those walls as exported."""
    first = next(iter(drives.values()))
    half = first.guide.radius
    if abs(cutter - half) <= output.tolerance / 2:
        passes = {"mill": _Pass(first, half, output)}
    elif cutter > half and len(drives) > 1:
        return Solution([too_wide(cutter, half, units)])
    else:
        passes = {f"mill_{name}".rstrip("_"): _Pass(drive, cutter, output) for name, drive in drives.items()}
    stock = np.min([each.stock(points) for each in passes.values()], axis=0)
    return Solution(
        [_check(stock, half, 2 * output.tolerance, units)],
        drawings=[each.drawing(name) for name, each in passes.items()],
        tables={name: each.table() for name, each in passes.items()},
    )


def _check(stock: Array, half: float, allowed: float, units: Units) -> Check:
    cure = f"mill.cutter_radius = {half / units.millimetres:.7g} cuts the true wall"
    if (gouge := -float(stock.min())) > allowed:
        return Check(
            "gouge", "fail", f"the cutter gouges the wall by {units.length(gouge)}; {cure}", gouge, allowed, "mm"
        )
    if (left := float(stock.max())) > allowed:
        message = f"the cutter gouges nothing, but leaves up to {units.length(left)} on the wall; {cure}"
        return Check("gouge", "warn", message, left, allowed, "mm")
    message = "the cutter on its path reaches every wall, and gouges none"
    return Check("gouge", "pass", message, max(gouge, left), allowed, "mm")
