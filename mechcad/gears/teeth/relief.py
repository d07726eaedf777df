"""Tip relief. A tooth on a concave curve reaches into the path of its mate, and is cut back along that path.

A tip must always give way to the mate's roots. Where two teeth still clash after that, either may give way, and
the one that loses less does.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import RollingPair
from mechcad.gears.teeth.batch import spread
from mechcad.gears.teeth.mate_envelope import MateEnvelope
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.gears.teeth.tip_interference import Intrusions
from mechcad.gears.teeth.tips import tips_of
from mechcad.geometry.jet import Array

_BLOCK = 128  # sides that are swept at once
_FLAT = 1e-4  # the bend, per module, that does not make a hollow
_HOLLOW_FIRST = 1.0  # modules of flank more that the tooth on the hollower curve will give up, to spare its mate


def relieved(rolling: RollingPair, form: ToothForm, first: GearTeeth, second: GearTeeth) -> tuple[GearTeeth, GearTeeth]:
    one = _MatingFlanks.of(rolling, form, first, second, form.wheels[0].addendum)
    other = _MatingFlanks.of(rolling.swapped, form, second, first, form.wheels[1].addendum)
    if one is None or other is None:
        return first, second
    ours, theirs = one.clashes(other.clear_of_roots), other.clashes(one.clear_of_roots)
    our_loss, their_loss = one.loss(ours), other.loss(theirs)
    return one.settled(ours, our_loss, their_loss), other.settled(theirs, their_loss, our_loss)


@dataclass(frozen=True, eq=False)
class _MatingFlanks:
    """The sides in `rows` of the first wheel, `own`, which meet the sides `opposite` of its mate at `s`."""

    rolling: RollingPair
    form: ToothForm
    own: GearTeeth
    mate: GearTeeth
    addendum: float
    rows: Array
    opposite: Array
    s: Array

    @classmethod
    def of(
        cls, rolling: RollingPair, form: ToothForm, own: GearTeeth, mate: GearTeeth, addendum: float
    ) -> _MatingFlanks | None:
        """Only the sides near a hollow. Where both curves are convex, the rack has made room already."""
        s, curve = own.flanks.s, own.pitch.curve
        if curve.closed and rolling.ends:  # the lap in which each tooth first meets an open mate
            first = rolling.ends[0] - form.pitch / 2
            s = first + (s - first) % (curve.end - curve.start)
        opposite, reach = mate.facing(s, own.flanks.hand, form), 2 * form.module / np.tan(form.pressure_angle)
        around = spread(s - reach, s + reach)
        hollow = np.minimum(rolling.first.curvature(around), rolling.second.curvature(around)) < -_FLAT / form.module
        rows = np.flatnonzero(hollow.any(axis=1) & (opposite >= 0))
        return cls(rolling, form, own, mate, addendum, rows, opposite[rows], s[rows]) if len(rows) else None

    @cached_property
    def clear_of_roots(self) -> GearTeeth:
        return self._cut_back(self._roots)

    def clashes(self, mate: GearTeeth) -> Intrusions:
        return self._intrusions(mate, MateEnvelope.of_teeth)

    def loss(self, clashes: Intrusions) -> Array:
        """The length of flank that giving way would cost each side of the wheel; infinite where it sees no clash."""
        tips, loss = self.own.tips[self.rows], np.full(len(self.own.bulges), np.inf)
        kept = np.minimum(self._roots.lowest, tips.action)
        lost = abs(tips.sides(kept) - tips.sides(np.minimum(clashes.lowest, kept)))
        lost += (
            _HOLLOW_FIRST
            * self.form.module
            * (self.rolling.first.curvature(self.s) > self.rolling.second.curvature(self.s))
        )
        loss[self.rows] = np.where(np.isfinite(clashes.lowest), lost, np.inf)
        return loss

    def settled(self, clashes: Intrusions, loss: Array, mates_loss: Array) -> GearTeeth:
        ours, theirs = loss[self.rows], mates_loss[self.opposite]
        if not (clashing := np.isfinite(np.minimum(ours, theirs))).any():
            return self.clear_of_roots
        wheel = self._cut_back(self._roots.along_with(clashes, ours <= theirs + 0.01 * self.form.module))
        bulges = wheel.bulges.copy()
        bulges[self.rows[clashing]] = 0  # the mate has made room only for the chord
        return replace(wheel, bulges=bulges)

    @cached_property
    def _roots(self) -> Intrusions:
        return self._intrusions(self.mate, MateEnvelope.of_roots)

    def _intrusions(self, mate: GearTeeth, bounds: Callable[[MateEnvelope], Array]) -> Intrusions:
        tips, module, found = self.own.tips[self.rows], self.form.module, []
        # The mate's corner rightly touches the flank where their contact begins, so the search stops short of there.
        floor = np.maximum(self.own.roots.start[self.rows], -mate.tips.working_end[self.opposite]) + 0.3 * module
        floor = np.minimum(floor, tips.action - 0.05 * module)
        for block in np.array_split(np.arange(len(floor)), 1 + len(floor) // _BLOCK):
            opposite = self.opposite[block]
            sweep = MateEnvelope(self.rolling, self.form, self.s[block], mate.roots[opposite], mate.tips[opposite])
            found.append(Intrusions.of(tips[block], floor[block], bounds(sweep), module))
        return Intrusions.stacked(found)

    def _cut_back(self, intrusions: Intrusions) -> GearTeeth:
        own, module = self.own, self.form.module
        if not (struck := np.isfinite(intrusions.lowest)).any():
            return own
        rows, bulges = self.rows[struck], own.bulges.copy()
        cuts = intrusions[struck].cuts(own.tips[rows], own.roots.start[rows], module)
        tips = tips_of(own.tips.sides.updated(rows, cuts.sides), own.roots.start, self.addendum, module)
        bulges[rows] = cuts.bulges(tips.corners[rows])
        return replace(own, tips=tips, bulges=bulges)
