"""What a design asks to know about its motion, as quantities of a posture."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.chain import PlanarChain, known
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.posture import Configuration
from mechcad.linkages.transmission import Transmission
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage


@dataclass(frozen=True)
class LinkLine:
    """A line on a link, from one place in its frame to another."""

    name: str
    link: str
    start: complex
    end: complex


def check_requests(design: Linkage, chain: PlanarChain) -> None:
    """Every name that the design asks about must exist."""
    for k, joint in enumerate(design.trace or ()):
        known(joint, chain.joints, "joint", f"trace.{k}")
    for k, link in enumerate(design.centrodes):
        known(link, chain.moving, "link", f"centrodes.{k}")
    for k, name in enumerate(design.envelopes):
        _envelope_edge(name, chain, f"envelopes.{k}")
    for k, name in enumerate(design.slits):
        _edge(name, chain, f"slits.{k}")
    for k, load in enumerate(design.loads):
        if load.joint is not None:
            known(load.joint, chain.joints, "joint", f"loads.{k}.joint")
        else:
            known(str(load.link), chain.moving, "link", f"loads.{k}.link")
    for k, swept in enumerate(design.swept):
        for link in swept.links or ():
            known(link, chain.moving, "link", f"swept.{k}.links")
        if swept.name in [other.name for other in design.swept[:k]]:
            raise DesignError(f"{swept.name!r} is taken; give each swept outline a name of its own", f"swept.{k}.name")
    if chain.pusher and design.rpm:
        raise DesignError("is for a driving link; give a driving slider a speed", "rpm")
    if chain.driver and design.speed:
        raise DesignError("is for a driving slider; give a driving link an rpm", "speed")


def _envelope_edge(name: str, chain: PlanarChain, key: str) -> LinkLine:
    if name in chain.moving or "-" not in name:
        return LinkLine(name, known(name, chain.moving, "link", key), 0j, 1 + 0j)
    return _edge(name, chain, key)


def _edge(name: str, chain: PlanarChain, key: str) -> LinkLine:
    if name.count("-") != 1:
        raise DesignError(f'must name two points of one link, as "A-B", not {name!r}', key)
    a, b = (known(joint.strip(), chain.joints, "joint", key) for joint in name.split("-"))
    for link in chain.moving:
        if a != b and a in (places := chain.links[link]) and b in places:
            return LinkLine(a + b, link, places[a], places[b])
    raise DesignError(f"{a} and {b} are not two points of one moving link", key)


@dataclass(frozen=True, eq=False)
class LinkageAnalysis:
    design: Linkage
    movement: LinkageKinematics
    units: Units

    @property
    def chain(self) -> PlanarChain:
        return self.movement.chain

    @cached_property
    def transmission(self) -> Transmission:
        return Transmission(self.movement)

    @property
    def edges(self) -> list[LinkLine]:
        """Those whose envelopes are wanted."""
        return [_envelope_edge(name, self.chain, "envelopes") for name in self.design.envelopes]

    @property
    def slits(self) -> list[LinkLine]:
        return [_edge(name, self.chain, "slits") for name in self.design.slits]

    @cached_property
    def traced(self) -> list[str]:
        """By default the marked points and those that only slots hold; or else a joint of the output."""
        chain, moving = self.chain, list(self.design.joints)
        if self.design.trace is not None:
            return list(dict.fromkeys(self.design.trace))
        unlinked = [joint for joint in moving if not any(joint in places for places in chain.links.values())]
        return unlinked or [joint for joint in moving if len(chain.holders(joint)) == 1] or moving[-1:]

    @property
    def timed(self) -> bool:
        """Whether rates are per second, rather than per radian of the input."""
        return bool(self.design.rpm or self.chain.pusher)

    @property
    def pace(self) -> float:
        """The input's own rate."""
        span, design = self.movement.span, self.design
        if not self.timed:
            return 1.0
        speed = design.rpm * np.pi / 30 if design.rpm else design.speed or self.units.millimetres
        return speed if span.end > span.start else -speed

    def rate_unit(self, unit: str, order: int) -> str:
        return unit + (f"_{'s' if self.timed else 'rad'}{order if order > 1 else ''}" if order else "")

    @property
    def output_unit(self) -> str:
        return "deg" if self.chain.output in self.chain.links else "mm"

    def output(self, inputs: Array, posture: Configuration) -> Jet:
        """The output link's angle in degrees, or the output slider's distance along its guide."""
        name = str(self.chain.output)
        if name in self.chain.links:
            return self.movement.angle(name, inputs, posture) * (180 / np.pi)
        track = self.chain.track_of(name)
        return track.distance(posture.slides[track.number])

    @property
    def effort_name(self) -> str:
        return "input_force_N" if self.chain.pusher else "input_torque_N_m"

    def effort(self, posture: Configuration) -> Array:
        """The torque or force at the input that balances the loads, by virtual work. It needs first derivatives."""
        work: Array = np.zeros(())  # newton millimetres, for each radian or millimetre of the input
        for load in self.design.loads:
            if load.joint is not None and load.force is not None:
                work = work + (posture.points[load.joint].d(1) * complex(*load.force).conjugate()).real
            elif load.link is not None and load.torque is not None:
                turn = posture.turns[load.link]
                work = work + 1000 * load.torque * (turn.d(1) * turn.value.conj()).imag
        return -work / (1 if self.chain.pusher else 1000)
