"""The fillets between flanks and floors, and the undercut where a fillet bites into its flank."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.gears.form import Proportions, ToothForm
from mechcad.gears.rolling import Pitch
from mechcad.gears.teeth.flanks import Flanks, Sides
from mechcad.gears.teeth.rows import Rows, spread
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import solve

_SHRINKING = (1.0, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, 0.05)
"""The shares of its radius that a fillet tries, until it fits its gap. Below 0.4 the floor rises too."""


@dataclass(frozen=True, eq=False)
class Fillets(Rows):
    """What a circle leaves whose centre passes `depth` below the pitch curve at `s`.

    With a `lead` equal to the depth, the circle is the rack's rounded tip, and rolls with it. With none it stands
    still and leaves an arc. The parameter is the slope against the pitch curve, from 0 on the floor to `end`.
    """

    pitch: Pitch
    hand: Array
    s: Array
    depth: Array
    lead: Array
    radius: Array
    end: Array

    def rolled(self, slope: Array) -> Array:
        """Where the pitch point is when this slope is cut."""
        return np.asarray(self.s + self.hand * self.lead * np.tan(slope))

    def at(self, parameter: Jet) -> Jet:
        normal = parameter.cis()
        run = normal.imag / normal.real * (self.hand * self.lead)
        along, height = -run - normal.imag * (self.hand * self.radius), normal.real * -self.radius - self.depth
        return self.pitch.point(run + self.s, along, height)

    def advancing(self) -> Array:
        """Whether each is drawn without slowing toward a cusp, as a rack's tip does on a concave curve."""
        slope, column = spread(0 * self.end, self.end), self[:, None]
        sweep = (column.depth / np.cos(slope) + column.radius) * column.lead / np.cos(slope) ** 2
        return np.asarray((self.pitch.bend(column.rolled(slope)) * sweep > -column.radius / 2).all(axis=1))


@dataclass(frozen=True, eq=False)
class Feet(Rows):
    """Fillets, each continued by its flank from the action `junction` on."""

    fillets: Fillets
    flanks: Flanks
    junction: Array

    def action(self, parameter: Array) -> Array:
        return np.asarray(self.junction + np.maximum(parameter - self.fillets.end, 0))

    def at(self, parameter: Jet) -> Jet:
        on_fillet = parameter.value <= self.fillets.end
        if on_fillet.all():
            return self.fillets.at(parameter)
        slope = Jet.where(on_fillet, parameter, Jet.constant(self.fillets.end, parameter.order))
        return Jet.where(on_fillet, self.fillets.at(slope), self.flanks.at(parameter - slope + self.junction))

    def nearest(self, points: Array, near: Array, limit: Array) -> Array:
        for _ in range(4):
            series = self.jet(near, 1)
            near = np.clip(near + np.clip(((points - series.value) / series.d(1)).real, -0.2, 0.2), 0, limit)
        return near


@dataclass(frozen=True, eq=False)
class Roots(Rows):
    """Each foot runs as far as its parameter `top`, where the working flank takes over at the action `start`."""

    feet: Feet
    top: Array
    start: Array

    @property
    def undercut(self) -> Array:
        return np.asarray(self.start > self.feet.junction)


def roots_of(flanks: Flanks, form: ToothForm, wheel: Proportions) -> Roots:
    """For flanks in order along the pitch curve, the first facing backward."""
    shares, level = np.array(_SHRINKING), np.zeros(len(flanks.s), int)
    middles = flanks.s + flanks.hand * (form.pitch - wheel.thickness) / 2
    across = (np.arange(len(level)) + flanks.hand.astype(int)) % len(level)
    while True:
        share = shares[level]
        feet = _feet(flanks, wheel.dedendum - form.clearance * np.maximum(0.8 - 2 * share, 0), wheel.fillet * share)
        room = flanks.hand * (middles - feet.fillets.s)
        crowded = (room + room[across] < -1e-9) & (level < len(shares) - 1)
        if not crowded.any():
            return _trimmed(feet, form.module, wheel.addendum)
        level += crowded


def _feet(flanks: Flanks, dedendum: Array, radius: Array) -> Feet:
    """The rack's own fillets, or plain arcs where the pitch curve is too concave for a rack."""
    angle, depth = flanks.angle, dedendum - radius
    s = flanks.s + flanks.hand * (radius / np.cos(angle) + depth * np.tan(angle))
    fillets = Fillets(flanks.pitch, flanks.hand, s, depth, depth, radius, np.full(len(s), np.pi / 2 - angle))
    junction = -depth / np.sin(angle) - radius
    rows = np.flatnonzero(~fillets.advancing())
    if not len(rows):
        return Feet(fillets, flanks, junction)

    centers, far = flanks[rows].parallel(radius[rows]), (abs(depth) + dedendum + radius)[rows] / np.sin(angle)
    low = flanks[rows].regular(0 * far, -far) + radius[rows]
    track = Sides.ending(centers, centers.regular(0 * far, far))
    action = track.reaching(-depth[rows], low, far)
    place, found = track.place(action), action > low
    rows, lead, end = rows[found], depth.copy(), fillets.end.copy()
    s[rows], lead[rows], junction[rows] = place.s[found], 0, action[found] - radius[rows]
    end[rows] = np.pi / 2 - np.angle(centers.rising(action) / place.up)[found] * flanks.inward[rows].imag
    return Feet(replace(fillets, s=s, lead=lead, end=end), flanks, junction)


def _trimmed(feet: Feet, module: float, addendum: float) -> Roots:
    """Where a flank has a cusp, the foot crosses it farther up, and the loop between them is cut away."""
    junction, top = feet.junction, feet.fillets.end.copy()
    start = feet.flanks.regular(np.maximum(junction, 0), junction)
    rows = np.flatnonzero(start > junction)
    if not len(rows):
        return Roots(feet, top, start)

    cut, flanks, cusp = feet[rows], feet.flanks[rows], start[rows]
    limit = top[rows] + 0.999 * (flanks.regular(junction[rows], cusp) - junction[rows])
    trial = spread(0 * limit, limit, 65)
    marks = cut[:, None](trial)
    near = limit

    def standing(action: Array, order: int) -> Jet:
        """How far the flank lies on the tooth's side of the foot, which is to say uncut."""
        nonlocal near
        points = flanks.jet(action, 1)
        guess = trial[np.arange(len(rows)), abs(marks - points.value[:, None]).argmin(axis=1)]
        near = cut.nearest(points.value, guess, limit)
        foot = cut.jet(near, 1)
        return ((points - foot.value) * (foot.d(1) / abs(foot.d(1)) * flanks.inward).conj()).real

    tip = flanks.regular(0 * cusp, np.full(len(rows), max(addendum, 0.5 * module) / np.sin(flanks.angle)))
    tip = np.where(standing(cusp, 1).value > -1e-9, cusp, tip)
    start[rows] = solve(standing, cusp, tip, cusp + np.minimum(cusp - junction[rows], tip - cusp) / 2)
    top[rows] = near
    return Roots(feet, top, start)
