"""Chooses the sizes and the layout of the parts, and measures their clearance through the whole motion."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.capsules import CapsuleGap, SweptCapsules, least_capsule_gap
from mechcad.geometry.jet import Array
from mechcad.spatial.design import SpatialHardware
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.kit.capsule_model import CapsuleModel, Capsules, LayoutVariables
from mechcad.spatial.kit.fittings import JointFitting, joint_fittings
from mechcad.spatial.kit.forks import fork_symmetries
from mechcad.spatial.kit.search import LayoutSearch
from mechcad.spatial.kit.sizes import candidate_sizes
from mechcad.spatial.measures import BallTilt

_SEARCH_POSES = 48  # that the search sees at first
_MEASURED_POSES = 360  # from which a layout that has been found is measured
_MAX_SEARCHES = 4  # from different random starts, for each size of pin
_MAX_PASSES = 4  # of one search, each with one more pose than the last
_LAYOUTS_TO_COMPARE = 2  # acceptable layouts, of which the cheaper is taken
_NEAR = 2  # in pin diameters: parts that always stay farther apart are not the closest pair


@dataclass(frozen=True, eq=False)
class SpatialLayout:
    """One layout of a chain's parts. Its `variables` and its `capsules` hold a single trial."""

    kinematics: SpatialKinematics
    model: CapsuleModel
    variables: LayoutVariables

    @cached_property
    def capsules(self) -> Capsules:
        return self.model.build_capsules(self.variables)

    def fitting(self, joint: int) -> JointFitting:
        return self.model.fittings[joint][int(self.variables.arrangements[0, joint])]

    def slide(self, joint: int) -> Array:
        """The placement that takes a joint's fitting from the joint's given point to where it is."""
        matrix = np.eye(4)
        matrix[:3, 3] = self.variables.slides[0, joint] * self.model.chain.axes[joint]
        return matrix

    def sweep(self, inputs: Array) -> SweptCapsules:
        """The capsules at these inputs."""
        placements = self.kinematics.placements(inputs)[self.model.bodies]
        return SweptCapsules.of(self.capsules.ends[0], self.capsules.radii[0], placements)

    @property
    def sample_inputs(self) -> Array:
        """Inputs that stand for the whole motion."""
        return self.kinematics.sample_inputs(_MEASURED_POSES)

    @cached_property
    def closest(self) -> CapsuleGap:
        """The closest approach of any two parts in the whole motion."""
        return least_capsule_gap(
            self.sweep,
            self.model.collision_pairs,
            self.sample_inputs,
            self.kinematics.search_spans,
            within=_NEAR * self.model.sizes.pin,
        )

    @cached_property
    def blocked_joints(self) -> list[int]:
        """The joints whose pins cannot be pushed in, in the given pose, because one of their links is in the way."""
        pairs = self.model.access_pairs
        gaps = SweptCapsules.at_rest(self.capsules.ends[0], self.capsules.radii[0]).gaps(pairs)[:, 0]
        blocked_accesses = pairs[gaps < 0, 0]
        return sorted(set(self.model.joints[blocked_accesses].tolist()))

    @property
    def is_acceptable(self) -> bool:
        return self.closest.gap.value > self.model.sizes.min_clearance and not self.blocked_joints


def find_layout(
    kinematics: SpatialKinematics, tilts: Mapping[int, BallTilt], hardware: SpatialHardware, tolerance: float
) -> SpatialLayout:
    """The layout with the thickest pins whose parts clear each other, or failing that the one that comes nearest."""
    chain = kinematics.chain
    symmetries = fork_symmetries(chain)
    tried = []
    for sizes in candidate_sizes(hardware, chain.size):
        model = CapsuleModel(chain, joint_fittings(kinematics, tilts, sizes, tolerance), sizes, symmetries)
        costs: dict[SpatialLayout, float] = {}
        for seed in range(_MAX_SEARCHES):
            layout, cost = _search_layout(kinematics, model, np.random.default_rng(seed))
            tried.append(layout)
            if layout.is_acceptable:
                costs[layout] = cost
            if len(costs) == _LAYOUTS_TO_COMPARE:
                break
        if costs:
            return min(costs, key=lambda layout: costs[layout])
    return max(tried, key=lambda layout: layout.closest.gap.value / layout.model.sizes.pin)


def _search_layout(
    kinematics: SpatialKinematics, model: CapsuleModel, random: np.random.Generator
) -> tuple[SpatialLayout, float]:
    """The layout that one search finds, and its cost.

    If parts come too near between the poses that the search saw, it goes on with the worst pose added.
    """
    inputs = kinematics.sample_inputs(_SEARCH_POSES)
    variables = None
    for _ in range(_MAX_PASSES):
        search = LayoutSearch(model, kinematics.placements(inputs), random)
        trial = search.improve(variables or search.random_layouts())
        variables = trial.variables
        layout = SpatialLayout(kinematics, model, variables)
        if layout.is_acceptable or search.is_too_tight(trial):
            break
        inputs = np.append(layout.closest.gap.at, inputs)
    return layout, trial.cost
