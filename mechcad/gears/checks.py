"""The checks of two toothed wheels, as exported, in their rolling motion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from mechcad.gears.mesh import GearMesh
from mechcad.gears.spec import ToothLimits
from mechcad.gears.teeth.batch import spread
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.gears.tooth_contact import ContactIntervals, MeshSimulation, is_abridged
from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.part import Part
from mechcad.model.solution import Figure
from mechcad.model.units import Units

CONTACT_RATIO = 1.0
TIP_THICKNESS = 0.2
ROOT_THICKNESS = 0.8


@dataclass(frozen=True, eq=False)
class Gearing:
    """What the wheels' errors are measured in.

    `lever` gives, at each `s`, how far the second wheel's pitch point moves for one `unit` of its own motion: along
    the common tangent, and to the left of it, as a complex number. By default errors are slips along that tangent.
    """

    unit: str = "mm"
    lever: Callable[[Array], Array] = lambda s: np.ones(len(s))
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class MeshChecks:
    """`where` names a place in the motion for a message, from the distance rolled."""

    mesh: GearMesh
    parts: tuple[Part, Part]
    limits: ToothLimits
    units: Units
    where: Callable[[float], str]
    gearing: Gearing = Gearing()

    def checks(self) -> list[Check]:
        return [
            self._interference(),
            self._play(),
            self._transmission_error(),
            self._contact_ratio(),
            self._thickness("tip", self._tips, self.limits.tip_thickness, TIP_THICKNESS),
            self._thickness("root", self._necks, self.limits.root_thickness, ROOT_THICKNESS),
            self._undercut(),
        ]

    def figures(self) -> dict[str, Figure]:
        return {
            "min_contact_ratio": self._handovers.ratio.value,
            "min_play_mm": self.run.play.min(),
            "max_play_mm": self.run.play.max(),
            f"transmission_error_{self.gearing.unit}": abs(self.transmission_errors).max(),
            "min_tip_thickness_mm": min(each.value for each in self._tips),
            "min_root_thickness_mm": min(each.value for each in self._necks),
        }

    @cached_property
    def run(self) -> MeshSimulation:
        return MeshSimulation.of(self.mesh, self.parts, self._handovers.lapses)

    @cached_property
    def transmission_errors(self) -> Array:
        """How much farther than its share of the backlash the second wheel can stray, each way, at each pose."""
        closing = abs((self.run.normals.conj() * self.gearing.lever(self.run.s)).real)
        return np.asarray((self.run.gaps - self.mesh.form.flank_gap) / closing)

    @cached_property
    def _handovers(self) -> ContactIntervals:
        return ContactIntervals.of(self.mesh)

    @property
    def _slack(self) -> float:
        """What the two outlines' tolerances may add to a gap or take from it."""
        return sum(part.output.tolerance for part in self.parts)

    @property
    def _lapses(self) -> bool:
        """Whether contact lapses. Its own check then warns, of the play and the error that follow as well."""
        return self._handovers.ratio.value < 1

    @property
    def _more_contact(self) -> str:
        if any(wheel.roots.undercut.any() for wheel in self.mesh.wheels):
            return "more teeth or a larger pressure_angle would lessen the undercut, and so lengthen the contact"
        if any(wheel.tips.relieved.any() for wheel in self.mesh.wheels):
            return "more teeth on the hollow wheel or a larger pressure_angle would lessen the relief of its tips"
        return "a larger addendum or less profile_shift would lengthen the contact"

    def _interference(self) -> Check:
        least, length = self.run.least, self.units.length
        if least.value < -self._slack:
            message = (
                f"the wheels overlap by {length(-least.value)} or more at {self.where(least.at)}; "
                "a smaller addendum, a larger pressure_angle, or a ring with more teeth would part them"
            )
            return Check("interference", "fail", message, least.value, -self._slack, "mm")
        gap = f"the least gap is {length(least.value)}" if least.value > self._slack else "the flanks just touch"
        span = " in one turn of the larger wheel, whose later turns meet teeth of the same shapes"
        message = f"the outlines never overlap{span * is_abridged(self.mesh)}; {gap}"
        return Check("interference", "pass", message, least.value, -self._slack, "mm")

    def _play(self) -> Check:
        play, backlash, length = self.run.play, self.mesh.form.backlash, self.units.length
        slack = 2 * self._slack / np.cos(self.mesh.form.pressure_angle)
        if not np.isfinite(play).all():
            message = f"the teeth come out of mesh at {self.where(self.run.s[play.argmax()])}; {self._more_contact}"
            return Check("play", "fail", message, None, backlash, "mm")
        worst = abs(play - backlash).argmax()
        low, high = (round(max(value, 0.0), 4) for value in (play.min(), play.max()))
        message = f"the play runs from {length(low)} to {length(high)}, for a backlash of {length(backlash)}"
        if not (within := at_most(abs(play[worst] - backlash), slack)):
            message += f", and is {'most' if play[worst] > backlash else 'least'} at {self.where(self.run.s[worst])}"
        within |= self._lapses and play.min() > backlash - slack
        return Check("play", status_of(within, hard=False), message, play[worst], backlash, "mm")

    def _transmission_error(self) -> Check:
        transmission_errors, limit, unit = (
            abs(self.transmission_errors).max(axis=0),
            self.gearing.limit,
            self.gearing.unit,
        )
        error, place = float(transmission_errors.max()), self.where(self.run.s[transmission_errors.argmax()])
        if not np.isfinite(error):
            return Check("transmission_error", "fail", f"nothing drives the second wheel at {place}", None, limit, unit)
        excess = self.run.gaps - self.mesh.form.flank_gap
        exact = at_most(abs(excess).max(), self._slack)
        within = exact or (self._lapses and excess.min() > -self._slack) if limit is None else at_most(error, limit)
        message = f"beyond their backlash, the outlines stray from the motion by up to {self._sized(error)}"
        message += f", at {place}" * (not exact)
        if limit and not within:
            cure = "a smaller output.tolerance would lessen it" if exact else self._more_contact
            message += f", over the limit of {self._sized(limit)}; {cure}"
        return Check("transmission_error", status_of(within, hard=limit is not None), message, error, limit, unit)

    def _sized(self, error: float) -> str:
        if self.gearing.unit == "deg":
            return f"{error:.2g}°"
        return f"{error / self.units.millimetres:.2g} {self.units.symbol}"

    def _contact_ratio(self) -> Check:
        least, stated = self._handovers.ratio, self.limits.contact_ratio
        limit, error = stated or CONTACT_RATIO, abs(self.transmission_errors).max()
        within = at_most(limit, least.value)
        shown = least.value if within else np.floor(max(least.value, 0) * 100) / 100
        message = f"the least contact ratio is {shown:.2f}, at {self.where(least.at)}"
        if not within:
            message += f", under the {'limit' if stated else 'rule of thumb'} of {limit:g}"
            if least.value < 1 and np.isfinite(error):
                message += f", so a tooth's corner drives and the motion is out by up to {self._sized(error)}"
            message += f"; {self._more_contact}"
        return Check("contact_ratio", status_of(within, hard=stated is not None), message, least.value, limit)

    @cached_property
    def _tips(self) -> list[Extreme]:
        return [_narrowest(wheel, part, wheel.tips.corners[:, None]) for wheel, part in self._pairs]

    @cached_property
    def _necks(self) -> list[Extreme]:
        return [
            _narrowest(wheel, part, wheel.roots.feet[:, None](spread(wheel.roots.top / 2, wheel.roots.top, 25)))
            for wheel, part in self._pairs
        ]

    @property
    def _pairs(self) -> list[tuple[GearTeeth, Part]]:
        return list(zip(self.mesh.wheels, self.parts, strict=True))

    def _thickness(self, place: str, widths: list[Extreme], stated: float | None, rule: float) -> Check:
        least, part = min(zip(widths, self.parts, strict=True), key=lambda each: round(each[0].value, 3))
        limit, length = stated or rule * self.mesh.form.module, self.units.length
        message = f"the thinnest {place} is {length(least.value)} wide, on {part.name} at {self.where(least.at)}"
        if not (within := at_most(limit, least.value)):
            cure = "a smaller addendum or profile_shift" if place == "tip" else "a larger profile_shift or more teeth"
            message += f", under the {'limit' if stated else 'rule of thumb'} of {length(limit)}; {cure} would widen it"
        status = status_of(within, hard=stated is not None or least.value <= 0)
        return Check(f"{place}_thickness", status, message, least.value, limit, "mm")

    def _undercut(self) -> Check:
        """Only a finding: what undercut and relief cost shows in the contact ratio and the thicknesses."""
        findings, total = [], 0
        for wheel, part in self._pairs:
            undercut, relieved = (
                int(sides.reshape(-1, 2).any(axis=1).sum()) for sides in (wheel.roots.undercut, wheel.tips.relieved)
            )
            total += undercut
            if undercut:
                findings.append(f"{part.name} has {undercut} of {wheel.count} teeth undercut")
            if relieved:
                findings.append(f"{part.name} has {relieved} of {wheel.count} tips relieved to clear its mate")
        return Check("undercut", "pass", "; ".join(findings) or "no tooth is undercut, and no tip needs relief", total)


def _narrowest(wheel: GearTeeth, part: Part, marks: Array) -> Extreme:
    """The least width of any tooth between marks on its two sides, a row of them for each, as the file has it."""
    back, front = marks[::2], marks[1::2]
    teeth = np.arange(wheel.count)
    mine, yours = np.divmod(
        abs(back[:, :, None] - front[:, None]).reshape(len(teeth), -1).argmin(axis=1), back.shape[1]
    )
    middles = wheel.flanks.s.reshape(-1, 2).mean(axis=1)
    ends = np.stack([back[teeth, mine], front[teeth, yours]])
    contour = part.contours[1 if wheel.pitch.is_ring else 0]
    arcs = contour.arcs[contour.index.nearest(shapely.points(xy(ends.ravel())))]
    across = np.diff(arcs.point(np.clip(arcs.foot(ends.ravel()), 0, arcs.length)).reshape(2, -1), axis=0)[0]
    crossed = (((front - back) * wheel.pitch.direction(middles, 1, 0).conj()[:, None]).real < 0).any(axis=1)
    widths = np.where(crossed, 0.0, abs(across))
    worst = widths.round(3).argmin()
    return Extreme(float(widths[worst]), float(middles[worst]))
