"""The checks of two toothed wheels, as exported, in their rolling motion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.gears.mesh import GearMesh
from mechcad.gears.spec import ToothLimits
from mechcad.gears.teeth.batch import linspace_rows
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.gears.tooth_contact import ContactIntervals, MeshSimulation, has_long_period
from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme
from mechcad.model.check import Check, Limit, advised, at_most, status_of
from mechcad.model.part import Part
from mechcad.model.solution import Figure
from mechcad.model.units import Units

# The rules of thumb. The thicknesses are in modules.
_MIN_CONTACT_RATIO = 1.0
_MIN_TIP_THICKNESS = 0.2
_MIN_ROOT_THICKNESS = 0.8

_ROOT_SAMPLES = 25  # along the upper half of a root profile, where a tooth is narrowest
_THICKNESS_DECIMALS = 3  # thicknesses that agree to these are equal, so the first of identical teeth is reported


@dataclass(frozen=True, eq=False)
class ErrorMeasure:
    """How transmission error is measured, and the limit on it. By default it is a slip along the pitch curves.

    `displacement` gives, at each `s`, how far the second wheel's pitch point moves for one `unit` of that wheel's own
    motion. It is a complex number, with the common tangent as the x axis.
    """

    unit: str = "mm"
    displacement: Callable[[Array], Array] = lambda s: np.ones(len(s))
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class MeshChecks:
    """Measures and judges two exported parts. `where` names a place in the motion, from the distance rolled."""

    mesh: GearMesh
    parts: tuple[Part, Part]
    limits: ToothLimits
    units: Units
    where: Callable[[float], str]
    error_measure: ErrorMeasure = ErrorMeasure()

    def checks(self) -> list[Check]:
        return [
            self._check_interference(),
            self._check_backlash(),
            self._check_transmission_error(),
            self._check_contact_ratio(),
            self._check_tip_thickness(),
            self._check_root_thickness(),
            self._report_undercut(),
        ]

    def figures(self) -> dict[str, Figure]:
        return {
            "min_contact_ratio": self._intervals.min_contact_ratio.value,
            "min_play_mm": self.simulation.backlash.min(),
            "max_play_mm": self.simulation.backlash.max(),
            f"transmission_error_{self.error_measure.unit}": abs(self.transmission_errors).max(),
            "min_tip_thickness_mm": min(each.value for each in self._tip_thicknesses),
            "min_root_thickness_mm": min(each.value for each in self._root_thicknesses),
        }

    @cached_property
    def simulation(self) -> MeshSimulation:
        return MeshSimulation.run(self.mesh, self.parts, self._intervals.lapse_poses)

    @cached_property
    def transmission_errors(self) -> Array:
        """How far the second wheel can move beyond its half of the backlash: a row for each way, at each pose."""
        displacement = self.error_measure.displacement(self.simulation.s)
        closing_rate = abs((self.simulation.normals.conj() * displacement).real)
        return np.asarray(self._excess_gaps / closing_rate)

    @property
    def _excess_gaps(self) -> Array:
        return np.asarray(self.simulation.gaps - self.mesh.form.flank_gap)

    @cached_property
    def _intervals(self) -> ContactIntervals:
        return ContactIntervals.of(self.mesh)

    @property
    def _gap_tolerance(self) -> float:
        """How much the tolerances of the two outlines may add to a gap, or take from it."""
        return sum(part.output.tolerance for part in self.parts)

    @property
    def _contact_lapses(self) -> bool:
        """Whether the contact ratio is under 1. Its own check then covers the extra backlash and error that follow."""
        return self._intervals.min_contact_ratio.value < 1

    @property
    def _contact_advice(self) -> str:
        """What would raise the contact ratio."""
        if any(wheel.roots.is_undercut.any() for wheel in self.mesh.wheels):
            return "more teeth or a larger pressure_angle would reduce the undercut, and so lengthen the contact"
        if any(wheel.tips.is_relieved.any() for wheel in self.mesh.wheels):
            return "more teeth on the concave wheel or a larger pressure_angle would reduce its tip relief"
        return "a larger addendum or less profile_shift would lengthen the contact"

    def _check_interference(self) -> Check:
        length = self.units.length
        gap = self.simulation.min_gap
        tolerance = self._gap_tolerance
        if gap.value < -tolerance:
            finding = f"the wheels overlap by {length(-gap.value)} or more at {self.where(gap.at)}"
            advice = "a smaller addendum, a larger pressure_angle, or a ring with more teeth would clear them"
            return advised(Check("interference", "fail", finding, gap.value, -tolerance, "mm"), advice)
        finding = "the outlines never overlap"
        if has_long_period(self.mesh):
            finding += " in one turn of the larger wheel, whose later turns meet teeth of the same shapes"
        finding += f"; the minimum gap is {length(gap.value)}" if gap.value > tolerance else "; the flanks just touch"
        return Check("interference", "pass", finding, gap.value, -tolerance, "mm")

    def _check_backlash(self) -> Check:
        measured = self.simulation.backlash
        designed = self.mesh.form.backlash
        if not np.isfinite(measured).all():
            finding = f"the teeth come out of mesh at {self.where(self.simulation.s[measured.argmax()])}"
            return advised(Check("play", "fail", finding, None, designed, "mm"), self._contact_advice)
        tolerance = 2 * self._gap_tolerance / np.cos(self.mesh.form.pressure_angle)
        worst = abs(measured - designed).argmax()
        is_as_designed = at_most(abs(measured[worst] - designed), tolerance)
        is_due_to_lapse = self._contact_lapses and measured.min() > designed - tolerance

        low, high = (self.units.length(round(max(value, 0.0), 4)) for value in (measured.min(), measured.max()))
        finding = f"the measured backlash runs from {low} to {high}, against the designed {self.units.length(designed)}"
        if not is_as_designed:
            extreme = "greatest" if measured[worst] > designed else "least"
            finding += f", and is {extreme} at {self.where(self.simulation.s[worst])}"
        status = status_of(is_as_designed or is_due_to_lapse, hard=False)
        return Check("play", status, finding, measured[worst], designed, "mm")

    def _check_transmission_error(self) -> Check:
        name = "transmission_error"
        stated = self.error_measure.limit
        unit = self.error_measure.unit
        errors = abs(self.transmission_errors).max(axis=0)
        error = float(errors.max())
        place = self.where(self.simulation.s[errors.argmax()])
        if not np.isfinite(error):
            return Check(name, "fail", f"nothing drives the second wheel at {place}", None, stated, unit)

        is_due_to_tolerance = at_most(abs(self._excess_gaps).max(), self._gap_tolerance)
        finding = f"the maximum transmission error, beyond the backlash, is {self._format_error(error)}"
        if not is_due_to_tolerance:
            finding += f" at {place}"
        if stated is not None:
            advice = "a smaller output.tolerance would reduce it" if is_due_to_tolerance else self._contact_advice
            return Limit.maximum(unit, stated=stated).check(name, error, finding, self.units, advice)
        is_due_to_lapse = self._contact_lapses and self._excess_gaps.min() > -self._gap_tolerance
        return Check(name, status_of(is_due_to_tolerance or is_due_to_lapse, hard=False), finding, error, None, unit)

    def _format_error(self, error: float) -> str:
        return self.units.text(error, self.error_measure.unit, digits=2)

    def _check_contact_ratio(self) -> Check:
        ratio = self._intervals.min_contact_ratio
        limit = Limit.minimum("", stated=self.limits.contact_ratio, rule_of_thumb=_MIN_CONTACT_RATIO)
        is_met = limit.allows(ratio.value)
        # A ratio that is too low is rounded down, so that it never reads as equal to its limit.
        shown = ratio.value if is_met else np.floor(max(ratio.value, 0) * 100) / 100
        finding = f"the minimum contact ratio is {shown:.2f} at {self.where(ratio.at)}"
        error = abs(self.transmission_errors).max()
        if not is_met and self._contact_lapses and np.isfinite(error):
            lapse = f"a tip corner drives for a moment, with a transmission error of up to {self._format_error(error)}"
            finding = f"{lapse}: {finding}"
        return limit.check("contact_ratio", ratio.value, finding, self.units, self._contact_advice)

    @cached_property
    def _tip_thicknesses(self) -> list[Extreme]:
        return [_min_thickness(wheel, part, wheel.tips.corners[:, None]) for wheel, part in self._wheels_and_parts]

    @cached_property
    def _root_thicknesses(self) -> list[Extreme]:
        return [_min_thickness(wheel, part, _sample_upper_roots(wheel)) for wheel, part in self._wheels_and_parts]

    @property
    def _wheels_and_parts(self) -> list[tuple[GearTeeth, Part]]:
        return list(zip(self.mesh.wheels, self.parts, strict=True))

    def _check_tip_thickness(self) -> Check:
        rule_of_thumb = _MIN_TIP_THICKNESS * self.mesh.form.module
        limit = Limit.minimum("mm", stated=self.limits.tip_thickness, rule_of_thumb=rule_of_thumb)
        advice = "a smaller addendum or profile_shift would widen it"
        return self._check_thickness("tip", self._tip_thicknesses, limit, advice)

    def _check_root_thickness(self) -> Check:
        rule_of_thumb = _MIN_ROOT_THICKNESS * self.mesh.form.module
        limit = Limit.minimum("mm", stated=self.limits.root_thickness, rule_of_thumb=rule_of_thumb)
        advice = "a larger profile_shift or more teeth would widen it"
        return self._check_thickness("root", self._root_thicknesses, limit, advice)

    def _check_thickness(self, place: str, thicknesses: list[Extreme], limit: Limit, advice: str) -> Check:
        """Judges the thinner of the two wheels' thinnest teeth."""
        thinner = np.argmin([round(each.value, _THICKNESS_DECIMALS) for each in thicknesses])
        least = thicknesses[thinner]
        part = self.parts[thinner]
        length = self.units.length(least.value)
        finding = f"the minimum {place} thickness, on {part.name} at {self.where(least.at)}, is {length}"
        failure = "the tooth is cut through" if least.value <= 0 else ""
        return limit.check(f"{place}_thickness", least.value, finding, self.units, advice, failure=failure)

    def _report_undercut(self) -> Check:
        """This always passes: the harm of undercut and tip relief shows in the contact ratio and the thicknesses."""
        findings = []
        total = 0
        for wheel, part in self._wheels_and_parts:
            undercut = _count_teeth(wheel.roots.is_undercut)
            relieved = _count_teeth(wheel.tips.is_relieved)
            total += undercut
            if undercut:
                findings.append(f"{part.name} has {undercut} of {wheel.count} teeth undercut")
            if relieved:
                findings.append(f"{part.name} has {relieved} of {wheel.count} tips relieved to clear its mate")
        return Check("undercut", "pass", "; ".join(findings) or "no tooth is undercut, and no tip needs relief", total)


