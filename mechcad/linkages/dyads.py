"""Solves a linkage in closed form, dyad by dyad: each joint in turn lies on two known circles or lines.

A construction is planned once, from which things are known and not from their values. It is then run on whole arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Any, Literal

import numpy as np

from mechcad.geometry.intersections import CircleLocus, LineLocus, LocusCrossing, intersect_loci, tangent_direction
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.chain import GROUND, PARALLEL, PlanarChain, SliderJoint
from mechcad.linkages.kinematics import Configuration


@dataclass
class _PartialSolution:
    """What has been found so far. A link's turn is the unit vector along its x axis."""

    places: dict[str, dict[str, Any]]
    """Each link's joints in its own frame. The joint of a driving slider is among them, at a place that varies."""
    points: dict[str, Jet]
    turns: dict[str, Jet]
    margins: list[Array] = field(default_factory=list)

    @classmethod
    def from_input(cls, chain: PlanarChain, inputs: Array, order: int) -> _PartialSolution:
        """At first only the ground and the input are known."""
        zeros = np.zeros(np.shape(inputs), complex)
        known = cls(
            {link: dict(places) for link, places in chain.links.items()},
            {joint: Jet.constant(zeros + place, order) for joint, place in chain.links[GROUND].items()},
            {GROUND: Jet.constant(zeros + 1, order)},
        )
        input = Jet.variable(inputs, order)
        if slider := chain.driving_slider:
            known.places[slider.on][slider.joint] = slider.guide.extended_at(input)
        else:
            known.turns[str(chain.driver)] = input.cis()
        return known

    def known_joints(self, link: str) -> list[str]:
        return [joint for joint in self.places[link] if joint in self.points]

    def is_located(self, link: str) -> bool:
        """Whether a link's whole pose is known."""
        return link == GROUND or (link in self.turns and bool(self.known_joints(link)))

    def locate(self, link: str, place: Jet | complex) -> Jet:
        """The position of a point of a link whose pose is known."""
        if link == GROUND:
            return self.turns[GROUND] * place
        joint = self.known_joints(link)[0]
        offset: Jet | complex = place - self.places[link][joint]
        return self.points[joint] + self.turns[link] * offset


@dataclass(frozen=True)
class _ConstructionStep:
    """Finds the point of a joint, or the turn of a link. Where there are two answers, a `side` of 1 or -1 picks one."""

    finds: Literal["point", "turn"]
    name: str
    solve: Callable[[_PartialSolution, int], LocusCrossing]
    side: int = 1

    def apply(self, known: _PartialSolution) -> None:
        found = self.solve(known, self.side)
        table = known.points if self.finds == "point" else known.turns
        table[self.name] = found.point
        if found.margin is not None:
            known.margins.append(found.margin)


@dataclass(frozen=True, eq=False)
class DyadConstruction:
    """The steps that find every joint and link of one assembly, in order."""

    chain: PlanarChain
    steps: tuple[_ConstructionStep, ...]

    def solve(self, inputs: Array, order: int) -> Configuration:
        known = self._run(inputs, order)
        slides = []
        for slider in self.chain.sliders:
            if slider is self.chain.driving_slider:
                slides.append(Jet.variable(inputs, order))
            else:
                line = _guide_line(slider, known)
                slides.append(((known.points[slider.joint] - line.point) * line.direction.conj()).real)
        return Configuration(known.points, known.turns, slides)

    def margin(self, inputs: Array) -> Array:
        """It is positive where every step has two distinct answers, and 0 at a dead point or a change point."""
        margins = [np.ones(np.shape(inputs)), *self._run(inputs, 0).margins]
        return np.asarray(np.nan_to_num(margins, nan=-1.0).min(axis=0))

    def _run(self, inputs: Array, order: int) -> _PartialSolution:
        known = _PartialSolution.from_input(self.chain, inputs, order)
        for step in self.steps:
            step.apply(known)
        return known


def find_construction(chain: PlanarChain, posed_at: float) -> DyadConstruction | None:
    """The construction that is nearest to the approximate positions at that input, if the linkage has one."""
    if not all(slider.straight for slider in chain.free_sliders):
        return None
    known = _PartialSolution.from_input(chain, np.array(posed_at), 0)
    steps = []
    while step := next(_possible_steps(chain, known), None):
        approximate = chain.approximate[step.name] if step.finds == "point" else chain.approximate_turn(step.name)
        first, second = (abs(step.solve(known, side).point.value - approximate) for side in (1, -1))
        step = replace(step, side=1 if first <= second else -1)
        step.apply(known)
        steps.append(step)
    is_complete = len(known.points) == len(chain.joints) and len(known.turns) == len(chain.links)
    return DyadConstruction(chain, tuple(steps)) if is_complete else None


