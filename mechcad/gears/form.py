"""The proportions of the teeth: the design's keys, and the sizes that follow from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton
from mechcad.model.spec import LengthOrZero, Number, Spec
from mechcad.model.units import Units

MOST_TEETH = 5000
STANDARD_FILLET = 0.38

Shift = Annotated[Number, Field(ge=-2, le=2)]
Counts = tuple[float, float] | None
"""The teeth in a whole turn of each wheel, a ring's negative. None if the wheels cannot move apart for a shift."""


@dataclass(frozen=True)
class Proportions:
    """One wheel's teeth, measured along and from the curve on which it rolls. Backlash is taken off already."""

    thickness: float
    addendum: float
    dedendum: float
    fillet: float


@dataclass(frozen=True)
class ToothForm:
    """In millimetres and radians, at the rolling curves. Profile shift may make those differ from the nominal."""

    pitch: float
    pressure_angle: float
    backlash: float
    wheels: tuple[Proportions, Proportions]

    @property
    def module(self) -> float:
        return self.pitch / math.pi

    @property
    def gap(self) -> float:
        """Between two flanks, along their normal, when the play is shared equally."""
        return self.backlash / 2 * math.cos(self.pressure_angle)


class ToothKeys(Spec):
    """The keys that shape involute teeth, whatever they stand on."""

    pressure_angle: Annotated[Number, Field(ge=10, le=35)] = 20.0
    """The slope of the flanks of the rack that generates the teeth."""
    addendum: Annotated[Number, Field(ge=0.2, le=2)] = 1.0
    """How far a tooth stands above the pitch curve, in modules."""
    dedendum: Annotated[Number, Field(ge=0.2, le=2.5)] | None = None
    """How far a gap reaches below the pitch curve, in modules. The default is the addendum and 0.25."""
    fillet: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    """The radius of the rack's rounded tip, in modules. The default is 0.38, or the largest that fits."""
    backlash: LengthOrZero = 0.05
    """The pair's whole play along the pitch curve. Each wheel's teeth are thinned by half of it."""
    profile_shift: tuple[Shift, Shift] = (0.0, 0.0)
    """Moves each wheel's teeth away from its body, in modules. A positive shift cures undercut."""

    def _spread(self, counts: Counts) -> float:
        """The factor by which the shifts enlarge the rolling curves and their centre distance."""
        return math.cos(math.radians(self.pressure_angle)) / math.cos(self._working_angle(counts))

    def _form(self, module: float, units: Units, counts: Counts = None) -> ToothForm:
        """The teeth, for rolling curves that have been enlarged by `_spread`."""
        depth = self.addendum + 0.25 if self.dedendum is None else self.dedendum
        if depth < self.addendum + 0.02 - 1e-9:
            raise DesignError(f"must clear the mate's tips, and so be {self.addendum + 0.02:g} at least", "dedendum")
        nominal, working, spread = math.radians(self.pressure_angle), self._working_angle(counts), self._spread(counts)
        shifts, teeth = np.array(self._shifts(counts)), np.array(counts or (0, 0))
        rises = shifts - (spread - 1) * teeth / 2
        widths = math.pi / 2 + 2 * shifts * math.tan(nominal) + teeth * (_involute(nominal) - _involute(working))
        if self.backlash > 0.5 * module:
            raise DesignError(f"must be at most half the module, which is {units.length(module)}", "backlash")
        wheels = []
        for rise, width in zip(rises.tolist(), (spread * widths).tolist(), strict=True):
            # The axes part by less than the shifts add up to. The tips give way, and so keep their clearance.
            addendum = self.addendum + rise - max(float(rises.sum()), 0.0)
            fillet = self._fillet((math.pi * spread - width) / 2 - (depth - rise) * math.tan(working), depth, working)
            sizes = (module * size for size in (addendum, depth - rise, fillet))
            wheels.append(Proportions(module * width - self.backlash / 2, *sizes))
        return ToothForm(math.pi * module * spread, working, self.backlash, (wheels[0], wheels[1]))

    def _shifts(self, counts: Counts) -> tuple[float, float]:
        first, second = self.profile_shift
        if counts is None and second not in (0, -first):
            raise DesignError(
                f"one wheel's shift is taken from the other here; write [{-second:g}, {second:g}]", "profile_shift"
            )
        return (first, -first) if counts is None else (first, second)

    def _working_angle(self, counts: Counts) -> float:
        """The pressure angle at which the shifted teeth mesh without play."""
        nominal, total = math.radians(self.pressure_angle), sum(self._shifts(counts))
        if counts is None or not total:
            return nominal
        rate, bounds = 2 * math.tan(nominal) / sum(counts), np.radians([5.0, 45.0])
        low, high = sorted((_involute(angle) - _involute(nominal)) / rate for angle in bounds)
        if not low < total < high:
            raise DesignError(
                f"the shifts add up to {total:g}, and these teeth mesh only if that lies between "
                f"{math.ceil(low * 100) / 100:g} and {math.floor(high * 100) / 100:g}",
                "profile_shift",
            )

        def excess(angles: Array, order: int) -> Jet:
            angle = Jet.variable(angles, order)
            return angle.tan() - angle - (_involute(nominal) + rate * total)

        return float(bracketed_newton(excess, bounds[:1], bounds[1:])[0])

    def _fillet(self, half_tip: float, depth: float, angle: float) -> float:
        """In modules. It must fit on the rack's tip, and end below the mate's reach."""
        if half_tip < 0.02:
            deepest = math.floor((depth + (half_tip - 0.02) / math.tan(angle)) * 100) / 100
            raise DesignError(
                f"at a pressure angle of {math.degrees(angle):.4g}° the gaps close before they are {depth:g} modules "
                f"deep; dedendum = {deepest:g} with addendum = {deepest - 0.2:.2g} would work",
                "dedendum",
            )
        largest = min(half_tip * math.cos(angle), depth - self.addendum + 1e-4) / (1 - math.sin(angle))
        if self.fillet is not None and self.fillet > largest:
            raise DesignError(f"does not fit in the root; the largest is {math.floor(largest * 100) / 100:g}", "fillet")
        return self.fillet or min(STANDARD_FILLET, largest)


def _involute(angle: float) -> float:
    return math.tan(angle) - angle
