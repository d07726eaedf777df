"""Solves a pair of gears: from the motion to pitch curves, from those to teeth, and from those to checked parts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError, GeometryError
from mechcad.gears.checks import Gearing, MeshChecks
from mechcad.gears.form import MOST_TEETH, Counts, ToothForm
from mechcad.gears.limits import FORCE_ANGLE, JAMMING_FORCE_ANGLE
from mechcad.gears.mesh import OVERRUN, Mesh
from mechcad.gears.pair.bodies import Blank, Gear
from mechcad.gears.pair.corners import eased
from mechcad.gears.pair.display import Display
from mechcad.gears.pair.drive import Drive
from mechcad.gears.pair.sources import Source, source_of
from mechcad.gears.rolling import MeshError
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion
from mechcad.geometry.search import maximum
from mechcad.geometry.shapes import TURN
from mechcad.model.check import Check, at_most, judged
from mechcad.model.context import Context
from mechcad.model.part import Part
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import Units, degrees
from mechcad.model.wheel import Wheel

if TYPE_CHECKING:
    from mechcad.gears.design import GearPair

_LEAST_OMITTED = 6  # pitches that a range must leave unused, for a gear to be cut down to a sector
_MODULES = (0.02, 200.0)  # the least and the greatest, in millimetres


@dataclass(frozen=True, eq=False)
class _Pair:
    drive: Drive
    module: float
    form: ToothForm

    def where(self, s: float) -> str:
        """The input, within the driver's first turn or its range."""
        drive = self.drive
        first, last = drive.rolled(np.array([drive.start, drive.end]))
        rolled = np.array((s + 1e-6) % last if drive.endless else np.clip(s, first, last))
        return degrees(float(drive.angle_at(rolled).value))


def solve_pair(design: GearPair, context: Context) -> Solution:
    pair = _sized(design, source_of(design, context), context)
    display = Display(pair.drive, pair.form.pressure_angle, design.rpm)
    force = _force_angle_check(display, design.limits.force_angle)
    sizes: dict[str, Figure] = {"center_distance_mm": pair.drive.distance, "module_mm": pair.module}
    figures = {**sizes, **display.figures(), "max_force_angle_deg": force.value}
    if sum(design.profile_shift):
        figures["working_pressure_angle_deg"] = np.degrees(pair.form.pressure_angle)
    motion, plots = display.columns(design.output.samples), display.plots(force.limit or FORCE_ANGLE)
    try:
        mesh = _mesh(pair, design._counts)
        gears = _gears(design, mesh, pair, context.units)
        parts = gears[0].part, gears[1].part
        gearing = _gearing(display, design.limits.transmission_error, context.units)
        measured = MeshChecks(mesh, parts, design.limits, context.units, pair.where, gearing)
        checks = [*measured.checks(), force, *_wall_check(gears)]
    except GeometryError as error:
        placed = isinstance(error, MeshError) and np.isfinite(error.at)
        message = error.worded(pair.where(error.at)) if isinstance(error, MeshError) and placed else str(error)
        return Solution([Check("teeth", "fail", message), force], figures, motion, plots=plots)
    figures |= measured.figures()
    for gear, wheel in zip(gears, mesh.wheels, strict=True):
        figures[f"{gear.part.name}_teeth"] = wheel.count
        if gear.mounting:
            figures[f"{gear.part.name}_outer_radius_mm"] = _outer_radius(gear.part)
        if gear.mounting and gear.mounting.bore:
            figures[f"{gear.part.name}_bore_mm"] = gear.mounting.bore
    return Solution(checks, figures, motion, parts, display.scene(measured), plots + display.measured_plots(measured))


def _sized(design: GearPair, source: Source, context: Context) -> _Pair:
    """Each pitch curve is π × module × teeth long, which ties the module to the centre distance."""
    ratio, units, teeth = source.ratio, context.units, design._counts[0]
    if not ratio.repeats and design._counts[0] != design._counts[1]:
        raise DesignError(f"sectors that never close share their pitches; write teeth = {teeth}", "teeth")
    if design.arrangement == "internal":
        _require_one_ring(source)
    start, end = np.radians(design.range or (0, 360)) if ratio.repeats else ratio.breaks[[0, -1]]
    drive = Drive(
        design.arrangement,
        ratio,
        start,
        end,
        endless=ratio.repeats and not (design.range or design.arrangement == "rack"),
    )
    if (smooth := eased(drive, teeth, source.key, context)) is not ratio:
        drive = replace(drive, ratio=smooth)
    counts = _whole_counts(drive, teeth)
    in_modules = np.pi * teeth * design._spread(counts) / drive.pace.total
    module = _module(design, source, in_modules, units)
    return _Pair(drive.resized(module * in_modules), module, design._form(module, units, counts))


