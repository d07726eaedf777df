"""The loop equations of a linkage, which hold for any arrangement of pins and sliders.

An arm reaches from a link's origin to one of its joints, or to the point of one of its guides where a joint is.
Going out from the ground along arms finds every joint; each arm that this does not use closes a loop.
The unknowns are the links' angles and then the tracks' parameters, scaled to be of order 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import TURN
from mechcad.linkages.chain import GROUND, PlanarChain, listed
from mechcad.linkages.kinematics import Configuration


@dataclass(frozen=True)
class LinkVector:
    link: str
    joint: str


class LoopEquations:
    """Each row of `routes` adds arms up to a joint's point, and each row of `cycles` adds them up to nothing."""

    def __init__(self, chain: PlanarChain) -> None:
        self.chain = chain
        pinned = [LinkVector(link, joint) for link, places in chain.links.items() for joint in places]
        self.vectors = [*pinned, *(LinkVector(track.on, track.joint) for track in chain.sliders)]
        self.routes, self.cycles = _routes(chain, self.vectors)
        self._places = np.array([chain.links[arm.link][arm.joint] for arm in pinned], complex)
        self._owners = np.array([list(chain.links).index(arm.link) for arm in self.vectors])
        self._links = len(chain.moving_links)
        spans = [1.0 if t.straight else (t.guide.end - t.guide.start) / t.guide.length for t in chain.sliders]
        self.scales = np.append(np.ones(self._links), np.multiply(spans, chain.size))
        self.input = (
            self._links + chain.driving_slider.number
            if chain.driving_slider
            else chain.moving_links.index(str(chain.driver))
        )

    @property
    def mobility(self) -> int:
        """The degrees of freedom by counting. Special dimensions can give more."""
        return len(self.scales) - 2 * len(self.cycles)

    @property
    def input_scale(self) -> float:
        return float(self.scales[self.input])

    @property
    def periods(self) -> Array:
        laps = [(track.guide.end - track.guide.start) * track.guide.closed for track in self.chain.sliders]
        return np.asarray(np.append(np.full(self._links, TURN), laps) / self.scales)

    def approximate(self) -> Array:
        chain = self.chain
        angles = np.angle([chain.approximate_turn(link) for link in chain.moving_links])
        return np.asarray(
            np.append(angles, [chain.approximate_parameter(track) for track in chain.sliders]) / self.scales
        )

    def slides(self, unknowns: Array) -> Array:
        """The tracks' parameters, from rows of unknowns."""
        return np.asarray((unknowns * self.scales)[..., self._links :])

    def equations(self, unknowns: Sequence[Jet]) -> list[Jet]:
        gaps = _combined(self._reach(unknowns)[1], self.cycles / self.chain.size)
        return [part for gap in _unstacked(gaps) for part in (gap.real, gap.imag)]

    def configuration(self, unknowns: Sequence[Jet]) -> Configuration:
        turns, vectors = self._reach(unknowns)
        return Configuration(
            dict(zip(self.chain.joints, _unstacked(_combined(vectors, self.routes)), strict=True)),
            dict(zip(self.chain.links, _unstacked(turns), strict=True)),
            self._parameters(unknowns),
        )

    def jacobian(self, configuration: Configuration, rows: Array) -> Array:
        """How each row's sum of arms changes with each unknown, unscaled: shape (inputs, rows, unknowns)."""
        turns = np.stack([configuration.turns[link].value for link in self.chain.links], axis=-1)
        pins = len(self._places)
        levers = (rows[:, :pins] * self._places) @ np.eye(1 + self._links)[self._owners[:pins]]
        rates = np.zeros((len(turns), len(rows), 1 + len(self.scales)), complex)
        rates[..., : 1 + self._links] = turns[:, None] * (1j * levers)
        for track, slide in zip(self.chain.sliders, configuration.slides, strict=True):
            arm, point = pins + track.number, track.guide.extended_at(Jet.variable(slide.value, 1))
            turn = turns[:, self._owners[arm]]
            rates[..., self._owners[arm]] += np.outer(1j * turn * point.value, rows[:, arm])
            rates[..., 1 + self._links + track.number] = np.outer(turn * point.d(1), rows[:, arm])
        return rates[..., 1:]

    def moved(self, motions: Array) -> str:
        """The links and sliders that take part in any of these rows of changes to the unknowns."""
        names = [*self.chain.moving_links, *(f"the slider {track.joint}" for track in self.chain.sliders)]
        sizes = abs(np.atleast_2d(motions)).max(axis=0)
        return listed(name for name, size in zip(names, sizes, strict=True) if size > 1e-3 * sizes.max())

    def stressed(self, forces: Array) -> str:
        """The links that carry any of these rows of forces round the loops, one force for each equation."""
        sizes = abs((np.atleast_2d(forces)[:, ::2] + 1j * np.atleast_2d(forces)[:, 1::2]) @ self.cycles).max(axis=0)
        links = [arm.link for arm, size in zip(self.vectors, sizes, strict=True) if size > 1e-3 * sizes.max()]
        return listed(sorted(("the ground" if link == GROUND else link for link in links), key="the ground".__eq__))

    def _parameters(self, unknowns: Sequence[Jet]) -> list[Jet]:
        return [unknowns[k] * self.scales[k] for k in range(self._links, len(self.scales))]

    def _reach(self, unknowns: Sequence[Jet]) -> tuple[Jet, Jet]:
        """The links' turns and the arms, each on a last axis."""
        order = unknowns[0].order
        turns = _stacked([Jet.constant(0.0, order), *unknowns[: self._links]]).cis()
        carriers = Jet([term[..., self._owners] for term in turns.terms])
        if not self.chain.sliders:
            return turns, carriers * self._places
        points = [
            track.guide.extended_at(slide)
            for track, slide in zip(self.chain.sliders, self._parameters(unknowns), strict=True)
        ]
        return turns, carriers * _stacked([*(Jet.constant(place, order) for place in self._places), *points])


def _stacked(jets: Sequence[Jet]) -> Jet:
    terms = []
    for parts in zip(*(jet.terms for jet in jets), strict=False):
        term = np.empty((*np.broadcast_shapes(*{np.shape(part) for part in parts}), len(parts)), np.result_type(*parts))
        for k, part in enumerate(parts):
            term[..., k] = part
        terms.append(term)
    return Jet(terms)


def _unstacked(jet: Jet) -> list[Jet]:
    return [Jet([term[..., k] for term in jet.terms]) for k in range(jet.value.shape[-1])]


def _combined(vectors: Jet, rows: Array) -> Jet:
    return Jet([np.tensordot(term, rows, (-1, 1)) for term in vectors.terms])


def _routes(chain: PlanarChain, vectors: list[LinkVector]) -> tuple[Array, Array]:
    origins, points = {GROUND: np.zeros(len(vectors))}, dict[str, Array]()
    waiting, cycles = dict(zip(vectors, np.eye(len(vectors)), strict=True)), []
    while reached := [arm for arm in waiting if arm.link in origins or arm.joint in points]:
        for arm in reached:
            step = waiting.pop(arm)
            if arm.link not in origins:
                origins[arm.link] = points[arm.joint] - step
            elif arm.joint not in points:
                points[arm.joint] = origins[arm.link] + step
            else:
                cycles.append(origins[arm.link] + step - points[arm.joint])
    if waiting:
        loose = listed(arm.link for arm in waiting)
        raise DesignError(f"too few constraints: nothing joins {loose} to the ground; add a pin or a slider", "links")
    return np.array([points[joint] for joint in chain.joints]), np.reshape(cycles, (-1, len(vectors)))
