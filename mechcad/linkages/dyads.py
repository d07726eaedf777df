"""Solves a linkage in closed form, where each joint in turn lies on two known circles or lines.

A construction is found once, from which things are known and not from their values. It is then run on whole arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from mechcad.geometry.intersections import CircleLocus, LineLocus, LocusCrossing, intersect_loci, tangent_direction
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.chain import GROUND, PARALLEL, PlanarChain, PrismaticPair, SliderJoint
from mechcad.linkages.kinematics import Configuration


@dataclass
class _Known:
    """What has been found so far. A driven slider's joint has a place on its guide's link, which varies."""

    places: dict[str, dict[str, Any]]
    points: dict[str, Jet]
    turns: dict[str, Jet]
    margins: list[Array] = field(default_factory=list)

    @classmethod
    def at(cls, chain: PlanarChain, inputs: Array, order: int) -> _Known:
        drive, zeros = Jet.variable(inputs, order), np.zeros(np.shape(inputs), complex)
        known = cls(
            {link: dict(places) for link, places in chain.links.items()},
            {joint: Jet.constant(zeros + place, order) for joint, place in chain.links[GROUND].items()},
            {GROUND: Jet.constant(zeros + 1, order)},
        )
        if chain.driving_slider:
            known.places[chain.driving_slider.on][chain.driving_slider.joint] = chain.driving_slider.guide.extended_at(
                drive
            )
        else:
            known.turns[str(chain.driver)] = drive.cis()
        return known

    def anchors(self, link: str) -> list[str]:
        return [joint for joint in self.places[link] if joint in self.points]

    def placed(self, link: str) -> bool:
        return link == GROUND or (link in self.turns and bool(self.anchors(link)))

    def carried(self, link: str, place: Jet | complex) -> Jet:
        """Where a point of a placed link is."""
        if link == GROUND:
            return self.turns[GROUND] * place
        anchor = self.anchors(link)[0]
        arm: Jet | complex = place - self.places[link][anchor]
        return self.points[anchor] + self.turns[link] * arm


@dataclass(frozen=True)
class _Step:
    """Finds a joint's point, or a link's turn. Where there are two answers, a side of 1 or -1 picks one."""

    name: str
    table: Callable[[_Known], dict[str, Jet]]
    find: Callable[[_Known, int], LocusCrossing]
    side: int = 1

    def apply(self, known: _Known) -> None:
        found = self.find(known, self.side)
        self.table(known)[self.name] = found.point
        if found.margin is not None:
            known.margins.append(found.margin)


def _points(known: _Known) -> dict[str, Jet]:
    return known.points


def _turns(known: _Known) -> dict[str, Jet]:
    return known.turns


@dataclass(frozen=True, eq=False)
class Construction:
    chain: PlanarChain
    steps: tuple[_Step, ...]

    def _run(self, inputs: Array, order: int) -> _Known:
        known = _Known.at(self.chain, inputs, order)
        for step in self.steps:
            step.apply(known)
        return known

    def margin(self, inputs: Array) -> Array:
        """Positive where every step has two distinct answers; 0 at a dead point or a change point."""
        margins = self._run(inputs, 0).margins
        return np.asarray(np.nan_to_num([np.ones(np.shape(inputs)), *margins], nan=-1.0).min(axis=0))

    def solve(self, inputs: Array, order: int) -> Configuration:
        known, slides = self._run(inputs, order), []
        for track in self.chain.sliders:
            if track is self.chain.driving_slider:
                slides.append(Jet.variable(inputs, order))
            else:
                line = _guide(track, known)
                slides.append(((known.points[track.joint] - line.point) * line.direction.conj()).real)
        return Configuration(known.points, known.turns, slides)


def find_construction(chain: PlanarChain, posed_at: float) -> Construction | None:
    """The construction that is nearest the rough places at that input, if the linkage has one."""
    if not all(track.straight or track is chain.driving_slider for track in chain.sliders):
        return None
    known, steps, ties = _Known.at(chain, np.array(posed_at), 0), [], chain.prismatic_pairs
    while step := next(_steps(chain, known, ties), None):
        approximate = chain.approximate[step.name] if step.table is _points else chain.approximate_turn(step.name)
        misses = [abs(step.find(known, side).point.value - approximate) for side in (1, -1)]
        steps.append(_Step(step.name, step.table, step.find, 1 if misses[0] <= misses[1] else -1))
        steps[-1].apply(known)
    complete = len(known.points) == len(chain.approximate) and len(known.turns) == len(chain.links)
    return Construction(chain, tuple(steps)) if complete else None


def _steps(chain: PlanarChain, known: _Known, ties: list[PrismaticPair]) -> Iterator[_Step]:
    """The steps that could come next, the simplest first."""
    unturned = [link for link in chain.links if link not in known.turns]
    for link, places in known.places.items():
        for joint in places:
            if joint not in known.points and known.placed(link):
                yield _Step(joint, _points, partial(_on_link, link, joint))
    for link in unturned:
        if len(anchors := known.anchors(link)) > 1:
            yield _Step(link, _turns, partial(_between, link, anchors[0], anchors[1]))
    for tie in ties:
        for link, other, turn in (
            (tie.sliding_link, tie.guide_link, tie.turn),
            (tie.guide_link, tie.sliding_link, 1 / tie.turn),
        ):
            if link in unturned and other in known.turns:
                yield _Step(link, _turns, partial(_alongside, other, turn))
    for track in chain.free_sliders:
        if track.on in unturned and known.anchors(track.on):
            for joint, point in _passing(track, known, ties):
                yield _Step(track.on, _turns, partial(_aimed, track, joint, point, chain.size))
    for joint in chain.approximate:
        if joint not in known.points:
            for first, second in combinations(_loci(joint, chain, known), 2):
                if not _parallel(first(known), second(known)):
                    yield _Step(joint, _points, partial(_on_both, first, second))


def _on_link(link: str, joint: str, known: _Known, side: int) -> LocusCrossing:
    return LocusCrossing(known.carried(link, known.places[link][joint]))


def _between(link: str, a: str, b: str, known: _Known, side: int) -> LocusCrossing:
    return LocusCrossing((known.points[b] - known.points[a]) * (1 / (known.places[link][b] - known.places[link][a])))


def _alongside(other: str, turn: complex, known: _Known, side: int) -> LocusCrossing:
    return LocusCrossing(known.turns[other] * turn)


def _passing(track: SliderJoint, known: _Known, ties: list[PrismaticPair]) -> Iterator[tuple[str, complex]]:
    """Known joints that run parallel to a guide, each with a point of its line in the frame of the guide's link."""
    if track.joint in known.points:
        yield track.joint, track.point
    for tie in ties:
        places = known.places[tie.sliding_link]
        if tie.guide_link == track.on and track.joint in places:
            for joint in known.anchors(tie.sliding_link):
                yield joint, track.point + tie.turn * (places[joint] - places[track.joint])