def _possible_steps(chain: PlanarChain, known: _PartialSolution) -> Iterator[_ConstructionStep]:
    """The steps that could come next, the simplest first."""
    for link, places in known.places.items():
        for joint in places:
            if joint not in known.points and known.is_located(link):
                yield _ConstructionStep("point", joint, partial(_point_on_link, link, joint))
    unturned = [link for link in chain.links if link not in known.turns]
    for link in unturned:
        joints = known.known_joints(link)
        if len(joints) > 1:
            yield _ConstructionStep("turn", link, partial(_turn_from_two_joints, link, joints[0], joints[1]))
    for pair in chain.prismatic_pairs:
        if pair.sliding_link in unturned and pair.guide_link in known.turns:
            yield _ConstructionStep("turn", pair.sliding_link, partial(_turn_with, pair.guide_link, pair.turn))
        if pair.guide_link in unturned and pair.sliding_link in known.turns:
            yield _ConstructionStep("turn", pair.guide_link, partial(_turn_with, pair.sliding_link, 1 / pair.turn))
    for slider in chain.free_sliders:
        if slider.on in unturned and known.known_joints(slider.on):
            for joint, point in _joints_along_guide(slider, chain, known):
                yield _ConstructionStep("turn", slider.on, partial(_turn_toward, slider, joint, point, chain.size))
    for joint in chain.joints:
        if joint not in known.points:
            for first, second in combinations(_loci_of(joint, chain, known), 2):
                if not _are_parallel(first(known), second(known)):
                    yield _ConstructionStep("point", joint, partial(_point_on_loci, first, second))


def _point_on_link(link: str, joint: str, known: _PartialSolution, side: int) -> LocusCrossing:
    return LocusCrossing(known.locate(link, known.places[link][joint]))


def _turn_from_two_joints(link: str, first: str, second: str, known: _PartialSolution, side: int) -> LocusCrossing:
    on_link = known.places[link][second] - known.places[link][first]
    return LocusCrossing((known.points[second] - known.points[first]) * (1 / on_link))


def _turn_with(other: str, relative_turn: complex, known: _PartialSolution, side: int) -> LocusCrossing:
    """The two links of a prismatic pair turn together."""
    return LocusCrossing(known.turns[other] * relative_turn)


def _joints_along_guide(
    slider: SliderJoint, chain: PlanarChain, known: _PartialSolution
) -> Iterator[tuple[str, complex]]:
    """The known joints that run parallel to a guide, each with a point of its line in the frame of the guide's link."""
    if slider.joint in known.points:
        yield slider.joint, slider.point
    for pair in chain.prismatic_pairs:
        places = known.places[pair.sliding_link]
        if pair.guide_link == slider.on and slider.joint in places:
            for joint in known.known_joints(pair.sliding_link):
                yield joint, slider.point + pair.turn * (places[joint] - places[slider.joint])


def _turn_toward(
    slider: SliderJoint, joint: str, point: complex, size: float, known: _PartialSolution, side: int
) -> LocusCrossing:
    """Swings a slotted link about its known joint, until the line through its `point` passes through `joint`."""
    pivot = known.known_joints(slider.on)[0]
    offset = ((point - known.places[slider.on][pivot]) * slider.direction.conjugate()).imag
    guide_direction = tangent_direction(known.points[joint] - known.points[pivot], offset, size, side)
    return LocusCrossing(guide_direction.point * slider.direction.conjugate(), guide_direction.margin)


_Locus = Callable[[_PartialSolution], CircleLocus | LineLocus]


def _point_on_loci(first: _Locus, second: _Locus, known: _PartialSolution, side: int) -> LocusCrossing:
    return intersect_loci(first(known), second(known), side)


def _loci_of(joint: str, chain: PlanarChain, known: _PartialSolution) -> Iterator[_Locus]:
    """The circles and lines that a joint must lie on. A link whose turn is known adds those of its other joints."""
    yield from _direct_loci_of(joint, chain, known)
    for link, places in known.places.items():
        if joint not in places or link not in known.turns:
            continue
        for other in places:
            if other != joint:
                for locus in _direct_loci_of(other, chain, known):
                    yield partial(_shifted_locus, locus, link, other, joint)
        for slider in chain.free_sliders:
            if slider.on == link and slider.joint in known.points:
                yield partial(_line_of_sliding_link, slider, joint)


def _direct_loci_of(joint: str, chain: PlanarChain, known: _PartialSolution) -> Iterator[_Locus]:
    for link, places in known.places.items():
        if joint in places and known.known_joints(link):
            yield partial(_circle_about, link, known.known_joints(link)[0], joint)
    for slider in chain.free_sliders:
        if slider.joint == joint and known.is_located(slider.on):
            yield partial(_guide_line, slider)


def _circle_about(link: str, pivot: str, joint: str, known: _PartialSolution) -> CircleLocus:
    return CircleLocus(known.points[pivot], abs(known.places[link][joint] - known.places[link][pivot]))


def _guide_line(slider: SliderJoint, known: _PartialSolution) -> LineLocus:
    return LineLocus(known.locate(slider.on, slider.point), known.turns[slider.on] * slider.direction)


def _shifted_locus(
    locus: _Locus, link: str, other: str, joint: str, known: _PartialSolution
) -> CircleLocus | LineLocus:
    """The locus of one joint of a link, from that of another."""
    return locus(known).shifted(known.turns[link] * (known.places[link][joint] - known.places[link][other]))


def _line_of_sliding_link(slider: SliderJoint, joint: str, known: _PartialSolution) -> LineLocus:
    """The locus of a joint, when its link has a known turn and slides on a known pin."""
    turn = known.turns[slider.on]
    point = known.points[slider.joint] + turn * (known.places[slider.on][joint] - slider.point)
    return LineLocus(point, turn * slider.direction)


def _are_parallel(first: CircleLocus | LineLocus, second: CircleLocus | LineLocus) -> bool:
    if not (isinstance(first, LineLocus) and isinstance(second, LineLocus)):
        return False
    return bool(abs((first.direction.value * second.direction.value.conj()).imag) < PARALLEL)
