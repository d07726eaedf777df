"""A pair's figures, columns, plots and scene."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.gears.checks import MeshChecks
from mechcad.gears.pair.kinematics import PairKinematics
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import grid, maximum
from mechcad.model.part import Part
from mechcad.model.scene import COLOURS, Body, Plot, Scene, Trace, moving
from mechcad.model.solution import Figure


@dataclass(frozen=True, eq=False)
class PairDisplay:
    """A rack's output is a length, and its ratio that length for each radian of the pinion."""

    drive: PairKinematics
    pressure_angle: float
    rpm: float | None

    @property
    def unit(self) -> str:
        return "mm" if self.drive.slides else "deg"

    @property
    def _ratio(self) -> str:
        return "ratio_mm_rad" if self.drive.slides else "ratio"

    def force_angle(self, angles: Array) -> Array:
        """In degrees, on whichever flank is the worse: either may have to drive, as when the load is slowed."""
        return np.asarray(np.degrees(self.pressure_angle + abs(self.drive.obliquity(angles))))

    def figures(self) -> dict[str, Figure]:
        drive = self.drive
        breaks = drive.ratio.breaks_between(drive.start, drive.end)
        scale = drive.distance if self.drive.slides else 1.0
        figures: dict[str, Figure] = {
            f"min_{self._ratio}": -maximum(lambda t: -drive.ratio(t).value, breaks).value * scale,
            f"max_{self._ratio}": maximum(lambda t: drive.ratio(t).value, breaks).value * scale,
            f"stroke_{self.unit}": float(np.ptp(self._columns(breaks[[0, -1]])[f"output_{self.unit}"])),
        }
        if self.rpm:
            for rate in (f"velocity_{self.unit}_s", f"acceleration_{self.unit}_s2"):
                figures[f"max_{rate}"] = maximum(lambda t, rate=rate: abs(self._columns(t)[rate]), breaks).value  # type: ignore[misc]
        return figures

    def columns(self, samples: int) -> dict[str, Array]:
        start, end = self._range
        inputs = start + np.arange(samples + 1) * (end - start) / samples
        return {"input_deg": inputs, **self._columns(np.radians(inputs))}

    def _columns(self, angles: Array) -> dict[str, Array]:
        output, pole = self.drive.output(angles, 2), self.drive.pole(angles).value
        moved = output if self.drive.slides else output * (180 / np.pi)
        columns = {f"output_{self.unit}": moved.value, self._ratio: output.d(1)}
        if self.rpm:
            columns[f"velocity_{self.unit}_s"] = moved.d(1) * (self.rpm * np.pi / 30)
            columns[f"acceleration_{self.unit}_s2"] = moved.d(2) * (self.rpm * np.pi / 30) ** 2
        columns["driver_radius_mm"] = abs(pole)
        if not self.drive.slides:
            columns["driven_radius_mm"] = abs(pole - self.drive.distance)
        return {**columns, "force_angle_deg": self.force_angle(angles)}

    def plots(self, force_angle_limit: float) -> list[Plot]:
        angles = grid([self.drive.start, self.drive.end], 720)
        inputs, columns = (
            np.degrees(angles).round(6),
            {name: each.round(9) for name, each in self._columns(angles).items()},
        )
        unit, per_radian = ("mm", "mm/rad") if self.drive.slides else ("°", "")
        return [
            Plot("Output", unit, inputs, {"output": columns[f"output_{self.unit}"]}),
            Plot("Speed ratio", per_radian, inputs, {"ratio": columns[self._ratio]}),
            Plot(
                "Angle of the driving force", "°", inputs, {"angle": columns["force_angle_deg"]}, (force_angle_limit,)
            ),
        ]

    def measured_plots(self, measured: MeshChecks) -> list[Plot]:
        angles = self.drive.angle_at(measured.run.s).value
        shown = angles <= self.drive.end + 1e-9
        inputs, errors = (
            np.degrees(angles[shown]),
            np.where(np.isfinite(measured.transmission_errors), measured.transmission_errors, np.nan),
        )
        # The driver's forward flanks push the way that the pitch point moves through space, against rising s.
        series = {"driving": errors[0, shown], "overrunning": errors[1, shown]}
        play = np.where(np.isfinite(measured.run.play), measured.run.play, np.nan)[shown]
        view = np.nanmin(play, initial=0), 1.2 * np.nanmax(play, initial=0.01)
        return [
            Plot("Play", "mm", inputs, {"play": play}, view=view),
            Plot("Transmission error", self.unit.replace("deg", "°"), inputs, series),
        ]

    def scene(self, curves: Sequence[Curve], parts: Sequence[Part | None] = (None, None)) -> Scene:
        """The pitch curves, on their gears if those could be made."""
        drive, bodies = self.drive, []
        for k, (name, motion) in enumerate({"driver": drive.driver, "driven": drive.driven}.items()):
            first, last = (curves[k].start, curves[k].end) if curves[k].closed else drive.ends
            turns = np.ptp(drive.angle_at(np.array([first, last])).value) / TURN
            line = Contour.polyline(curves[k](np.linspace(first, last, int(np.clip(360 * turns, 360, 7200)))))
            bodies.append(Body(name, parts[k], moving(motion), COLOURS[k], (line,)))
        pole = Trace("pitch point", lambda inputs: drive.pole(np.radians(inputs)).value + 0j, path=False)
        return Scene(tuple(bodies), (pole,), *self._range, label="Driver angle", repeats=drive.endless)

    @property
    def _range(self) -> tuple[float, float]:
        return round(math.degrees(self.drive.start), 9), round(math.degrees(self.drive.end), 9)