def _count_teeth(marked_flanks: Array) -> int:
    """How many teeth have either flank marked."""
    return int(marked_flanks.reshape(-1, 2).any(axis=1).sum())


def _sample_upper_roots(wheel: GearTeeth) -> Array:
    """A row of points along the upper half of each root profile."""
    roots = wheel.roots
    return roots.profiles[:, None](linspace_rows(roots.profile_end / 2, roots.profile_end, _ROOT_SAMPLES))


def _min_thickness(wheel: GearTeeth, part: Part, points: Array) -> Extreme:
    """The least thickness of any tooth, as exported, and the `s` of that tooth.

    `points` has a row for each side of each tooth. The nearest two on opposite sides are moved on to the exported
    contour, and measured there. The thickness is 0 if the sides cross.
    """
    back, front = points[::2], points[1::2]
    teeth = np.arange(wheel.count)
    distances = abs(back[:, :, None] - front[:, None])
    on_back, on_front = np.unravel_index(distances.reshape(wheel.count, -1).argmin(axis=1), distances.shape[1:])
    nearest = np.concatenate([back[teeth, on_back], front[teeth, on_front]])

    contour = part.contours[1 if wheel.pitch.is_ring else 0]
    arcs = contour.arcs[contour.index.nearest(shapely.points(xy(nearest)))]
    exported_back, exported_front = arcs.point(np.clip(arcs.foot(nearest), 0, arcs.length)).reshape(2, -1)

    middles = wheel.flanks.s.reshape(-1, 2).mean(axis=1)
    forward = wheel.pitch.direction(middles, 1, 0)
    sides_cross = (((front - back) * forward.conj()[:, None]).real < 0).any(axis=1)
    thicknesses = np.where(sides_cross, 0.0, abs(exported_front - exported_back))
    thinnest = thicknesses.round(_THICKNESS_DECIMALS).argmin()
    return Extreme(float(thicknesses[thinnest]), float(middles[thinnest]))
