"""The capsules that enclose every part, for many trial layouts at once.

Route k leads to joint k from the joint before it. The first and the last route are the stand's two posts, which
drop from their joints to the floor.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.kit.fittings import Capsule, Fitting
from mechcad.spatial.kit.forks import is_across
from mechcad.spatial.kit.sizes import JointSizes, LinkRadii
from mechcad.spatial.vectors import direction, frame

MOST_BENDS = 2
_ROLES = (("end", 0), ("end", 1), ("stub", 0), ("stub", 1), ("pin", 0), ("access", 0))  # a fitting's, with their sides


@dataclass(frozen=True, eq=False)
class _Label:
    """What one capsule is: an image of the capsule at `source`."""

    source: int
    image: Array
    route: int
    joint: int
    role: str


@dataclass(frozen=True, eq=False)
class Layouts:
    """Trials along the first axis. Each joint has a choice of fitting, and a slide along its axis.

    Each route passes through the first `counts` of its `bends`.
    """

    choices: Array
    slides: Array
    counts: Array
    bends: Array

    def taken(self, trials: Any) -> Layouts:
        return Layouts(self.choices[trials], self.slides[trials], self.counts[trials], self.bends[trials])


@dataclass(frozen=True, eq=False)
class Bones:
    """For each trial: the capsules' `ends` and `radii`, each route's corners, and each stub's direction."""

    ends: Array
    radii: Array
    corners: Array
    stems: Array


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A route that has `mirrors` is there again at each of those placements, with its two ends."""

    chain: SpatialChain
    fittings: Sequence[Sequence[Fitting]]
    sizes: JointSizes
    mirrors: Mapping[int, Sequence[Array]]

    @cached_property
    def stocks(self) -> list[LinkRadii]:
        return [self.sizes.post, *[self.sizes.link] * (len(self.fittings) - 1), self.sizes.post]

    def images(self, route: int) -> list[Array]:
        return [np.eye(4), *self.mirrors.get(route, ())]

    @cached_property
    def _labels(self) -> list[_Label]:
        """A pin is round, so it may move with either of its links."""
        count = len(self.fittings)
        plain = [(joint + side, joint, role) for joint in range(count) for role, side in _ROLES]
        plain += [(route, -1, role) for route in range(count + 1) for role in (*["rod"] * MOST_BENDS, "last rod")]
        return [
            _Label(source, image, route, joint, role)
            for source, (route, joint, role) in enumerate(plain)
            for image in self.images(route)
        ]

    @cached_property
    def joints(self) -> Array:
        """Each capsule's joint; -1 for a rod."""
        return np.array([label.joint for label in self._labels])

    @cached_property
    def routes(self) -> Array:
        return np.array([label.route for label in self._labels])

    @cached_property
    def bodies(self) -> Array:
        """Each capsule's place among the placements."""
        return self.routes % len(self.fittings)

    @cached_property
    def pins(self) -> Array:
        return self._in_role("pin")

    @cached_property
    def drops(self) -> Array:
        """True for the two rods that come down to the floor."""
        return np.asarray(self._in_role("last rod") & (self.bodies == 0))

    def _in_role(self, role: str) -> Array:
        return np.array([label.role == role for label in self._labels])

    @cached_property
    def _apart(self) -> Array:
        """Pairs that are not in one fitting, whose pieces clear each other by their shapes."""
        fittings = 2 * self.joints + [is_across(self.chain, label.joint, label.image) for label in self._labels]
        return np.asarray((fittings[:, None] != fittings) | (self.joints < 0))

    @cached_property
    def clashing(self) -> Array:
        """Rows of two capsules that must never meet."""
        real = ~self._in_role("access")
        separate = (self.bodies[:, None] != self.bodies) | self.pins[:, None] | self.pins
        return np.argwhere(np.triu(separate & self._apart & real[:, None] & real))

    @cached_property
    def blocking(self) -> Array:
        """Rows of a pin's access, and a piece of one of the two links that it joins."""
        access, after = self._in_role("access"), (self.bodies + 1) % len(self.fittings)
        joined = (self.bodies[:, None] == self.bodies) | (after[:, None] == self.bodies)
        return np.argwhere(access[:, None] & joined & self._apart & ~access & ~self.pins)

    @cached_property
    def _tables(self) -> dict[str, Array]:
        """The fittings' numbers, by joint and by choice."""

        def table(read: Callable[[Fitting], Any]) -> Array:
            return np.array([[read(fitting) for fitting in choices] for choices in self.fittings], float)

        def capsules(fitting: Fitting) -> list[Capsule]:
            stubs = (Capsule(end.center, end.center, end.stub) for end in fitting.ends)
            return [*(end.envelope for end in fitting.ends), *stubs, fitting.pin, fitting.access]

        return {
            "ends": table(lambda f: [[each.start, each.end] for each in capsules(f)]),
            "radii": table(lambda f: [each.radius for each in capsules(f)]),
            "axes": table(lambda f: [frame(end.center, end.axis)[:3, ::2].T for end in f.ends]),
            "cosines": table(lambda f: [end.cosines for end in f.ends]),
            "stubs": table(lambda f: [[end.root, end.reach] for end in f.ends]),
        }

    def bones(self, layouts: Layouts) -> Bones:
        trials, count = layouts.choices.shape
        table = {name: each[np.arange(count), layouts.choices] for name, each in self._tables.items()}
        ends = table["ends"] + (layouts.slides[..., None] * self.chain.axes)[:, :, None, None]
        centers, axes, cosines = ends[:, :, 2:4, 0], table["axes"], table["cosines"]
        straight_on = (np.maximum(cosines[..., 0], 0) * table["stubs"][..., 1])[..., None] * axes[..., 1, :]
        stems = _stems(self._targets(layouts, centers + straight_on) - centers, axes, cosines)
        ends[:, :, 2:4] += table["stubs"][..., None] * stems[..., None, :]
        corners = self._corners(layouts, ends[:, :, 2:4, 1])
        rods = np.stack([corners[:, :, :-1], corners[:, :, 1:]], axis=3)
        knuckles = np.repeat([[stock.knuckle for stock in self.stocks]] * trials, MOST_BENDS + 1, axis=1)
        ends = np.concatenate([ends.reshape(trials, -1, 2, 3), rods.reshape(trials, -1, 2, 3)], axis=1)
        radii = np.concatenate([table["radii"].reshape(trials, -1), knuckles], axis=1)
        if self.mirrors:
            sources, images = [each.source for each in self._labels], np.array([each.image for each in self._labels])
            ends, radii = ends[:, sources] @ images[:, :3, :3].mT + images[:, None, :3, 3], radii[:, sources]
        return Bones(ends, radii, corners, stems)

    def _corners(self, layouts: Layouts, tips: Array) -> Array:
        """Each route's corners, from the tips of the stubs (trials, joints, 2, 3). An unused bend repeats a corner."""
        corners = [np.concatenate([tips[:, :1, 0], tips[:, :, 1]], axis=1)]
        for k in range(MOST_BENDS):
            corners.append(np.where((layouts.counts > k)[..., None], layouts.bends[:, :, k], corners[-1]))
        last = corners[-1].copy()
        last[:, 1:-1] = tips[:, 1:, 0]
        last[:, [0, -1], 2] = self.chain.points[:, 2].min() - 20 * self.chain.size - 100 * self.sizes.pin
        return np.stack([*corners, last], axis=2)

    def _targets(self, layouts: Layouts, tips: Array) -> Array:
        """The corner that each stub leads towards, given rough places of their tips."""
        corners = self._corners(layouts, tips)
        leaving = np.where((layouts.counts > 0)[..., None], corners[:, :, 1], corners[:, :, -1])
        return np.stack([np.concatenate([leaving[:, :1], corners[:, 1:-1, -2]], axis=1), leaving[:, 1:]], axis=2)


def _stems(wanted: Array, axes: Array, cosines: Array) -> Array:
    """The directions nearest to those wanted that keep within the cosines. `axes` has a sideways one, and the axis."""
    wanted, axis = direction(wanted), axes[..., 1, :]
    along = np.vecdot(wanted, axis)[..., None]
    aside = wanted - along * axis
    aside = np.where(np.vecdot(aside, aside)[..., None] > 1e-12, direction(aside), axes[..., 0, :])
    cosine = np.clip(along, cosines[..., :1], cosines[..., 1:])
    return np.asarray(cosine * axis + np.sqrt(1 - cosine**2) * aside)
