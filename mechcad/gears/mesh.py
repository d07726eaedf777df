"""Teeth on two curves that roll on each other."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.gears.form import MOST_TEETH, Proportions, ToothForm
from mechcad.gears.rolling import MeshError, Pitch, Rolling
from mechcad.gears.teeth.flanks import Flanks, Lands, Sides
from mechcad.gears.teeth.relief import Mates, near_hollows, relief_of
from mechcad.gears.teeth.roots import Roots, roots_of
from mechcad.gears.teeth.tips import Tips, tips_of
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import grid

_OVERRUN = 7  # pitches by which an open curve is continued, to generate its end teeth


@dataclass(frozen=True, eq=False)
class Toothing:
    """One wheel's teeth. Every array has two rows for each tooth, in the order of rising `s`."""

    pitch: Pitch
    roots: Roots
    tips: Tips
    bulges: Array

    @property
    def count(self) -> int:
        return len(self.bulges) // 2

    @property
    def flanks(self) -> Flanks:
        return self.roots.feet.flanks

    @cached_property
    def floor(self) -> Array:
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


@dataclass(frozen=True, eq=False)
class Mesh:
    rolling: Rolling
    form: ToothForm
    wheels: tuple[Toothing, Toothing]

    @classmethod
    def of(cls, first: Curve, second: Curve, form: ToothForm) -> Mesh:
        """From pitch curves by arc length, without corners, each in its own wheel's frame.

        A closed curve holds a whole number of teeth. A tooth of the first wheel is centred on s = 0.
        """
        rolling = Rolling.of(first, second, _OVERRUN * form.pitch)
        one = _generated(rolling.first, _middles(first, form.pitch, 0.0), form, form.wheels[0])
        other = _generated(rolling.second, _middles(second, form.pitch, 0.5), form, form.wheels[1])
        wheels = (
            _relieved(rolling, form, one, other, form.wheels[0]),
            _relieved(rolling.swapped, form, other, one, form.wheels[1]),
        )
        return cls(rolling, form, wheels)


def facing(s: Array, hand: Array, mate: Toothing, form: ToothForm) -> Array:
    """The rows of the mate's sides that meet the flanks at `s`. An open mate may have none, and gives -1."""
    flanks, count = mate.flanks, mate.count
    meeting = s + hand * form.backlash / 2
    front = (hand < 0).astype(int)
    tooth = np.round((meeting - flanks.s[front]) / form.pitch).astype(int)
    if mate.pitch.curve.closed:
        return np.asarray(2 * (tooth % count) + front)
    return np.where((tooth >= 0) & (tooth < count), 2 * tooth + front, -1)


def _middles(curve: Curve, pitch: float, phase: float) -> Array:
    """Of the teeth. On an open curve they go far enough for both flanks to be in mesh at each end."""
    if curve.closed:
        first, last = 0, round((curve.end - curve.start) / pitch) - 1
    else:
        first, last = np.floor(curve.start / pitch + 1e-6), np.ceil(curve.end / pitch - 1e-6)
        first -= bool(phase)
    if last - first > MOST_TEETH + 2:
        raise MeshError(f"a wheel would have {last - first + 1:.0f} teeth", cure=f"the limit is {MOST_TEETH}")
    return (np.arange(first, last + 1) + phase) * pitch


def _generated(pitch: Pitch, middles: Array, form: ToothForm, wheel: Proportions) -> Toothing:
    """The teeth as the rack leaves them."""
    _require_room(pitch, middles, form, wheel)
    hand = np.tile([-1.0, 1.0], len(middles))
    flanks = Flanks(pitch, form.pressure_angle, np.repeat(middles, 2) + hand * wheel.thickness / 2, hand)
    roots = roots_of(flanks, form, wheel)
    far = np.full(len(hand), (max(wheel.addendum, 0) + form.module) / np.sin(form.pressure_angle))
    # On a concave curve the involute ends in a cusp, and the side leaves it just before.
    sides = Sides.ending(flanks, 0.95 * flanks.regular(0 * far, far))
    return Toothing(pitch, roots, tips_of(sides, roots.start, wheel.addendum, form.module), np.zeros(len(hand)))


def _require_room(pitch: Pitch, middles: Array, form: ToothForm, wheel: Proportions) -> None:
    """The floors and the tips run parallel to the pitch curve, and so cannot follow a bend tighter than they are far."""
    s = grid([middles[0] - form.pitch / 2, middles[-1] + form.pitch / 2], 32 * len(middles))
    bend = pitch.bend(s)
    crowding = np.maximum(bend * wheel.dedendum, -bend * wheel.addendum)
    if crowding.max() > 0.9:
        cure = f"it needs teeth at least {np.ceil(crowding.max() * 20) / 10:g} times as small, or a gentler bend"
        raise MeshError("a pitch curve bends too tightly for its teeth", s[crowding.argmax()], cure)


def _relieved(rolling: Rolling, form: ToothForm, own: Toothing, mate: Toothing, wheel: Proportions) -> Toothing:
    flanks, curve = own.flanks, own.pitch.curve
    s = flanks.s
    if curve.closed and rolling.ends:  # the lap in which each tooth first meets the open mate
        s = mate.flanks.s[0] + (s - mate.flanks.s[0] + form.pitch / 4) % (curve.end - curve.start) - form.pitch / 4
    opposite = facing(s, flanks.hand, mate, form)
    flanks = Flanks(own.pitch, flanks.angle, s, flanks.hand)
    rows = np.flatnonzero(near_hollows(rolling, flanks, form) & (opposite >= 0))
    if not len(rows):
        return own
    mates = Mates(mate.roots[opposite[rows]], mate.tips[opposite[rows]])
    tips = Tips(Sides(flanks, own.tips.sides.end, own.tips.sides.way), own.tips.action, own.tips.s, own.tips.height)
    relief = relief_of(rolling, form, tips, own.roots.start, rows, mates)
    if not len(relief.rows):
        return own
    sides = Sides(own.flanks, relief.tips.sides.end, relief.tips.sides.way)
    tips = tips_of(sides, own.roots.start, wheel.addendum, form.module)
    return Toothing(own.pitch, own.roots, tips, relief.bulges(tips))
