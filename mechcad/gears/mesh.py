"""Teeth on two curves that roll on each other."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import MeshError, RollingPair
from mechcad.gears.spec import MAX_TEETH
from mechcad.gears.teeth.relief import relieved
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, grid

_TIGHTEST = 0.9  # the depth of a gap over the radius of its bend
OVERRUN = 7
"""The pitches beyond the ends of the motion over which a curve shapes the end teeth."""


@dataclass(frozen=True, eq=False)
class GearMesh:
    rolling: RollingPair
    form: ToothForm
    wheels: tuple[GearTeeth, GearTeeth]

    @classmethod
    def of(cls, first: Curve, second: Curve, form: ToothForm, ends: tuple[float, float] | None = None) -> GearMesh:
        """From pitch curves by arc length, without corners, each in its own wheel's frame.

        A closed curve holds a whole number of teeth. A tooth of the first wheel is centred on s = 0.
        The motion covers all of an open curve, unless it `ends` sooner. The end teeth stand on `OVERRUN` pitches more:
        of the true curve as far as it is given, and then of its circle of curvature. They touch exactly on either.
        """
        rolling = RollingPair.of(first, second, OVERRUN * form.pitch, ends)
        middles = _middles(first, rolling, form.pitch, 0.0), _middles(second, rolling, form.pitch, 0.5)
        _require_room(rolling, middles, form)
        one = GearTeeth.generated(rolling.first, middles[0], form, form.wheels[0])
        other = GearTeeth.generated(rolling.second, middles[1], form, form.wheels[1])
        return cls(rolling, form, relieved(rolling, form, one, other))


def _middles(curve: Curve, rolling: RollingPair, pitch: float, phase: float) -> Array:
    """Of the teeth. On an open curve they go far enough for both flanks to be in mesh at each end."""
    if curve.closed or rolling.ends is None:
        first, last = 0, round((curve.end - curve.start) / pitch) - 1
    else:
        first, last = math.floor(rolling.ends[0] / pitch + 1e-6), math.ceil(rolling.ends[1] / pitch - 1e-6)
        first -= bool(phase)
    if last - first > MAX_TEETH + 2:
        raise MeshError(f"a wheel would have {last - first + 1:.0f} teeth", advice=f"the limit is {MAX_TEETH}")
    return (np.arange(first, last + 1) + phase) * pitch


def _require_room(rolling: RollingPair, middles: tuple[Array, Array], form: ToothForm) -> None:
    """Floors and tips run parallel to the pitch curve, so no bend may be tighter than they are far from it."""
    found = []
    for pitch, teeth, wheel in zip((rolling.first, rolling.second), middles, form.wheels, strict=True):
        s = grid([teeth[0] - form.pitch / 2, teeth[-1] + form.pitch / 2], 32 * len(teeth))
        crowding = (pitch.curvature(s) * [[wheel.dedendum], [-wheel.addendum]]).max(axis=0)
        found.append(Extreme(crowding.max(), s[crowding.argmax()]))
    if (worst := max(found, key=lambda each: each.value)).value > _TIGHTEST:
        cure = f"{math.ceil(worst.value * 15) / 10:g} times as many teeth would fit, or else soften the bend"
        raise MeshError("a pitch curve bends too tightly for its teeth", worst.at, cure)
