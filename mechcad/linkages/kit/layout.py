"""Chooses the plates' forms and layers, from how their skeletons pass each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice

import numpy as np
import shapely

from mechcad.geometry.contour import points_of, xy
from mechcad.geometry.motion import Motion
from mechcad.geometry.sampled_motion import SampledMotion
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.chain import GROUND
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.kit.layer_conflicts import Passing
from mechcad.linkages.kit.plates import Form, LinkPlate
from mechcad.linkages.kit.slots import Slot
from mechcad.linkages.kit.stacking import Rules, Stacking, stack
from mechcad.linkages.reading import LinkLine

COVER = "cover"
_MOST_HANGINGS = 16  # choices of the pivots to hang from a cover


@dataclass(frozen=True, eq=False)
class KitLayout:
    """`hung` are the ground joints whose pins stand in the cover rather than in the ground plate."""

    kinematics: LinkageKinematics
    sizes: KitSizes
    slots: Sequence[Slot]
    passing: Passing
    hung: tuple[str, ...] = ()

    @property
    def links(self) -> Mapping[str, LinkPlate]:
        return self.passing.links

    @property
    def film(self) -> SampledMotion:
        return self.passing.film

    @cached_property
    def shaft(self) -> str | None:
        """The joint at which the drive shaft comes up through the ground plate."""
        chain = self.kinematics.chain
        return chain.pivot(chain.driver) if chain.driver else None

    @cached_property
    def posts(self) -> dict[str, complex]:
        """What holds a cover up: a pin and a long spacer at each corner, beyond all that moves."""
        if not self.hung:
            return {}
        reached = [
            self.film.poses(self.passing.motions[link]).carry(points_of(plate.skeleton.convex_hull))
            for link, plate in self.links.items()
        ]
        corners = xy(
            np.concatenate(
                [
                    *(each.ravel() for each in reached),
                    *(self.film.poses(pin).origins for pin in self.passing.pin_motions.values()),
                ]
            )
        )
        room = max(plate.radius for plate in self.links.values()) + self.sizes.width / 2 + self.sizes.clearance
        (left, bottom), (right, top) = np.floor(corners.min(axis=0) - room), np.ceil(corners.max(axis=0) + room)
        places = [complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)]
        return {f"post {k}": place for k, place in enumerate(places, 1)}

    @cached_property
    def plates(self) -> dict[str, LinkPlate]:
        """The ground's, each link's, and the cover if there is one."""
        fixed = self.kinematics.chain.links[GROUND]
        standing = {joint: place for joint, place in fixed.items() if joint not in self.hung} | self.posts
        slots = [slot for slot in self.slots if slot.track.on == GROUND]
        plates = {GROUND: LinkPlate(GROUND, standing, slots, "frame", self.sizes), **self.links}
        if self.hung:
            plates[COVER] = LinkPlate(
                COVER, {joint: fixed[joint] for joint in self.hung} | self.posts, (), "frame", self.sizes
            )
        return plates

    @cached_property
    def pins(self) -> dict[str, list[str]]:
        """The plates that each pin passes through."""
        links_at = self.kinematics.chain.links_at
        return {
            joint: [COVER if link == GROUND and joint in self.hung else link for link in links_at(joint)]
            for joint in self.passing.rings
        }

    def ring(self, joint: str) -> float:
        """The outer radius of the collars and spacers on a pin or a post."""
        return self.passing.rings.get(joint, self.sizes.pin / 2 + self.sizes.lip)

    def opens_down(self, link: str) -> bool:
        """Whether a plate's grooves face the ground, as they must to take a pin that stands there."""
        return any(GROUND in self.pins[slot.track.joint] for slot in self.plates[link].grooves) and link != GROUND

    @cached_property
    def stacking(self) -> Stacking:
        above: dict[str, set[str]] = {link: set() for link in self.links}
        for link, plate in self.links.items():
            grooved = {each for slot in plate.grooves for each in self.pins[slot.track.joint]}
            for other in grooved & self.links.keys() - {link}:
                upper, lower = (link, other) if self.opens_down(link) else (other, link)
                above[upper].add(lower)
        hits = {link: [frozenset(self.pins[joint]) for joint in joints] for link, joints in self.passing.hits.items()}
        return stack(Rules(self.passing.apart, above, hits))


def lay_out(
    kinematics: LinkageKinematics, slots: Sequence[Slot], slits: Sequence[LinkLine], sizes: KitSizes, *, cover: bool
) -> KitLayout:
    """The first layout that can be stacked, or else the plainest.

    Solid plates are stiffer, so at first only slotted links are arms. A cover is the last resort.
    """
    solid, arms = (
        KitLayout(kinematics, sizes, slots, passing) for passing in _passings(kinematics, slots, slits, sizes)
    )
    pivots = [joint for joint in kinematics.chain.links[GROUND] if joint in solid.pins and joint != solid.shaft]
    hangings = islice(
        (hung for count in range(len(pivots) + 1) for hung in combinations(pivots, count)),
        _MOST_HANGINGS if cover else 1,
    )
    layouts = (replace(layout, hung=hung) if hung else layout for hung in hangings for layout in (solid, arms))
    return next((layout for layout in layouts if layout.stacking.sound), solid)


def _passings(
    kinematics: LinkageKinematics, slots: Sequence[Slot], slits: Sequence[LinkLine], sizes: KitSizes
) -> list[Passing]:
    chain = kinematics.chain

    def plate(link: str, plain: Form) -> LinkPlate:
        own = [slot for slot in slots if slot.track.on == link]
        lines = [shapely.LineString(xy(np.array([slit.start, slit.end]))) for slit in slits if slit.link == link]
        return LinkPlate(link, chain.links[link], own, "arms" if own else plain, sizes, lines)

    choices = [
        {link: plate(link, "solid") for link in chain.moving_links},
        {link: plate(link, "arms") for link in chain.moving_links},
    ]
    corners = {link: points_of(each.skeleton.buffer(each.radius).envelope) for link, each in choices[0].items()}
    motions = {link: kinematics.motion(link) for link in chain.links}
    pins = {joint: Motion.translating(kinematics.path(joint)) for joint in chain.joints}
    bodies = [*((motions[link], corners[link]) for link in corners), *((pin, np.zeros(1)) for pin in pins.values())]
    film = SampledMotion.of(bodies, kinematics.sample_inputs, sizes.pin / 8)
    rings = {
        joint: max((slot.width for slot in slots if slot.track.joint == joint), default=sizes.pin) / 2 + sizes.lip
        for joint in chain.joints
        if len(chain.links_at(joint)) > 1
    }
    return [Passing(chain, plates, rings, film, sizes.clearance, motions, pins) for plates in choices]
