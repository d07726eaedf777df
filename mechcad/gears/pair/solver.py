"""Solves a pair of gears: from the motion to pitch curves, from those to teeth, and from those to checked parts."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError, GeometryError
from mechcad.gears.checks import Gearing, MeshChecks
from mechcad.gears.mesh import OVERRUN, GearMesh
from mechcad.gears.pair.bodies import Blank, Gear
from mechcad.gears.pair.display import PairDisplay
from mechcad.gears.pair.sizing import PairSizes, sized
from mechcad.gears.pair.sources import source_of
from mechcad.gears.rolling import MeshError
from mechcad.gears.spec import JAMMING_FORCE_ANGLE, MAX_TEETH
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import maximum
from mechcad.kit.mounting import ShaftMount
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.context import Context
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import Units, degrees

if TYPE_CHECKING:
    from mechcad.gears.design import GearPair

FORCE_ANGLE = 60.0
_LEAST_OMITTED = 6  # pitches that a range must leave unused, for a gear to be cut down to a sector


def solve_pair(design: GearPair, context: Context) -> Solution:
    sizes = sized(design, source_of(design, context), context)
    display = PairDisplay(sizes.drive, sizes.form.pressure_angle, design.rpm)
    force = _force_angle_check(display, design.limits.force_angle)
    figures: dict[str, Figure] = {"center_distance_mm": sizes.drive.distance, "module_mm": sizes.module}
    figures |= {**display.figures(), "max_force_angle_deg": force.value}
    if sum(design.profile_shift):
        figures["working_pressure_angle_deg"] = np.degrees(sizes.form.pressure_angle)
    motion, plots = display.columns(design.output.samples), display.plots(force.limit or FORCE_ANGLE)
    curves = _pitch_curves(sizes, design._counts)
    try:
        mesh = GearMesh.of(*curves, sizes.form, None if all(curve.closed for curve in curves) else sizes.drive.ends)
        gears = _gears(design, mesh, sizes, context.units)
        parts = gears[0].part, gears[1].part
        gearing = _gearing(display, design.limits.transmission_error, context.units)
        measured = MeshChecks(mesh, parts, design.limits, context.units, sizes.where, gearing)
        checks = [*measured.checks(), force, *_wall_check(gears)]
    except GeometryError as error:
        message = error.describe(sizes.where) if isinstance(error, MeshError) else str(error)
        return Solution([Check("teeth", "fail", message), force], figures, motion, (), display.scene(curves), plots)
    figures |= measured.figures()
    for gear, wheel in zip(gears, mesh.wheels, strict=True):
        figures |= {f"{gear.part.name}_{name}": value for name, value in _gear_figures(gear, wheel.count).items()}
    plots += display.measured_plots(measured)
    return Solution(checks, figures, motion, parts, display.scene(curves, parts), plots)


def _pitch_curves(sizes: PairSizes, teeth: tuple[int, int]) -> tuple[Curve, Curve]:
    """A gear that closes is whole, unless the range leaves enough of it unused."""
    drive, pitch, (first, last) = sizes.drive, sizes.form.pitch, sizes.drive.ends
    if last - first > (MAX_TEETH + 1e-6) * pitch:
        raise DesignError(f"passes {(last - first) / pitch:.0f} teeth, and the limit is {MAX_TEETH}", "range")

    def curve(body: Motion, count: float) -> Curve:
        if not drive.ratio.repeats:
            return drive.pitch_curve(body, drive.start, drive.end)
        if drive.endless or last - first > (count - _LEAST_OMITTED) * pitch:
            return replace(drive.pitch_curve(body, drive.anchor, drive.anchor + TURN * count / teeth[0]), closed=True)
        start, end = drive.angle_at(np.array([first - OVERRUN * pitch, last + OVERRUN * pitch])).value
        return drive.pitch_curve(body, start, end)

    return curve(drive.driver, teeth[0]), curve(drive.driven, np.inf if drive.slides else teeth[1])


def _gears(design: GearPair, mesh: GearMesh, sizes: PairSizes, units: Units) -> list[Gear]:
    rim = design.rim or 3 * sizes.module
    driver, driven = (
        Blank(name, teeth, design.part, own or ShaftMount(), design.limits.wall, rim, design.output, units)
        for name, teeth, own in zip(("driver", "driven"), mesh.wheels, (design.driver, design.driven), strict=True)
    )
    if design.arrangement == "internal":
        return [driver.wheel(), driven.ring()] if sizes.drive.ratio.mean < 1 else [driver.ring(), driven.wheel()]
    return [driver.wheel(), driven.rack() if design.arrangement == "rack" else driven.wheel()]


def _gearing(display: PairDisplay, limit: float | None, units: Units) -> Gearing:
    """The driven gear's pitch point moves square to the line of centres."""
    drive = display.drive

    def lever(s: Array) -> Array:
        angles = drive.angle_at(s).value
        arm = 1.0 if drive.slides else np.radians(drive.pole(angles).value - drive.distance)
        return np.asarray(arm * np.exp(-1j * drive.obliquity(angles)))

    return Gearing(display.unit, lever, limit * units.millimetres if limit and drive.slides else limit)


def _force_angle_check(display: PairDisplay, stated: float | None) -> Check:
    drive, limit = display.drive, stated or FORCE_ANGLE
    worst = maximum(display.force_angle, drive.ratio.breaks_between(drive.start, drive.end))
    within, jams = at_most(worst.value, limit), worst.value >= JAMMING_FORCE_ANGLE
    tilt = worst.value - np.degrees(display.pressure_angle)
    message = f"the driving force is at worst {worst.value:.3g}° off the driven gear's way"
    message += f", at {degrees(worst.at)}" * bool(tilt > 1e-4)
    message += f", {'within' if within else 'over'} the {'limit' if stated else 'rule of thumb'} of {limit:g}°"
    if not within:
        room = np.floor(10 * (limit - tilt)) / 10
        cure = f"pressure_angle ≤ {room:g} would pass" if room >= 14 else "let the ratio change more slowly there"
        message += f"{', and the gears jam' * jams}; {cure}"
    return Check("force_angle", status_of(within, hard=bool(stated) or jams), message, worst.value, limit, "deg")


def _gear_figures(gear: Gear, teeth: int) -> dict[str, Figure]:
    if gear.mounting is None:
        return {"teeth": teeth}
    arcs = gear.part.contours[0].arcs
    outer = abs(arcs.point(np.linspace(0, 1, 9)[:, None] * arcs.length)).max()
    return {"teeth": teeth, "outer_radius_mm": outer} | ({"bore_mm": gear.mounting.bore} if gear.mounting.bore else {})


def _wall_check(gears: list[Gear]) -> list[Check]:
    """The worse of the two gears'."""
    checks = [check for gear in gears if gear.mounting for check in gear.mounting.check(gear.part)]
    return sorted(checks, key=lambda check: (["fail", "warn", "pass"].index(check.status), check.value))[:1]
