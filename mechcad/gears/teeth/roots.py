"""The fillets between flanks and floors, and the undercut where a fillet bites into its flank."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechcad.gears.form import ToothForm, ToothProportions
from mechcad.gears.rolling import PitchCurve
from mechcad.gears.teeth.batch import Rows, spread
from mechcad.gears.teeth.flanks import Flanks, Sides
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import bracketed_newton

_SHARES = np.array([1.0, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1, *[0.05] * 40])
_RAISES = np.append(np.zeros(5), 0.03 * np.arange(1, len(_SHARES) - 4))
"""A gap on a concave curve narrows quickly. Until its fillets fit, they shrink to these shares of their radius, and
its floor rises by these many modules. The mate's tooth narrows alike, and is cut off before it could touch."""


@dataclass(frozen=True, eq=False)
class Fillets(Rows):
    """What a circle leaves whose centre passes `depth` below the pitch curve at `s`.

    With a `lead` equal to the depth, the circle is the rack's rounded tip, and rolls with it. With none it stands
    still and leaves an arc. The parameter is the slope against the pitch curve, from 0 on the floor to `end`.
    """

    pitch: PitchCurve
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

    def sound(self) -> Array:
        """Whether each is drawn without slowing toward a cusp or digging below the floor, as happens in a hollow."""
        slope, column = spread(0 * self.end, self.end), self[:, None]
        sweep = (column.depth / np.cos(slope) + column.radius) * column.lead / np.cos(slope) ** 2
        advancing = (self.pitch.curvature(column.rolled(slope)) * sweep > -column.radius / 2).all(axis=1)
        center = replace(self, radius=0 * self.radius)(self.end)
        return np.asarray(advancing & (self.pitch.locate(center, self.s).height > -self.depth - 1e-6))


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
        """The parameter abreast of each point, up to a limit."""

        def passed(parameter: Array, order: int) -> Jet:
            series = self.jet(parameter, order + 1)
            return ((series - points) * series.derivative().unit().conj()).real

        low = np.where(passed(limit, 0).value <= 0, limit, 0.0)
        return bracketed_newton(passed, low, limit, np.maximum(near, low))


@dataclass(frozen=True, eq=False)
class Roots(Rows):
    """Each foot runs as far as its parameter `top`, where the working flank takes over at the action `start`."""

    feet: Feet
    top: Array
    start: Array

    @property
    def undercut(self) -> Array:
        return np.asarray(self.start > self.feet.junction)


def roots_of(flanks: Flanks, form: ToothForm, wheel: ToothProportions) -> Roots:
    """For flanks in order along the pitch curve, the first facing backward."""
    level = np.zeros(len(flanks.s), int)
    middles = flanks.s + flanks.hand * (form.pitch - wheel.thickness) / 2
    across = (np.arange(len(level)) + flanks.hand.astype(int)) % len(level)
    while True:
        feet = _feet(flanks, wheel.dedendum - form.module * _RAISES[level], wheel.fillet * _SHARES[level])
        room = flanks.hand * (middles - feet.fillets.s)
        crowded = (room + room[across] < -1e-9) & (level < len(_SHARES) - 1)
        if not crowded.any():
            return _trimmed(feet, form.module, wheel.addendum)
        level += crowded


def _feet(flanks: Flanks, dedendum: Array, radius: Array) -> Feet:
    """The rack's own fillets, or plain arcs where the pitch curve is too concave for a rack."""
    angle, depth = flanks.angle, dedendum - radius
    s = flanks.s + flanks.hand * (radius / np.cos(angle) + depth * np.tan(angle))
    fillets = Fillets(flanks.pitch, flanks.hand, s, depth, depth, radius, np.full(len(s), np.pi / 2 - angle))
    junction = -depth / np.sin(angle) - radius
    feet, rows = Feet(fillets, flanks, junction), np.flatnonzero(~fillets.sound())
    return feet.updated(rows, _arcs(flanks[rows], dedendum[rows], radius[rows])) if len(rows) else feet


def _arcs(flanks: Flanks, dedendum: Array, radius: Array) -> Feet:
    """Circles that touch flank and floor. One is made larger if its flank ends in a cusp before meeting it."""
    far = (abs(dedendum - radius) + abs(dedendum) + radius) / np.sin(flanks.angle)
    centers = flanks.parallel(radius)
    lowest, highest = 0.98 * flanks.regular(0 * far, -far) + radius, centers.regular(0 * far, far)
    junction = Sides.ending(centers, highest).reaching(radius - dedendum, lowest, highest) - radius
    point, normal = flanks(junction), -flanks.rising(junction) * flanks.inward
    for _ in range(6):
        center = flanks.pitch.locate(point + radius * normal, flanks.s)
        radius = radius + (center.height - radius + dedendum) / (1 - (normal / center.up).real)
    slope = np.angle(center.up / normal) * flanks.inward.imag
    fillets = Fillets(flanks.pitch, flanks.hand, center.s, dedendum - radius, 0 * radius, radius, slope)
    return Feet(fillets, flanks, junction)


def _trimmed(feet: Feet, module: float, addendum: float) -> Roots:
    """Where a flank has a cusp, the foot crosses it farther up, and the loop between them is cut away."""
    junction, top = feet.junction, feet.fillets.end.copy()
    start = feet.flanks.regular(np.maximum(junction, 0), junction)
    rows = np.flatnonzero(start > junction)
    if not len(rows):
        return Roots(feet, top, start)

    cut, flanks, cusp = feet[rows], feet.flanks[rows], start[rows]
    limit = top[rows] + 0.999 * (flanks.regular(junction[rows], cusp) - junction[rows])
    near = 0.95 * top[rows]

    def standing(action: Array, order: int) -> Jet:
        """How far the flank lies on the tooth's side of the foot, which is to say uncut."""
        nonlocal near
        points = flanks.jet(action, 1)
        near = cut.nearest(points.value, near, limit)
        foot = cut.jet(near, 1)
        inward: Array = foot.d(1) / abs(foot.d(1)) * flanks.inward
        return ((points - foot.value) * inward.conj()).real

    tip = flanks.regular(0 * cusp, np.full(len(rows), max(addendum, 0.5 * module) / np.sin(flanks.angle)))
    tip = np.where(standing(cusp, 1).value > -1e-9, cusp, tip)
    start[rows] = bracketed_newton(standing, cusp, tip, cusp + np.minimum(cusp - junction[rows], tip - cusp) / 2)
    top[rows] = near
    return Roots(feet, top, start)