def _aimed(track: SliderJoint, joint: str, point: complex, size: float, known: _Known, side: int) -> LocusCrossing:
    """The turn of a link about its known joint, at which its guide passes through another."""
    pivot = known.anchors(track.on)[0]
    offset = ((point - known.places[track.on][pivot]) * track.direction.conjugate()).imag
    found = tangent_direction(known.points[joint] - known.points[pivot], offset, size, side)
    return LocusCrossing(found.point * track.direction.conjugate(), found.margin)


_Locus = Callable[[_Known], CircleLocus | LineLocus]


def _on_both(first: _Locus, second: _Locus, known: _Known, side: int) -> LocusCrossing:
    return intersect_loci(first(known), second(known), side)


def _loci(joint: str, chain: PlanarChain, known: _Known) -> Iterator[_Locus]:
    """The circles and lines that a joint must lie on. A link whose turn is known passes on those of its others."""
    yield from _own_loci(joint, chain, known)
    for link, places in known.places.items():
        if joint in places and link in known.turns:
            for other in places:
                for locus in _own_loci(other, chain, known) if other != joint else ():
                    yield partial(_passed_on, locus, link, other, joint)
            for track in chain.free_sliders:
                if track.on == link and track.joint in known.points:
                    yield partial(_through_pivot, track, joint)


def _own_loci(joint: str, chain: PlanarChain, known: _Known) -> Iterator[_Locus]:
    for link, places in known.places.items():
        if joint in places and known.anchors(link):
            yield partial(_swung, link, known.anchors(link)[0], joint)
    for track in chain.free_sliders:
        if track.joint == joint and known.placed(track.on):
            yield partial(_guide, track)


def _swung(link: str, pivot: str, joint: str, known: _Known) -> CircleLocus:
    return CircleLocus(known.points[pivot], abs(known.places[link][joint] - known.places[link][pivot]))


def _guide(track: SliderJoint, known: _Known) -> LineLocus:
    return LineLocus(known.carried(track.on, track.point), known.turns[track.on] * track.direction)


def _passed_on(locus: _Locus, link: str, other: str, joint: str, known: _Known) -> CircleLocus | LineLocus:
    return locus(known).shifted(known.turns[link] * (known.places[link][joint] - known.places[link][other]))


def _through_pivot(track: SliderJoint, joint: str, known: _Known) -> LineLocus:
    turn = known.turns[track.on]
    return LineLocus(
        known.points[track.joint] + turn * (known.places[track.on][joint] - track.point), turn * track.direction
    )


def _parallel(first: CircleLocus | LineLocus, second: CircleLocus | LineLocus) -> bool:
    lines = [locus.direction.value for locus in (first, second) if isinstance(locus, LineLocus)]
    return len(lines) == 2 and bool(abs((lines[0] * lines[1].conj()).imag) < PARALLEL)
