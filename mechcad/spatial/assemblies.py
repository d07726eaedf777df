"""The assemblies (assembly modes) of a chain: the ways in which its links can be put together at input 0."""

import numpy as np

from mechcad.geometry.continuation import newton_solve, nullity
from mechcad.geometry.jet import Array, Jet
from mechcad.model.quantity import point_columns
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.vectors import transform_point

_SAME_ASSEMBLY = 1e-5  # radians: solutions whose angles all agree this well are one assembly
_HALF_TURN = 1e-9  # radians: an angle this near to a half turn is given as +180°, whichever way it was rounded
_SORT_DECIMALS = 7  # angles that agree to this many places are a tie, which rounding error must not decide


def find_assemblies(chain: SpatialChain) -> Array:
    """A row of angles for each assembly: the given one first, and then the others by their distance from it.

    This is Newton's method from many random starts. A chain has up to 4 assemblies, or 16 with seven revolutes, and
    there are at least 16 starts for each.
    """
    count = len(chain.revolutes)
    guesses = np.random.default_rng(0).uniform(-np.pi, np.pi, (8 * 2**count, count))
    guesses[:, 0] = 0
    solutions = newton_solve(chain.closure_equations, guesses, np.eye(count)[0])
    angles = _distinct_poses(solutions[np.isfinite(solutions).all(axis=1)])
    angles[:, 0] = 0
    is_given = ~angles.any(axis=1)
    is_regular = nullity(chain.closure_equations, angles) == 1
    angles = angles[is_given | (is_regular & chain.is_valid_pose(angles))]
    distances = np.linalg.norm(angles, axis=1)
    return np.asarray(angles[np.lexsort([*angles.T.round(_SORT_DECIMALS), distances.round(_SORT_DECIMALS)])])


def _distinct_poses(solutions: Array) -> Array:
    """The given pose, and each other one among these rows once, with its angles from -π to π."""
    # As unit complex numbers, angles that differ by whole turns are equal.
    remaining = np.exp(1j * solutions)
    distinct = [np.ones(solutions.shape[1], complex)]
    while True:
        remaining = remaining[abs(remaining - distinct[-1]).max(axis=1) > _SAME_ASSEMBLY]
        if not len(remaining):
            return np.array([np.where(abs(pose + 1) < _HALF_TURN, np.pi, np.angle(pose)) for pose in distinct])
        distinct.append(remaining[0])


def assembly_columns(chain: SpatialChain, assemblies: Array) -> dict[str, Array]:
    """The columns of assemblies.csv: each assembly's number, its angles, and where its balls are."""
    columns = {"assembly": np.arange(len(assemblies))}
    for joint, angles in zip(chain.revolutes, assemblies.T, strict=True):
        columns[f"{chain.joints[joint].name}_deg"] = np.degrees(angles)
    before, after = chain.place_links([Jet([angles]) for angles in assemblies.T])
    for ball in chain.balls:
        link = before[-1] if ball == chain.cut else after[0]
        columns |= point_columns(chain.joints[ball].name, transform_point(link, chain.points[ball]).value)
    return columns
