"""The slot of each slider: how long it is, and whether its pin needs a shoe to cross another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import shapely

from mechcad.geometry import shapes
from mechcad.geometry.buffer import PathBuffer
from mechcad.geometry.calculus import inverse
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.curve import Curve
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.outline import Outline
from mechcad.geometry.search import maxima, maximum, merged
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.chain import SliderJoint
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.spec import Slider

SHALLOWEST = np.radians(8)
"""No shoe can cross a slot at a smaller angle than this."""


@dataclass(frozen=True, eq=False)
class Slot:
    """`travel` is the first and last parameter of the guide that the joint reaches. `shoe` is a length, or 0."""

    track: SliderJoint
    slider: Slider
    travel: tuple[float, float]
    shoe: float
    sizes: KitSizes
    tolerance: float

    @property
    def width(self) -> float:
        """Of what runs in it."""
        return self.sizes.shoe_width if self.shoe else self.sizes.pin

    @cached_property
    def distances(self) -> Array:
        """The ends of the travel, as distances along the guide."""
        return self.track.distance(Jet([np.array(self.travel)])).value

    @cached_property
    def curve(self) -> Curve:
        """The centre line: the travel or the stated range, with room at each end for the shoe and the clearance."""
        guide, (first, last) = self.track.guide, self.distances
        if self.slider.range:
            first, last = min(first, *self.slider.range), max(last, *self.slider.range)
        spare = self.sizes.clearance + max(self.shoe - self.width * self.track.straight, 0) / 2 + self.tolerance
        if self.track.straight:
            return guide.between(first - spare, last + spare)
        if guide.closed and last - first + 2 * spare > guide.length - 2 * self.width:
            return guide
        start, end = _parameters(guide, np.array([first - spare, last + spare]))
        if guide.closed:
            return guide.between(start, end)
        breaks = merged([start, end], np.clip(guide.breaks, start, end))
        return Curve(lambda t, order: self.track.guide.extended_at(Jet.variable(t, order)), breaks)

    @cached_property
    def stroke(self) -> PathBuffer:
        return PathBuffer(fit_curve(self.curve, self.tolerance / 4), (self.width + self.sizes.fit) / 2)

    @cached_property
    def line(self) -> shapely.LineString:
        """The centre line as a polyline."""
        path = self.stroke.path
        return (shapely.LinearRing if path.closed else shapely.LineString)(xy(path.flattened(self.tolerance / 5)))

    @cached_property
    def bend(self) -> float:
        """The greatest curvature of the centre line, its corners aside."""
        return maximum(lambda t: abs(self.curve.curvature(t)), self.curve.breaks).value

    @property
    def is_smooth(self) -> bool:
        """Whether both walls follow the centre line, with no corner in either."""
        path = self.stroke.path
        turns = path.turns if path.closed else path.turns[:-1]
        return bool(self.bend * self.stroke.radius < 1 and abs(turns).max(initial=0) < 1e-5)

    def true_edges(self) -> list[Outline]:
        """The slot's outline from the guide itself, and that of its island if it is a loop. Nothing is trimmed."""
        curve, radius = self.curve, self.stroke.radius
        if curve.closed:
            return [Outline([curve.anticlockwise().offset(side)]) for side in (radius, -radius)]
        edges = []
        for way in (curve, curve.reversed()):
            side = way.offset(radius)
            edges += [side, shapes.arc(complex(way(way.end)), complex(side(way.end)), np.pi)]
        return [Outline(edges)]

    @property
    def longest_shoe(self) -> float:
        """In a curved slot a shoe tapers, and one that is longer than this would come to a point."""
        bend = self._shoe_bend
        return float(2 * np.sqrt(self.width / 2 / bend)) if bend > 1e-9 else np.inf

    @property
    def _shoe_bend(self) -> float:
        return self.bend / (1 + self.bend * self.width / 2)

    def shoe_outline(self) -> Outline:
        """Round at both ends. Its sides bend as much as the slot's outer wall ever does, so that it fits everywhere."""
        half, reach, bend = self.width / 2, min(self.shoe, self.longest_shoe) / 2, self._shoe_bend
        # An end circle of this radius touches the sides from inside, where they have turned by `turn`.
        tip = (2 * half - (half**2 + reach**2) * bend) / (2 * (1 - reach * bend))
        turn = np.arcsin((reach - tip) * bend / (1 - tip * bend))
        corner = reach - tip + tip * 1j * np.exp(-1j * turn)
        side, end = np.tan(turn / 2), np.tan(np.pi / 4 - turn / 2)
        return Outline.polygon([corner.conjugate(), corner, -corner.conjugate(), -corner], [end, side, end, side])


