"""The size of a pair: its centre distance and its module, of which either gives the other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.form import SignedCounts, ToothForm, pitch_enlargement, tooth_form
from mechcad.gears.pair.corners import eased
from mechcad.gears.pair.kinematics import PairKinematics
from mechcad.gears.pair.sources import Source
from mechcad.geometry.periodic import TURN
from mechcad.model.context import Context
from mechcad.model.units import Units, degrees

if TYPE_CHECKING:
    from mechcad.gears.design import GearPair

_MODULES = (0.02, 200.0)  # the least and the greatest, in millimetres


@dataclass(frozen=True, eq=False)
class PairSizes:
    """`module` is the nominal one. Profile shift may enlarge that of the `form`."""

    drive: PairKinematics
    module: float
    form: ToothForm

    def where(self, s: float) -> str:
        """The input, within the driver's first turn or its range."""
        drive = self.drive
        first, last = drive.ends
        rolled = np.array((s + 1e-6) % last if drive.endless else np.clip(s, first, last))
        return degrees(float(drive.angle_at(rolled).value))


def sized(design: GearPair, source: Source, context: Context) -> PairSizes:
    """Each pitch curve is π × module × teeth long, which ties the module to the centre distance."""
    ratio, units, teeth = source.ratio, context.units, design._counts[0]
    if not ratio.repeats and design._counts[0] != design._counts[1]:
        raise DesignError(f"sectors that never close share their pitches; write teeth = {teeth}", "teeth")
    if design.arrangement == "internal":
        _require_one_ring(source)
    start, end = np.radians(design.range or (0, 360)) if ratio.repeats else ratio.breaks[[0, -1]]
    endless = ratio.repeats and design.range is None and design.arrangement != "rack"
    drive = PairKinematics(design.arrangement, ratio, start, end, endless)
    drive = replace(drive, ratio=eased(drive, teeth, source.key, context))
    counts = _whole_counts(drive, teeth)
    in_modules = np.pi * teeth * pitch_enlargement(design, counts) / drive.pace.total
    module = _module(design, source, in_modules, units)
    return PairSizes(replace(drive, distance=module * in_modules), module, tooth_form(design, module, units, counts))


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


def _whole_counts(drive: PairKinematics, teeth: int) -> SignedCounts:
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
