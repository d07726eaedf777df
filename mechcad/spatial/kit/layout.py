"""Chooses the sizes and the layout of the parts, and measures their least gap through the whole movement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, minimum
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.kit.fittings import Fitting, fittings
from mechcad.spatial.kit.forks import fork_mirrors
from mechcad.spatial.kit.gaps import box_gaps, gaps, swept
from mechcad.spatial.kit.search import LayoutSearch
from mechcad.spatial.kit.sizes import SpatialHardware
from mechcad.spatial.kit.skeleton import Bones, Layouts, Skeleton
from mechcad.spatial.measures import BallTilt

_POSES = 48
_STARTS = 4  # for each size of pin
_ENOUGH = 2  # clear layouts to choose between


@dataclass(frozen=True)
class CapsuleGap:
    """The least gap between two capsules, and the input at which it occurs."""

    gap: Extreme
    capsules: tuple[int, int]


@dataclass(frozen=True, eq=False)
class SpatialLayout:
    movement: SpatialKinematics
    skeleton: Skeleton
    chosen: Layouts

    @cached_property
    def bones(self) -> Bones:
        return self.skeleton.bones(self.chosen)

    def fitting(self, joint: int) -> Fitting:
        fitting: Fitting = self.skeleton.fittings[joint][self.chosen.choices[0, joint]]
        return fitting

    def slide(self, joint: int) -> Array:
        """The placement that takes a joint's fitting from its given point to where it is."""
        matrix = np.eye(4)
        matrix[:3, 3] = self.chosen.slides[0, joint] * self.skeleton.chain.axes[joint]
        return matrix

    def sweep(self, inputs: Array) -> Array:
        return swept(self.bones.ends[0], self.movement.placements(inputs)[self.skeleton.bodies])

    @cached_property
    def closest(self) -> CapsuleGap:
        """Of all the pairs that must not meet."""
        sweep, radii, pairs = self.sweep(self.movement.stations(360)), self.bones.radii[0], self.skeleton.clashing
        pairs = pairs[box_gaps(sweep, radii, pairs) < 2 * self.skeleton.sizes.pin]
        # Between two of those poses, a gap cannot shrink by more than its two capsules travel.
        travel = np.linalg.norm(np.diff(sweep), axis=1).max(axis=(0, 2))
        least = gaps(sweep, radii, pairs).min(axis=1)
        pairs = pairs[least - travel[pairs].sum(axis=1) <= least.min()]

        def each(inputs: Array) -> Array:
            return gaps(self.sweep(inputs), radii, pairs)

        gap = minimum(lambda inputs: each(inputs).min(axis=0), self.movement.breaks)
        return CapsuleGap(gap, tuple(pairs[each(np.array([gap.at])).argmin()]))

    @cached_property
    def blocked(self) -> list[int]:
        """The joints whose pins cannot be pushed in, because one of their own links is in the way."""
        pairs = self.skeleton.blocking
        still = np.moveaxis(self.bones.ends[0], 0, -1)[..., None]
        met = gaps(still, self.bones.radii[0], pairs)[:, 0] < 0
        return sorted(set(self.skeleton.joints[pairs[met, 0]].tolist()))

    @property
    def is_clear(self) -> bool:
        return self.closest.gap.value > self.skeleton.sizes.air / 2 and not self.blocked


def lay_out(
    movement: SpatialKinematics, tilts: dict[int, BallTilt], hardware: SpatialHardware, tolerance: float
) -> SpatialLayout:
    """The stoutest parts that clear each other; or if none are found, those that come nearest to it."""
    tried, mirrors = [], fork_mirrors(movement.chain)
    for sizes in hardware._choices(movement.chain.size):
        skeleton = Skeleton(movement.chain, fittings(movement, tilts, sizes, tolerance), sizes, mirrors)
        costs: dict[SpatialLayout, float] = {}
        for seed in range(_STARTS):
            layout, cost = _searched(movement, skeleton, np.random.default_rng(seed))
            tried.append(layout)
            if layout.is_clear:
                costs[layout] = cost
            if len(costs) == _ENOUGH:
                break
        if costs:
            return min(costs, key=costs.__getitem__)
    return max(tried, key=lambda layout: layout.closest.gap.value / layout.skeleton.sizes.pin)


def _searched(
    movement: SpatialKinematics, skeleton: Skeleton, random: np.random.Generator
) -> tuple[SpatialLayout, float]:
    """One descent, taken up again with more poses while parts meet between those that it saw."""
    inputs, start = movement.stations(_POSES), None
    for _ in range(4):
        search = LayoutSearch(skeleton, movement.placements(inputs), random)
        trial = search.descend(start or search.fresh())
        layout = SpatialLayout(movement, skeleton, start := trial.layouts)
        if layout.is_clear or trial.depths.max() > skeleton.sizes.air / 2:
            break
        inputs = np.append(layout.closest.gap.at, inputs)
    return layout, trial.cost
