"""Tip relief. A tooth on a concave pitch curve reaches into the path of its mate, and is cut back to clear it.

A tip is always relieved to clear the mate's roots. Where two teeth still interfere after that, relieving either would
do, and the one that loses less of its flank is chosen.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.gears.form import ToothForm
from mechcad.gears.rolling import RollingPair
from mechcad.gears.teeth.batch import linspace_rows
from mechcad.gears.teeth.mate_envelope import MateEnvelope
from mechcad.gears.teeth.teeth import GearTeeth
from mechcad.gears.teeth.tip_interference import TipInterference
from mechcad.gears.teeth.tips import generate_tips
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import Cycle

_FLANKS_AT_ONCE = 128  # bounds the memory that the mate's paths take
_MIN_CONCAVITY = 1e-4  # curvature times module; a flatter pitch curve is as good as a rack
_CONCAVITY_SAMPLES = 33

# These lengths are in modules.
_CONVEX_PENALTY = 1.0  # added to the loss of the tooth on the more convex curve, so that its mate is relieved first
_EQUAL_LOSS = 0.01  # teeth whose losses differ by less are both relieved, which keeps a symmetric pair symmetric
_CONTACT_MARGIN = 0.3  # the search stays this far above the start of contact, where the mate's tip is meant to touch
_MIN_SEARCH_LENGTH = 0.05


def relieve_tips(
    rolling: RollingPair, form: ToothForm, first: GearTeeth, second: GearTeeth
) -> tuple[GearTeeth, GearTeeth]:
    """The teeth of both wheels, with the tip relief that lets them mesh."""
    one = _MatingFlanks.near_concavities(rolling, form, first, second, form.wheels[0].addendum)
    other = _MatingFlanks.near_concavities(rolling.swapped, form, second, first, form.wheels[1].addendum)
    if one is None or other is None:
        return first, second
    first_interference = one.tooth_interference(other.clear_of_roots)
    second_interference = other.tooth_interference(one.clear_of_roots)
    first_loss = one.flank_loss(first_interference)
    second_loss = other.flank_loss(second_interference)
    return (
        one.relieve_where_cheaper(first_interference, first_loss, second_loss),
        other.relieve_where_cheaper(second_interference, second_loss, first_loss),
    )


@dataclass(frozen=True, eq=False)
class _MatingFlanks:
    """The flanks in `rows` of the first wheel, `own`. They mesh at `s` with those in `mate_rows` of its `mate`."""

    rolling: RollingPair
    form: ToothForm
    own: GearTeeth
    mate: GearTeeth
    addendum: float
    rows: Array
    mate_rows: Array
    s: Array

    @classmethod
    def near_concavities(
        cls, rolling: RollingPair, form: ToothForm, own: GearTeeth, mate: GearTeeth, addendum: float
    ) -> _MatingFlanks | None:
        """The flanks that mesh where either pitch curve is concave, if any. Elsewhere the rack has made room."""
        s = own.flanks.s
        curve = own.pitch.curve
        if curve.closed and rolling.ends:
            # Take the turn in which each tooth first meets the open mate.
            start = rolling.ends[0] - form.pitch / 2
            s = Cycle(start, start + curve.cycle.length).wrap(s)
        mate_rows = mate.mating_rows(s, own.flanks.hand, form)
        half_engagement = 2 * form.module / np.tan(form.pressure_angle)
        engaged = linspace_rows(s - half_engagement, s + half_engagement, _CONCAVITY_SAMPLES)
        curvature = np.minimum(rolling.first.curvature(engaged), rolling.second.curvature(engaged))
        is_concave = (curvature < -_MIN_CONCAVITY / form.module).any(axis=1)
        rows = np.flatnonzero(is_concave & (mate_rows >= 0))
        return cls(rolling, form, own, mate, addendum, rows, mate_rows[rows], s[rows]) if len(rows) else None

    @cached_property
    def clear_of_roots(self) -> GearTeeth:
        """The wheel, relieved only to clear the mate's roots."""
        return self._relieve(self._root_interference)

    def tooth_interference(self, mate: GearTeeth) -> TipInterference:
        """The interference with the tips and flanks of this version of the mate."""
        return self._find_interference(mate, MateEnvelope.tooth_paths)

    def flank_loss(self, interference: TipInterference) -> Array:
        """The further length that each flank of the wheel would lose to clear this. It is infinite if there is none."""
        tips = self.own.tips[self.rows]
        end_before = np.minimum(self._root_interference.lowest_action, tips.action)
        end_after = np.minimum(interference.lowest_action, end_before)
        lengths = abs(tips.flanks(end_before) - tips.flanks(end_after))
        is_more_convex = self.rolling.first.curvature(self.s) > self.rolling.second.curvature(self.s)
        lengths[is_more_convex] += _CONVEX_PENALTY * self.form.module
        loss = np.full(2 * self.own.count, np.inf)
        loss[self.rows] = np.where(interference.occurs, lengths, np.inf)
        return loss

    def relieve_where_cheaper(self, interference: TipInterference, loss: Array, mate_loss: Array) -> GearTeeth:
        """The wheel, relieved for the mate's roots, and for its teeth wherever the mate would lose more."""
        loss = loss[self.rows]
        mate_loss = mate_loss[self.mate_rows]
        interferes = np.isfinite(np.minimum(loss, mate_loss))
        if not interferes.any():
            return self.clear_of_roots
        is_cheaper = loss <= mate_loss + _EQUAL_LOSS * self.form.module
        wheel = self._relieve(self._root_interference.union(interference, where=is_cheaper))
        bulges = wheel.relief_bulges.copy()
        bulges[self.rows[interferes]] = 0  # the mate has made room only for the chord
        return replace(wheel, relief_bulges=bulges)

    @cached_property
    def _root_interference(self) -> TipInterference:
        return self._find_interference(self.mate, MateEnvelope.root_paths)

    def _find_interference(self, mate: GearTeeth, paths_of: Callable[[MateEnvelope], Array]) -> TipInterference:
        tips = self.own.tips[self.rows]
        module = self.form.module
        contact_start = np.maximum(self.own.roots.flank_start[self.rows], -mate.tips.involute_end[self.mate_rows])
        search_start = np.minimum(contact_start + _CONTACT_MARGIN * module, tips.action - _MIN_SEARCH_LENGTH * module)
        found = []
        for block in np.array_split(np.arange(len(self.rows)), 1 + len(self.rows) // _FLANKS_AT_ONCE):
            mate_rows = self.mate_rows[block]
            envelope = MateEnvelope(self.rolling, self.form, self.s[block], mate.roots[mate_rows], mate.tips[mate_rows])
            found.append(TipInterference.find(tips[block], search_start[block], paths_of(envelope), module))
        return TipInterference.concatenate(found)

    def _relieve(self, interference: TipInterference) -> GearTeeth:
        own = self.own
        module = self.form.module
        if not interference.occurs.any():
            return own
        rows = self.rows[interference.occurs]
        relief = interference[interference.occurs].fit_relief(own.tips[rows], own.roots.flank_start[rows], module)
        flanks = own.tips.flanks.replace_rows(rows, relief.flanks)
        tips = generate_tips(flanks, own.roots.flank_start, self.addendum, module)
        bulges = own.relief_bulges.copy()
        bulges[rows] = relief.fit_bulges(tips.corners[rows])
        return replace(own, tips=tips, relief_bulges=bulges)
