"""Rolls two exported parts through their whole period, and measures the gaps between them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mechcad.gears.mesh import GearMesh
from mechcad.gears.rolling import RollingPair
from mechcad.gears.teeth.batch import spread
from mechcad.gears.teeth.tips import LEAST_LAND
from mechcad.geometry.clearance import ArcTree, ClearanceQuery, Contacts
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.search import Extreme
from mechcad.model.part import Part

_POSES = 8  # in each pitch, before any are added where something is about to touch
_BRISK = 0.13  # radians a module: the spin of two 30-tooth wheels, from which on all those poses are needed
_LONGEST = 500  # pitches in a period that is always rolled in full
_WINDOWS = (0.01, 0.1, 0.8)  # modules beyond the play in which to look for a touch, each if the last found none


@dataclass(frozen=True, eq=False)
class ContactIntervals:
    """For each pair of flanks and the next: where the first leaves mesh, and where the second enters."""

    leaving: Array
    entering: Array
    pitch: float

    @classmethod
    def of(cls, mesh: GearMesh) -> ContactIntervals:
        """Flanks touch while both are still involutes: neither undercut, nor cut off, nor relieved."""
        (first, second), form = mesh.wheels, mesh.form
        start, end = period(mesh)
        teeth = np.arange(math.floor(start / form.pitch) - 1, math.ceil(end / form.pitch) + 2)[:, None]
        hand = np.array([-1.0, 1.0])
        s = teeth * form.pitch + hand * form.wheels[0].thickness / 2
        theirs = second.facing(s, hand, form)
        ours = first.facing(s + hand * form.backlash / 2, -hand, form)
        low = np.maximum(first.roots.start[ours], -second.tips.working_end[theirs])
        high = np.maximum(np.minimum(first.tips.working_end[ours], -second.roots.start[theirs]), low)
        spans = np.sort(s - hand * np.stack([low, high]) / np.cos(form.pressure_angle), axis=0)
        leaving, entering, real = spans[1, :-1], spans[0, 1:], (ours >= 0) & (theirs >= 0)
        kept = real[:-1] & real[1:] & (np.maximum(leaving, entering) > start) & (np.minimum(leaving, entering) < end)
        return cls(leaving[kept], entering[kept], form.pitch)

    @property
    def ratio(self) -> Extreme:
        """The least contact ratio: 1, and the share of a pitch for which both pairs are in mesh."""
        if not len(self.leaving):
            return Extreme(np.inf, 0.0)
        worst = np.round((self.leaving - self.entering) / self.pitch, 7).argmin()
        leaving, entering = float(self.leaving[worst]), float(self.entering[worst])
        return Extreme(1 + (leaving - entering) / self.pitch, (leaving + entering) / 2)

    @property
    def lapses(self) -> Array:
        """Poses at which no pair of true flanks is in mesh."""
        apart = self.leaving < self.entering
        return spread(self.leaving[apart], self.entering[apart], 13)[:, 1:-1].ravel()


def period(mesh: GearMesh) -> tuple[float, float]:
    """The distance to roll until the same teeth meet again, or else one turn of the larger wheel."""
    counts = [wheel.count for wheel in mesh.wheels]
    return mesh.rolling.ends or (0.0, mesh.form.pitch * (max(counts) if is_abridged(mesh) else math.lcm(*counts)))


def is_abridged(mesh: GearMesh) -> bool:
    """Whether the period is very long. One turn then does as well: all the teeth that one tooth meets are alike."""
    counts = [wheel.count for wheel in mesh.wheels]
    return mesh.rolling.ends is None and math.lcm(*counts) > max(_LONGEST, 4 * max(counts))


@dataclass(frozen=True, eq=False)
class MeshSimulation:
    """The nearest contact on each side of the teeth, as two rows, at each of the poses `s`.

    `gaps` are measured along their `normals`; they are infinite where nothing is near.
    """

    s: Array
    gaps: Array
    normals: Array
    least: Extreme

    @classmethod
    def of(cls, mesh: GearMesh, parts: tuple[Part, Part], lapses: Array) -> MeshSimulation:
        form, (start, end) = mesh.form, period(mesh)
        first, second = (
            ArcTree(part.contours[: 1 + wheel.pitch.is_ring], form.module / 2)
            for part, wheel in zip(parts, mesh.wheels, strict=True)
        )
        gauge, slack = (
            _RollingOutlines(mesh.rolling, ClearanceQuery(first, second, 0.8 * LEAST_LAND * form.module)),
            parts[0].output.tolerance,
        )
        even, step = np.linspace(start, end, _pose_count(mesh, start, end), retstep=True)
        s = np.union1d(even, np.clip(lapses, start, end))
        windows = [form.backlash / 2 + 2 * slack + form.module * size for size in _WINDOWS]
        found = [gauge.contacts(s, windows[0] + form.module * 0.02)]
        for window, last in zip(windows[1:], windows, strict=False):
            lost = (_slips(s, Contacts.joined(found))[0] > last).any(axis=0)
            if lost.any():
                found.append(gauge.contacts(s[lost], window))
        contacts = Contacts.joined(found)
        closer = _closer(gauge, contacts, float(step), form.flank_gap - 2 * slack, (start, end))
        slips, normals = _slips(s, contacts)
        every = Contacts.joined([contacts, closer])
        least = Extreme(np.inf, start)
        if len(every.gap):
            least = Extreme(float(every.gap.min()), float(every.s[every.gap.argmin()]))
        return cls(s, slips * abs(normals.real), normals, least)

    @property
    def play(self) -> Array:
        """How far the wheels can slip along their pitch curves, from touching on one side to the other."""
        return np.asarray((self.gaps / abs(self.normals.real)).sum(axis=0))


@dataclass(frozen=True, eq=False)
class _RollingOutlines:
    """Two exported outlines on their pitch curves."""

    rolling: RollingPair
    query: ClearanceQuery

    def contacts(self, s: Array, within: float) -> Contacts:
        """Their points and normals are measured from the pitch point, with the common tangent as the x axis."""
        this, other = (each.curve.jet(s, 1) for each in (self.rolling.first, self.rolling.second))
        turns = np.exp(1j * np.angle(this.d(1) / other.d(1)))
        found = self.query.contacts(np.arange(len(s)), SampledPoses(this.value - turns * other.value, turns), within)
        pose = found.s
        back = this.d(1).conj()[pose]
        return Contacts(s[pose], found.gap, (found.point - this.value[pose]) * back, found.normal * back)


def _pose_count(mesh: GearMesh, start: float, end: float) -> int:
    """Gaps change more slowly between large wheels. A few poses over bring like teeth to unlike places."""
    spin = mesh.rolling.spin(np.linspace(start, end, 1001)).max() * mesh.form.module
    return (
        math.ceil(float(np.clip(_POSES * math.sqrt(spin / _BRISK), 0.7, _POSES)) * (end - start) / mesh.form.pitch) + 8
    )


def _slips(s: Array, contacts: Contacts) -> tuple[Array, Array]:
    """The least slip along the pitch curves, backward and forward, that closes a gap; and that gap's normal."""
    contacts = contacts[abs(contacts.normal.real) > 0.2]
    slip = contacts.gap / abs(contacts.normal.real)
    rank = np.argsort(-slip, kind="stable")
    place = (contacts.normal.real[rank] > 0).astype(int), np.searchsorted(s, contacts.s[rank])
    slips, normals = np.full((2, len(s)), np.inf), np.ones((2, len(s)), complex)
    slips[place], normals[place] = slip[rank], contacts.normal[rank]
    return slips, normals


def _closer(
    gauge: _RollingOutlines, contacts: Contacts, step: float, floor: float, ends: tuple[float, float]
) -> Contacts:
    """Follows each gap that is closing fast enough to fall below `floor` between two poses."""
    found = [contacts[:0]]
    for _ in range(3):
        step /= 2
        turning = -gauge.rolling.first.side * gauge.rolling.spin(contacts.s)
        rate = turning * (1j * contacts.point * contacts.normal.conj()).real
        closing = contacts.gap - abs(rate) * step < floor
        if not closing.any():
            break
        s = np.unique(np.clip(contacts.s[closing] - np.sign(rate[closing]) * step, *ends))
        contacts = gauge.contacts(s, float(contacts.gap[closing].max()) + 1e-6)
        found.append(contacts)
    return Contacts.joined(found)