@dataclass(frozen=True, eq=False)
class Junction:
    """Two slots of one link that run into each other, or one that crosses itself. At no angle they are one slot."""

    first: Slot
    second: Slot
    angle: float | None

    @property
    def shoe(self) -> float:
        """The length that keeps a shoe between both its walls all the way across."""
        angle = max(self.angle or np.pi / 2, SHALLOWEST)
        return float(self.first.sizes.shoe_width * (2 + (1 + np.cos(angle)) / np.sin(angle)))


def lay_slots(
    kinematics: LinkageKinematics, sliders: Sequence[Slider], sizes: KitSizes, tolerance: float
) -> list[Slot]:
    """Shoes make slots longer and wider, which may make more of them cross; so it goes on until none is added."""
    slots = [
        Slot(track, slider, _travel(kinematics, track), _stated_shoe(slider, sizes), sizes, tolerance)
        for track, slider in zip(kinematics.chain.sliders, sliders, strict=True)
    ]
    for _ in range(2 * len(slots)):
        needed = {slot: 0.0 for slot in slots if slot.slider.shoe == "auto"}
        for junction in junctions(slots):
            shared = 1.5 * sizes.shoe_width * bool(junction.first.shoe or junction.second.shoe)
            for slot in {junction.first, junction.second} & needed.keys():
                needed[slot] = max(needed[slot], shared if junction.angle is None else np.ceil(junction.shoe - 1e-6))
        if all(length <= slot.shoe for slot, length in needed.items()):
            break
        slots = [replace(slot, shoe=needed[slot]) if needed.get(slot, 0) > slot.shoe else slot for slot in slots]
    return slots


def junctions(slots: Sequence[Slot]) -> Iterator[Junction]:
    for first, second in combinations_with_replacement(slots, 2):
        if first is second:
            if not first.line.is_simple:
                yield Junction(first, first, _own_crossing(first))
        elif (
            first.track.on == second.track.on
            and first.line.distance(second.line) < first.stroke.radius + second.stroke.radius
        ):
            yield Junction(first, second, None if _same_guide(first, second) else _crossing(first, second))


def _stated_shoe(slider: Slider, sizes: KitSizes) -> float:
    return 0.0 if slider.shoe == "auto" or not slider.shoe else max(slider.shoe, 1.01 * sizes.shoe_width)


def _travel(kinematics: LinkageKinematics, track: SliderJoint) -> tuple[float, float]:
    def both_ways(inputs: Array) -> Array:
        return np.outer([-1, 1], kinematics.configuration(inputs, 0).slides[track.number].value)

    back, ahead = maxima(both_ways, kinematics.breaks, kinematics.input.sample_count)
    ends = kinematics.samples.slides[track.number].value
    return min(-back.value, ends.min()), max(ahead.value, ends.max())


def _parameters(guide: Curve, distances: Array) -> Array:
    """Round the laps of a closed guide, and straight on past the ends of an open one."""
    laps = distances // guide.length * guide.closed
    inside = np.clip(distances - laps * guide.length, 0, guide.length)
    found = inverse(guide.arc_length, guide.breaks)(inside, 0).value
    beyond = (distances - laps * guide.length - inside) / abs(guide.jet(found, 1).d(1))
    return np.asarray(found + beyond + laps * (guide.end - guide.start))


def _same_guide(first: Slot, second: Slot) -> bool:
    a, b = first.track, second.track
    if a.straight and b.straight:
        return max(abs((b.direction / a.direction).imag), abs(((b.point - a.point) / a.direction).imag)) < 1e-7
    return first.slider.guide == second.slider.guide


def _heading(path: Contour, point: complex) -> Array:
    """The path's direction wherever it passes nearest a point."""
    gaps = path.arcs.distance(np.asarray(point))
    arcs = path.arcs[gaps < gaps.min() + 0.01]
    return arcs.heading(np.clip(arcs.foot(np.asarray(point)), 0, arcs.length))


def _crossing(first: Slot, second: Slot) -> float:
    """The shallowest angle at which two slots meet."""
    places = points_of(first.line & second.line)
    places = places if len(places) else points_of(shapely.shortest_line(first.line, second.line))[:1]
    sines = [abs((_heading(first.stroke.path, at)[0] / _heading(second.stroke.path, at)[0]).imag) for at in places]
    return float(np.arcsin(min(1.0, *sines)))


def _own_crossing(slot: Slot) -> float:
    places = np.concatenate([points_of(piece)[[0, -1]] for piece in shapely.get_parts(shapely.node(slot.line))])
    ways = [_heading(slot.stroke.path, at) for at in places if (abs(places - at) < 1e-9).sum() > 2]
    return float(np.arcsin(min(1.0, *(abs((way / way[0]).imag).max() for way in ways), 1.0)))
