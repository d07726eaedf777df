"""Hooke's joint is symmetrical, so its yokes can be forks and its cross a ring, with two pins on each axis."""

from collections.abc import Sequence

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.vectors import turning

_MOST_BEND = np.radians(40)  # beyond this, forks are in each other's way


def fork_mirrors(chain: SpatialChain) -> dict[int, list[Array]]:
    """The half turns that make each link's other arms, by route; none for any other chain."""
    if len(chain.joints) != 4 or len(chain.hinges) != 4 or abs(chain.misses).max() > 1e-9 * chain.size:
        return {}
    driver, first, second, driven = chain.axes
    if abs(np.vecdot(chain.axes[:-1], chain.axes[1:])).max() > 1e-9 or abs(driver @ driven) < np.cos(_MOST_BEND) - 1e-9:
        return {}

    def half_turns(*axes: Array) -> list[Array]:
        return [turning(chain.center, axis)(Jet([np.pi])).value for axis in axes]

    return {1: half_turns(driver), 2: half_turns(first, second, np.cross(first, second)), 3: half_turns(driven)}


def is_across(chain: SpatialChain, joint: int, image: Array) -> bool:
    """Whether an image of a joint's fitting is a second one, across the centre, and not the same one again."""
    return bool(chain.axes[joint] @ image[:3, :3] @ chain.axes[joint] < 0)


def fitting_images(chain: SpatialChain, joint: int, images: Sequence[Array]) -> list[Array]:
    """The placements of a joint's one fitting, or of its two."""
    return [np.eye(4), *[image for image in images if is_across(chain, joint, image)][:1]]
