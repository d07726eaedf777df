"""Chooses the plates' forms and layers, from how their skeletons pass each other."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice

import numpy as np
import shapely

from mechcad.geometry.contour import points_of, xy
from mechcad.linkages.chain import GROUND
from mechcad.linkages.kit.film import Film
from mechcad.linkages.kit.plates import Form, Plate
from mechcad.linkages.kit.sizes import Sizes
from mechcad.linkages.kit.slots import Slot
from mechcad.linkages.kit.stacking import Rules, Stacking, stack
from mechcad.linkages.movement import Movement

COVER = "cover"
_MOST_COVERS = 16  # choices of the pivots to hang from a cover


@dataclass(frozen=True, eq=False)
class Layout:
    """`hung` are the ground joints whose pins stand in the cover rather than in the ground plate."""

    movement: Movement
    sizes: Sizes
    slots: Sequence[Slot]
    links: Mapping[str, Plate]
    film: Film
    hung: tuple[str, ...] = ()

    @cached_property
    def shaft(self) -> str | None:
        """The joint at which the drive shaft comes up through the ground plate."""
        chain = self.movement.chain
        return chain.pivot(chain.driver) if chain.driver else None

    @cached_property
    def posts(self) -> dict[str, complex]:
        """What holds a cover up: a pin and a long spacer at each corner, beyond all that moves."""
        if not self.hung:
            return {}
        reached = [
            self.film.poses[link].carry(points_of(plate.skeleton.convex_hull)) for link, plate in self.links.items()
        ]
        corners = xy(np.concatenate([*(each.ravel() for each in reached), *self.film.points.values()]))
        room = max(plate.radius for plate in self.links.values()) + self.sizes.width / 2 + self.sizes.clearance
        (left, bottom), (right, top) = np.floor(corners.min(axis=0) - room), np.ceil(corners.max(axis=0) + room)
        places = [complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)]
        return {f"post {k}": place for k, place in enumerate(places, 1)}

    @cached_property
    def plates(self) -> dict[str, Plate]:
        """The ground's, each link's, and the cover if there is one."""
        fixed = self.movement.chain.links[GROUND]
        standing = {joint: place for joint, place in fixed.items() if joint not in self.hung} | self.posts
        slots = [slot for slot in self.slots if slot.track.on == GROUND]
        plates = {GROUND: Plate(GROUND, standing, slots, "frame", self.sizes), **self.links}
        if self.hung:
            plates[COVER] = Plate(
                COVER, {joint: fixed[joint] for joint in self.hung} | self.posts, (), "frame", self.sizes
            )
        return plates

    @cached_property
    def pins(self) -> dict[str, list[str]]:
        """The plates that each pin passes through."""
        chain = self.movement.chain
        return {
            joint: [COVER if link == GROUND and joint in self.hung else link for link in holders]
            for joint in chain.joints
            if len(holders := chain.holders(joint)) > 1
        }

    def ring(self, joint: str) -> float:
        """The outer radius of the collars and spacers on a pin."""
        widths = [slot.width for slot in self.slots if slot.track.joint == joint]
        return max(widths, default=self.sizes.pin) / 2 + self.sizes.lip

    def opens_down(self, link: str) -> bool:
        """Whether a plate's grooves face the ground, as they must to take a pin that stands there."""
        return any(GROUND in self.pins[slot.track.joint] for slot in self.plates[link].grooves) and link != GROUND

    @cached_property
    def stacking(self) -> Stacking:
        apart: dict[str, set[str]] = {link: set() for link in self.links}
        for a, b in combinations(self.links, 2):
            if any(a in plates and b in plates for plates in self.pins.values()) or self._meet(a, b):
                apart[a].add(b)
                apart[b].add(a)
        above: dict[str, set[str]] = {link: set() for link in self.links}
        for link, plate in self.links.items():
            for other in {
                each for slot in plate.grooves for each in self.pins[slot.track.joint]
            } & self.links.keys() - {link}:
                upper, lower = (link, other) if self.opens_down(link) else (other, link)
                above[upper].add(lower)
        hits = {
            link: [
                frozenset(plates)
                for joint, plates in self.pins.items()
                if link not in plates and self._hits(link, joint)
            ]
            for link in self.links
        }
        return stack(Rules(apart, above, hits))

    def _meet(self, a: str, b: str) -> bool:
        first, second = self.links[a], self.links[b]
        poses, needed = (
            self.film.poses[b].seen_from(self.film.poses[a]),
            first.radius + second.radius + self.sizes.clearance,
        )
        near = self.film.closest(
            lambda frames: shapely.distance(first.skeleton, poses[frames].placed(second.skeleton)), needed
        )
        return near.gap < needed

    def _hits(self, link: str, joint: str) -> bool:
        plate, poses = self.links[link], self.film.poses[link]
        path = shapely.LineString(xy((self.film.points[joint] - poses.origins) * poses.turns.conj()))
        return bool(plate.skeleton.distance(path) < plate.radius + self.ring(joint) + self.sizes.clearance)


def lay_out(movement: Movement, slots: Sequence[Slot], sizes: Sizes) -> Layout:
    """Solid plates are stiffer, so only slotted links start as arms. The rest become arms if they cannot be stacked."""
    chain = movement.chain

    def plates(plain: Form) -> dict[str, Plate]:
        own = {link: [slot for slot in slots if slot.track.on == link] for link in chain.moving}
        return {link: Plate(link, chain.links[link], own[link], "arms" if own[link] else plain, sizes) for link in own}

    solid = plates("solid")
    corners = {link: points_of(plate.skeleton.buffer(plate.radius, 1).envelope) for link, plate in solid.items()}
    layout = Layout(movement, sizes, slots, solid, Film.of(movement, corners, sizes.pin / 8))
    if layout.stacking.sound:
        return layout
    slim = replace(layout, links=plates("arms"))
    return slim if slim.stacking.sound else layout


def with_cover(layout: Layout) -> Layout | None:
    """The layout with as few pivots as will do hanging from a cover, if any choice of them can be stacked."""
    pivots = [joint for joint in layout.movement.chain.links[GROUND] if joint in layout.pins and joint != layout.shaft]
    covered = (replace(layout, hung=hung) for hung in islice(_choices(pivots), _MOST_COVERS))
    return next((each for each in covered if each.stacking.sound), None)


def _choices(names: list[str]) -> Iterator[tuple[str, ...]]:
    for count in range(1, len(names) + 1):
        yield from combinations(names, count)
