"""Whether a chain has exactly one freedom, and in how many ways it can be put together."""

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.continuation import linearised, newton_solve, nullity
from mechcad.geometry.jet import Array
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.joints import BallJoint, TouchJoint

_WORKING = "the chains that move are four R with one S, RSSR, R-touch-R, seven R, and four R that meet or are parallel"
_ROUNDING = 2e-3  # axes that miss a common point by this share of the chain's size were meant to meet there


def with_common_center(chain: SpatialChain) -> SpatialChain:
    """A chain of revolutes whose axes miss one point only by the rounding of their numbers, with that undone."""
    if len(chain.hinges) < len(chain.joints):
        return chain
    if not 1e-14 < np.linalg.norm(chain.misses, axis=1).max() / chain.size < _ROUNDING:
        return chain
    points = (chain.points + chain.misses).tolist()
    return SpatialChain(
        tuple(j.model_copy(update={"point": tuple(p)}) for j, p in zip(chain.joints, points, strict=True))
    )


def require_one_freedom(chain: SpatialChain) -> None:
    """Refuses a chain that is rigid or has spare freedom. Special geometry counts, so it is tried and not counted."""
    letters = "-".join(joint.type for joint in chain.joints)
    spare = DesignError(
        f"the chain {letters} has spare freedom: it can move while its first joint is held; "
        f"take a joint out, or make a ball a revolute; {_WORKING}",
        "joints",
    )
    loose = len(chain.joints) - len(chain.hinges)
    if loose > 1 + chain.has_idle_link or (chain.places(TouchJoint) and len(chain.joints) > 3):
        raise spare
    if (
        chain.has_idle_link
        and np.linalg.norm(np.diff(chain.points[chain.places(BallJoint)], axis=0)) < 1e-6 * chain.size
    ):
        raise DesignError(
            "is at the other ball's centre; the rod between them needs a length", f"joints.{chain.cut + 1}.point"
        )
    near = newton_solve(chain.equations, np.random.default_rng(0).normal(0, 0.05, (16, len(chain.hinges))))
    near = near[np.linalg.norm(near, axis=1) > 1e-3]
    if not len(near):
        raise DesignError(f"the chain {letters} is rigid{_why_rigid(chain)}; {_WORKING}", "joints")
    if nullity(chain.equations, near).min() > 1:
        raise spare if len(chain.hinges) > (2 if chain.has_idle_link else 4) else _idle(chain, near)
    if abs(near[:, 0]).max() < 1e-7:
        raise _idle(chain, near)


def _why_rigid(chain: SpatialChain) -> str:
    if len(chain.hinges) == len(chain.joints) == 4:
        return " as given: its axes do not meet in one point, which is simplest to state as the point of all four"
    if len(chain.hinges) == 7 - 3 * len(chain.places(BallJoint)) + chain.has_idle_link or chain.levers:
        return " as given: it is stretched out so that the surfaces of its two halves only touch, at a tangency"
    return ""


def _idle(chain: SpatialChain, near: Array) -> DesignError:
    """For a chain that has the right count of joints, in places where some of them can move alone."""
    jacobian = linearised(chain.equations, near[0])[1]
    held = np.linalg.svd(np.vstack([jacobian, np.eye(len(chain.hinges))[0]]))[2][-1]
    names = [chain.joints[k].name for k, share in zip(chain.hinges, held, strict=True) if abs(share) > 1e-6]
    return DesignError(
        f"the chain has spare freedom: {' and '.join(names)} can turn while {chain.joints[0].name} is held; "
        "keep each ball off the axes beside it, and do not give two joints one axis",
        "joints",
    )


def require_one_direction(chain: SpatialChain, angles: Array) -> None:
    """Refuses a start from which turning the first joint can lead two ways."""
    cure = "give the joints in a pose a few degrees away" if not angles.any() else "choose another assembly"
    if nullity(chain.equations, angles) > 1:
        raise DesignError(
            f"the pose is at a tangency, where two motions cross and the chain could take either; {cure}", "joints"
        )
    if abs(np.linalg.svd(linearised(chain.equations, angles)[1])[2][-1, 0]) < 1e-6:
        raise DesignError(
            f"the pose is at a tangency, a dead point of {chain.joints[0].name}: "
            f"it can turn only one way from there, and the chain could follow in two; {cure}",
            "joints",
        )


def assemblies(chain: SpatialChain) -> Array:
    """Rows of the angles in every pose at input 0, the given one first and then the others by their distance.

    Newton's method sets out from many poses: some thirty for each of the up to 4 (with seven R, 16) answers.
    """
    count = len(chain.hinges)
    guesses = np.random.default_rng(0).uniform(-np.pi, np.pi, (8 * 2**count, count))
    guesses[:, 0] = 0
    found = np.exp(1j * newton_solve(chain.equations, guesses, np.eye(count)[0]))
    found, poses = found[np.isfinite(found).all(axis=1)], [np.ones(count, complex)]
    while len(found := found[abs(found - poses[-1]).max(axis=1) > 1e-5]):
        poses.append(found[0])
    angles = np.array([np.where(abs(pose + 1) < 1e-9, np.pi, np.angle(pose)) for pose in poses])
    angles[:, 0] = 0
    is_given, is_plain = ~angles.any(axis=1), nullity(chain.equations, angles) == 1
    angles = angles[is_given | (is_plain & chain.holds(angles))]
    return np.asarray(angles[np.lexsort([*angles.T.round(7), np.linalg.norm(angles, axis=1).round(7)])])
