"""All the teeth of one wheel, and the edge that they make."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.gears.form import ToothForm, ToothProportions
from mechcad.gears.rolling import PitchCurve
from mechcad.gears.teeth.flanks import Flanks, Lands, Sides
from mechcad.gears.teeth.roots import Roots, roots_of
from mechcad.gears.teeth.tips import Tips, tips_of
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline


@dataclass(frozen=True, eq=False)
class GearTeeth:
    """One wheel's teeth. Every array has two rows for each tooth, in the order of rising `s`.

    `bulges` are those of the arcs that relieve the tips, going up.
    """

    pitch: PitchCurve
    roots: Roots
    tips: Tips
    bulges: Array

    @classmethod
    def generated(cls, pitch: PitchCurve, middles: Array, form: ToothForm, wheel: ToothProportions) -> GearTeeth:
        """The teeth as the rack leaves them, centred on these places along the pitch curve."""
        hand = np.tile([-1.0, 1.0], len(middles))
        flanks = Flanks(pitch, form.pressure_angle, np.repeat(middles, 2) + hand * wheel.thickness / 2, hand)
        roots = roots_of(flanks, form, wheel)
        far = np.full(len(hand), (max(wheel.addendum, 0) + form.module) / np.sin(form.pressure_angle))
        # On a concave curve the involute ends in a cusp, and the side leaves it just before.
        sides = Sides.ending(flanks, 0.95 * flanks.regular(0 * far, far))
        return cls(pitch, roots, tips_of(sides, roots.start, wheel.addendum, form.module), np.zeros(len(hand)))

    @property
    def count(self) -> int:
        return len(self.bulges) // 2

    @property
    def flanks(self) -> Flanks:
        return self.roots.feet.flanks

    def facing(self, s: Array, hand: Array, form: ToothForm) -> Array:
        """The rows of the sides that meet a mate's flanks at `s`. An open wheel may have none, and gives -1."""
        front = (hand < 0).astype(int)
        tooth = np.round((s + hand * form.backlash / 2 - self.flanks.s[front]) / form.pitch).astype(int)
        if self.pitch.curve.closed:
            return np.asarray(2 * (tooth % self.count) + front)
        return np.where((tooth >= 0) & (tooth < self.count), 2 * tooth + front, -1)

    @cached_property
    def root_points(self) -> Array:
        """Points along the level of the floors of the gaps, from the first fillet's start to the last's."""
        fillets = self.roots.feet.fillets
        s = np.linspace(fillets.s[0], fillets.s[-1], 16 * self.count)
        return Lands(self.pitch, np.interp(s, fillets.s, -fillets.depth - fillets.radius))(s)

    @cached_property
    def edge(self) -> list[Curve]:
        """The smooth pieces, in the order of rising `s`. An open edge begins and ends on the floor of a gap."""
        fillets, tips, curve = self.roots.feet.fillets, self.tips, self.pitch.curve
        following = np.roll(fillets.s[::2], -1)
        following[-1] = following[-1] + curve.end - curve.start if curve.closed else fillets.s[-1]
        starts, ends = np.append(tips.s[::2], fillets.s[1::2]), np.append(tips.s[1::2], following)
        lands = Lands(self.pitch, np.append(tips.height[::2], -(fillets.depth + fillets.radius)[1::2]))
        curves, sides, pieces = lands.curves(starts, ends), self._sides(), []
        for tooth in range(self.count):
            floor = tooth + self.count
            pieces += [*sides[2 * tooth], curves[tooth], *sides[2 * tooth + 1][::-1]]
            pieces += [curves[floor]] if ends[floor] - starts[floor] > 1e-5 else []
        return pieces

    @cached_property
    def outline(self) -> Outline:
        """The edge of a closed wheel: its outside, or the hole in a ring."""
        return Outline(self.edge)

    def _sides(self) -> list[list[Curve]]:
        """Each side's pieces from floor to tip, every one running the way that the edge does."""
        roots, tips, feet, climbs = self.roots, self.tips, self.roots.feet, self.flanks.hand < 0

        def ordered(low: Array, high: Array) -> tuple[Array, Array]:
            return np.where(climbs, low, high), np.where(climbs, high, low)

        fillets = feet.fillets.curves(*ordered(0 * roots.top, np.minimum(roots.top, feet.fillets.end)))
        flanks = self.flanks.curves(*ordered(roots.start, tips.working_end))
        sides = [[fillet, flank] for fillet, flank in zip(fillets, flanks, strict=True)]
        if (rows := np.flatnonzero(roots.top > feet.fillets.end + 1e-5)).size:
            stubs = self.flanks.curves(*ordered(feet.junction, feet.action(roots.top)))
            for row in rows:
                sides[row].insert(1, stubs[row])
        if (rows := np.flatnonzero(tips.action > tips.sides.end + 1e-5)).size:
            ends = np.column_stack(ordered(tips.sides(tips.sides.end), tips.corners))[rows].ravel()
            bulges = np.repeat(np.where(climbs, self.bulges, -self.bulges)[rows], 2)
            for row, arc in zip(rows, Contour(ends, bulges, closed=False).curve().pieces()[::2], strict=True):
                sides[row].append(arc)
        return sides