def _require_one_ring(source: Source) -> None:
    least, most = source.ratio.extremes
    if source.key == "teeth" and least.value == 1:
        raise DesignError("a ring needs more teeth than the gear inside it, and best 8 more at least", "teeth")
    if least.value < 1.0001 and most.value > 0.9999:
        raise DesignError(
            f"a ring always turns more slowly than the gear inside it, but this ratio runs from {least.value:.4g} at "
            f'{degrees(least.at)} to {most.value:.4g}; keep it to one side of 1, or use arrangement = "external"',
            source.key,
        )


def _whole_counts(drive: Drive, teeth: int) -> Counts:
    if drive.slides:
        return None
    first, second = teeth * TURN / drive.ratio.span, teeth * TURN / drive.ratio.total
    if drive.arrangement == "external":
        return first, second
    return (first, -second) if first < second else (-first, second)


def _module(design: GearPair, source: Source, in_modules: float, units: Units) -> float:
    """`in_modules` is the centre distance over the module."""
    distance = source.distance if design.center_distance == "auto" else design.center_distance
    if design.module != "auto":
        module, key = design.module, "module"
        if design.center_distance != "auto" and abs(module * in_modules - design.center_distance) > 1e-3:
            raise DesignError(
                f'this module gives {units.length(module * in_modules)}; write module = "auto" to keep '
                f"this distance, which makes the module {units.length(design.center_distance / in_modules)}",
                "center_distance",
            )
    elif distance is None:
        raise DesignError("is missing; give the module, or else a center_distance", "module")
    else:
        module, key = distance / in_modules, "module" if design.center_distance == "auto" else "center_distance"
    if not _MODULES[0] <= module <= _MODULES[1]:
        low, high = map(units.length, _MODULES)
        raise DesignError(f"the module would be {units.length(module)}, and must lie between {low} and {high}", key)
    return module


def _mesh(pair: _Pair, teeth: tuple[int, int]) -> Mesh:
    """A gear that closes is whole, unless the range leaves enough of it unused."""
    drive, pitch = pair.drive, pair.form.pitch
    first, last = drive.rolled(np.array([drive.start, drive.end])).tolist()
    if last - first > (MOST_TEETH + 1e-6) * pitch:
        raise DesignError(f"passes {(last - first) / pitch:.0f} teeth, and the limit is {MOST_TEETH}", "range")
    if not drive.ratio.repeats:
        driver, driven = (drive.pitch_curve(body, drive.start, drive.end) for body in (drive.driver, drive.driven))
        return Mesh.of(driver, driven, pair.form)

    def curve(body: Motion, count: float) -> Curve:
        if drive.endless or last - first > (count - _LEAST_OMITTED) * pitch:
            return replace(drive.pitch_curve(body, drive.anchor, drive.anchor + TURN * count / teeth[0]), closed=True)
        return drive.pitch_curve(
            body, *drive.angle_at(np.array([first, last]) + OVERRUN * pitch * np.array([-1, 1])).value
        )

    driver, driven = curve(drive.driver, teeth[0]), curve(drive.driven, np.inf if drive.slides else teeth[1])
    return Mesh.of(driver, driven, pair.form, None if driver.closed and driven.closed else (first, last))


def _gears(design: GearPair, mesh: Mesh, pair: _Pair, units: Units) -> list[Gear]:
    rim = design.rim or 3 * pair.module
    driver, driven = (
        Blank(name, teeth, design.part, own or Wheel(), design.limits.wall, rim, design.output, units)
        for name, teeth, own in zip(("driver", "driven"), mesh.wheels, (design.driver, design.driven), strict=True)
    )
    if design.arrangement == "internal":
        return [driver.wheel(), driven.ring()] if pair.drive.ratio.mean < 1 else [driver.ring(), driven.wheel()]
    return [driver.wheel(), driven.rack() if design.arrangement == "rack" else driven.wheel()]


def _gearing(display: Display, limit: float | None, units: Units) -> Gearing:
    """The driven gear's pitch point moves square to the line of centres."""
    drive, slides = display.drive, display.unit == "mm"

    def lever(s: Array) -> Array:
        angles = drive.angle_at(s).value
        arm = 1.0 if slides else np.radians(drive.pole(angles).value - drive.distance)
        return np.asarray(arm * np.exp(-1j * drive.obliquity(angles)))

    return Gearing(display.unit, lever, limit * units.millimetres if limit and slides else limit)


def _force_angle_check(display: Display, stated: float | None) -> Check:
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
    return Check("force_angle", judged(within, binding=bool(stated) or jams), message, worst.value, limit, "deg")


def _outer_radius(part: Part) -> float:
    arcs = part.contours[0].arcs
    return float(abs(arcs.point(np.linspace(0, 1, 9)[:, None] * arcs.length)).max())


def _wall_check(gears: list[Gear]) -> list[Check]:
    """The worse of the two gears'."""
    checks = [check for gear in gears if gear.mounting for check in gear.mounting.check(gear.part)]
    return sorted(checks, key=lambda check: (["fail", "warn", "pass"].index(check.status), check.value))[:1]
