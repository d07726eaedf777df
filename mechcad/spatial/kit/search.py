"""Looks for short, plain links that never meet: the best of many small random changes is kept, again and again.

The random numbers are seeded, so a design always gets the same parts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.spatial.kit.gaps import box_gaps, gaps, swept
from mechcad.spatial.kit.skeleton import MOST_BENDS, Bones, Layouts, Skeleton

_FIRST_TRIALS = 64
_TRIALS = 32
_PATIENCE = 8  # rounds without a real gain before a descent ends; three times as many while parts still meet
_MOST_ROUNDS = 120
_OVERLAP = 30.0  # the cost of a millimetre of overlap, in millimetres of rod
_DETOUR = 8.0  # the longest way round, in sizes of the chain
_SLIDE = 2.5  # more than a slide can save in rod, so that bearings stay at their given points if they can
_BEND = 4.0  # the cost of a bend, in pin diameters


@dataclass(frozen=True, eq=False)
class LayoutTrial:
    """One layout, with the depth by which each pair of capsules comes too near."""

    layouts: Layouts
    bones: Bones
    depths: Array
    cost: float


@dataclass(frozen=True, eq=False)
class LayoutSearch:
    """`placements` are those of each body at some poses, which are near enough that no rod slips through another."""

    skeleton: Skeleton
    placements: Array
    random: np.random.Generator

    @cached_property
    def _pairs(self) -> Array:
        return np.concatenate([self.skeleton.clashing, self.skeleton.blocking])

    @cached_property
    def _moving(self) -> Array:
        """Single precision is twice as quick, and the layout that is chosen is measured again in double."""
        return self.placements[self.skeleton.bodies].astype(np.float32)

    def fresh(self) -> Layouts:
        """Layouts of straight links, with their joints turned and slid at random."""
        shape = _FIRST_TRIALS, len(self.skeleton.fittings)
        spread = self.random.choice([0, 1, 3, 6], (_FIRST_TRIALS, 1)) * self.skeleton.sizes.pin
        slides = self.random.normal(0, 1, shape) * spread * self.skeleton.chain.axes.any(axis=1)
        counts = np.zeros((shape[0], shape[1] + 1), int)
        return Layouts(self.random.integers(0, 4, shape), slides, counts, np.zeros((*counts.shape, MOST_BENDS, 3)))

    def descend(self, start: Layouts) -> LayoutTrial:
        """From the best of some layouts, until changes stop helping."""
        best, idle = self._best(start, None), 0
        for _ in range(_MOST_ROUNDS):
            found = self._best(self._changed(best), best)
            idle = 0 if found.cost < best.cost - self.skeleton.sizes.pin / 2 else idle + 1
            best = found
            if idle >= _PATIENCE * (3 if best.depths.max() > self.skeleton.sizes.air / 2 else 1):
                break
        return best

    def _plain_cost(self, layouts: Layouts, bones: Bones) -> Array:
        """Rods, bends and slides all cost. The posts' drop to the floor is free, but their overhang counts double."""
        skeleton = self.skeleton
        lengths = np.linalg.norm(np.diff(bones.corners, axis=2), axis=-1)
        lengths[:, [0, -1], -1] = 0
        weights = np.ones(lengths.shape[1])
        weights[[0, -1]] = 2
        # A bent rod between two balls could spin into its neighbours.
        weights[skeleton.chain.cut + 1] += 3 * skeleton.chain.has_idle_link
        routes = (lengths.sum(axis=2) + _BEND * skeleton.sizes.pin * layouts.counts) @ weights
        return np.asarray(routes + _SLIDE * abs(layouts.slides).sum(axis=1))

    def _overlap_cost(self, depths: Array) -> Array:
        """Parts that touch cost more than any way round, and more still the deeper they meet."""
        touching = np.minimum(depths / self.skeleton.sizes.air, 1)
        return np.asarray((_OVERLAP * depths + _DETOUR * self.skeleton.chain.size * touching).sum(axis=1))

    def _best(self, layouts: Layouts, known: LayoutTrial | None) -> LayoutTrial:
        """The cheapest of these and the known trial. Only pairs that have changed, and may be near, are measured."""
        bones, air = self.skeleton.bones(layouts), self.skeleton.sizes.air
        costs = self._plain_cost(layouts, bones)
        depths = np.zeros((len(costs), len(self._pairs)))
        stale = np.ones(depths.shape, bool)
        if known:
            moved = (bones.ends != known.bones.ends).any(axis=(2, 3)) | (bones.radii != known.bones.radii)
            stale = moved[:, self._pairs].any(axis=2)
            depths = np.where(stale, 0, known.depths)
        # A few poses are enough to rule most trials out.
        for moving in (self._moving[:, ::6], self._moving):
            alive = np.flatnonzero(costs + self._overlap_cost(depths) < (known.cost if known else np.inf))
            if known and not len(alive):
                return known
            sweep, radii = swept(bones.ends[alive].astype(np.float32), moving), bones.radii[alive].astype(np.float32)
            trial, pair = np.nonzero(stale[alive] & (box_gaps(sweep, radii, self._pairs) < air))
            least = gaps(sweep, radii, self._pairs[pair] + trial[:, None] * radii.shape[1]).min(axis=1)
            depths[alive[trial], pair] = np.maximum(air - least, 0)
        totals = costs[alive] + self._overlap_cost(depths[alive])
        if known and totals.min() >= known.cost:
            return known
        k = alive[totals.argmin()]
        chosen = layouts.taken([k])
        return LayoutTrial(chosen, self.skeleton.bones(chosen), depths[k], float(totals.min()))

    def _changed(self, known: LayoutTrial) -> Layouts:
        """Copies with one or two changes each, most of them to the routes that are in trouble."""
        layouts, random = known.layouts.taken([0] * _TRIALS), self.random
        count = layouts.counts.shape[1]
        trouble = np.bincount(self.skeleton.routes[self._pairs].ravel(), np.repeat(known.depths, 2), count)
        chances = np.ones(count) / count + 2 * trouble / max(trouble.sum(), 1e-9)
        largest = max(self.skeleton.chain.size * 1.5, 10 * self.skeleton.sizes.pin)
        trials = np.append(np.arange(_TRIALS), np.arange(_TRIALS // 3))
        strides = np.exp(random.uniform(np.log(self.skeleton.sizes.pin / 2), np.log(largest), len(trials)))
        for trial, route, stride in zip(
            trials, random.choice(count, len(trials), p=chances / chances.sum()), strides, strict=True
        ):
            if random.random() < 0.5:
                self._change_joint(layouts.taken(trial), min(max(route - random.integers(2), 0), count - 2), stride)
            else:
                self._change_route(layouts.taken(trial), route, stride, known.bones.corners[0, route])
        return layouts

    def _change_joint(self, layout: Layouts, joint: int, stride: float) -> None:
        """Turns it round, slides it, or both; and sometimes straightens the routes to it."""
        chance, slides = self.random.random(), self.skeleton.chain.axes[joint].any()
        if chance < 0.4 or not slides:
            layout.choices[joint] = (layout.choices[joint] + self.random.integers(1, 4)) % 4
        if chance > 0.9:
            layout.slides[joint] *= self.random.choice([0, 0.8, -1])
        elif chance > 0.2 and slides:
            layout.slides[joint] += stride * self.random.normal()
        layout.counts[joint : joint + 2] *= self.random.random(2) > 0.2

    def _change_route(self, layout: Layouts, route: int, stride: float, corners: Array) -> None:
        """Takes a bend out, moves one, or adds one."""
        bends, chance = list(layout.bends[route, : layout.counts[route]].copy()), self.random.random()
        step, k = stride * self.random.normal(size=3) / 1.5, self.random.integers(max(len(bends), 1))
        if bends and chance < 0.2:
            del bends[k]
        elif bends and (chance < 0.7 or len(bends) == MOST_BENDS):
            bends[k] += step
        else:
            is_post = route in (0, len(layout.counts) - 1)
            path = [corners[0], *bends, corners[-2 if is_post else -1]]
            k = self.random.integers(len(bends) + 1)
            bends.insert(k, path[k] + self.random.random() * (path[k + 1] - path[k]) + step)
        layout.counts[route] = len(bends)
        layout.bends[route, : len(bends)] = np.reshape(bends, (-1, 3))
