"""Builds the two-cam plotter of a curve, and measures its pen with the rollers riding on the exported cams."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion
from mechcad.kit.bom import kit_tables
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.model.check import advised
from mechcad.model.context import Context
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Body, Plot, Scene, Trace, moving
from mechcad.model.solution import Figure, Solution
from mechcad.synthesis.plotter.arms import ArmLimits, Arms, size_arms
from mechcad.synthesis.plotter.cams import ArmAngleTable, PlotterCam
from mechcad.synthesis.plotter.checks import cam_checks, riding_check, size_checks, transmission_check
from mechcad.synthesis.plotter.kit import PlotterKit
from mechcad.synthesis.plotter.timing import Timing

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_PRESSURE_ANGLE = 35.0
_CAM_FIGURES = ("base_radius_mm", "outer_radius_mm", "stroke_deg", "max_pressure_angle_deg")


def solve_plotter(curve: Curve, design: CurveTracer, context: Context) -> Solution:
    tolerance, sizes = design.output.tolerance, KitSizes.of(design.part, context.units)
    if design.plotter.roller <= sizes.pin / 2 + sizes.lip / 2:
        least = context.units.length(sizes.pin / 2 + sizes.lip / 2)
        raise DesignError(f"must be more than {least}, to hold its pin; or use a smaller part.pin", "plotter.roller")
    timing = Timing.along(curve, tolerance)
    arms = size_arms(timing.points, design.plotter, _needs(design, sizes), context.units)
    table = ArmAngleTable.shortest(arms, timing.points, tolerance)
    cams = [PlotterCam.of(number, arms, table, design, context) for number in range(2)]
    transmission = transmission_check(arms.transmission_angle(table.angles), design.limits.transmission_angle)
    solution = Solution(
        [*cam_checks(cams), transmission, *size_checks(arms, timing, context.units)],
        {"mechanism": "two-cam", "stops": timing.stops, **_figures(arms, table, cams)},
        _columns(arms, table, cams),
        plots=_plots(arms, table, cams),
        documents={f"{cam.name}.toml": cam.text() for cam in cams},
    )
    if not all(cam.solution.parts for cam in cams):
        return solution
    kit = PlotterKit(arms, table, cams, design.plotter, sizes, design.output)
    accuracy = riding_check(curve, arms, table, cams, design, context)
    clash = advised(
        kit.clash_check(context.units), "use a larger plotter.pivot or plotter.arm, or a smaller part.width"
    )
    pen = Trace("pen", lambda inputs: arms.pens(table(np.radians(inputs))))
    return replace(
        solution,
        checks=[accuracy, *solution.checks, clash],
        figures={"mechanism": "two-cam", "curve_error_mm": accuracy.value, **solution.figures},
        parts=kit.stack.parts,
        scene=Scene(
            tuple(
                Body(b.name, b.part, moving(b.motion, b.z), b.colour)
                for b in kit.stack.bodies()
                if isinstance(b.motion, Motion)
            ),
            (pen,),
            label="Shaft angle",
        ),
        tables=kit_tables(kit.stack),
    )


def _needs(design: CurveTracer, sizes: KitSizes) -> ArmLimits:
    stated, limits = design.plotter, design.limits
    return ArmLimits(
        np.radians(limits.pressure_angle or _PRESSURE_ANGLE),
        np.radians(limits.transmission_angle or TRANSMISSION_ANGLE),
        1.1 * (0.75 * stated.shaft + sizes.lip + sizes.clearance + max(stated.roller, sizes.width / 2)),
    )


def _figures(arms: Arms, table: ArmAngleTable, cams: list[PlotterCam]) -> dict[str, Figure]:
    return {
        "error_gain": arms.gain(table.angles),
        "shaft_x": arms.shaft.real,
        "shaft_y": arms.shaft.imag,
        "pivot_mm": arms.pivot,
        "arm_mm": arms.length,
        "rod_mm": arms.rod,
        "min_transmission_angle_deg": np.degrees(arms.transmission_angle(table.angles)),
        **{f"{cam.name}_{name}": cam.solution.figures[name] for cam in cams for name in _CAM_FIGURES},
    }


def _columns(arms: Arms, table: ArmAngleTable, cams: list[PlotterCam]) -> dict[str, Array]:
    inputs = cams[0].motion["input_deg"]
    angles = table(np.radians(inputs))
    columns = {"input_deg": inputs, **point_columns("pen", arms.pens(angles))}
    for n, (cam, angle, elbow) in enumerate(zip(cams, angles, arms.elbows(angles), strict=True), 1):
        columns |= {f"arm{n}_deg": np.degrees(angle), **point_columns(f"elbow{n}", elbow)}
        columns |= {f"{cam.name}_{name}": cam.motion[name] for name in ("lift_deg", "pressure_angle_deg")}
    return columns


def _plots(arms: Arms, table: ArmAngleTable, cams: list[PlotterCam]) -> list[Plot]:
    inputs = np.linspace(0, 360, 1441)
    pens = arms.pens(table(np.radians(np.append(inputs, 360.25) - 0.125)))
    plots = [Plot("Pen speed", "mm/rad", inputs, {"pen": abs(np.diff(pens)) / np.radians(0.25)})]
    for first, second in zip(*(cam.mechanism.plots() for cam in cams), strict=True):
        if first.title in ("Lift", "Acceleration", "Pressure angle"):
            series = (np.interp(inputs, each.inputs, next(iter(each.series.values()))) for each in (first, second))
            plots.append(replace(first, inputs=inputs, series=dict(zip(("cam1", "cam2"), series, strict=True))))
    return plots
