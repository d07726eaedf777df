"""Which links would hit each other, or a pin, if they were level with it. This goes by the plates' skeletons."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import shapely

from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.geometry.motion import Motion
from mechcad.geometry.sampled_motion import SampledMotion
from mechcad.linkages.chain import PlanarChain
from mechcad.linkages.kit.plates import LinkPlate


@dataclass(frozen=True, eq=False)
class Passing:
    """`rings` holds, for each joint that has a pin, the outer radius of its collars and spacers."""

    chain: PlanarChain
    links: Mapping[str, LinkPlate]
    rings: Mapping[str, float]
    film: SampledMotion
    clearance: float
    motions: Mapping[str, Motion]
    pin_motions: Mapping[str, Motion]

    @cached_property
    def apart(self) -> dict[str, set[str]]:
        """For each link, those that cannot share its layer."""
        apart: dict[str, set[str]] = {link: set() for link in self.links}
        pinned = {pair for joint in self.rings for pair in combinations(self.chain.links_at(joint), 2)}
        for a, b in combinations(self.links, 2):
            if (a, b) in pinned or self._meet(a, b):
                apart[a].add(b)
                apart[b].add(a)
        return apart

    @cached_property
    def hits(self) -> dict[str, list[str]]:
        """For each link, the other joints that it passes over."""
        return {
            link: [
                joint for joint in self.rings if link not in self.chain.links_at(joint) and self._covers(link, joint)
            ]
            for link in self.links
        }

    def _meet(self, a: str, b: str) -> bool:
        first, second = self.links[a], self.links[b]
        poses, needed = (
            self.film.poses(self.motions[b]).relative_to(self.film.poses(self.motions[a])),
            first.radius + second.radius + self.clearance,
        )

        def gaps(frames: Array) -> Array:
            found: Array = shapely.distance(first.skeleton, poses[frames].placed(second.skeleton))
            return found

        return self.film.least_gap(gaps, needed, stop_below=needed).gap < needed

    def _covers(self, link: str, joint: str) -> bool:
        plate, poses = self.links[link], self.film.poses(self.motions[link])
        path = shapely.LineString(
            xy((self.film.poses(self.pin_motions[joint]).origins - poses.origins) * poses.turns.conj())
        )
        return bool(plate.skeleton.distance(path) < plate.radius + self.rings[joint] + self.clearance)
