"""The mobility of a chain, which must be exactly one degree of freedom.

The Gruebler-Kutzbach count calls a spherical four-bar or a Bennett linkage rigid, although its special geometry lets it
move. So the mobility is measured instead, from the rank of the Jacobian at poses near the given one.
"""

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.continuation import linearised, newton_solve, nullity
from mechcad.geometry.jet import Array
from mechcad.model.check import listed
from mechcad.spatial.chain import SpatialChain

_MOBILE_CHAINS = (
    "the chains with one degree of freedom are four R with one S, RSSR, R-touch-R, seven R, "
    "and four R whose axes meet or are parallel"
)

# The first three are fractions of the chain's size.
_EXACT_CENTER = 1e-14  # axes that miss a common point by less already meet there
_ROUNDED_CENTER = 2e-3  # axes that miss a common point by less were meant to meet there
_MIN_ROD_LENGTH = 1e-6  # two balls that are nearer are at one point

_NEARBY_POSES = 16
_NEARBY_SPREAD = 0.05  # radians: the standard deviation of the guesses from which nearby poses are solved
_MOVED = 1e-3  # radians: a pose that is nearer to the given one is that pose, to which a rigid chain converges slowly
_INPUT_MOVED = 1e-7  # radians: a first joint that turns less in every nearby pose is locked
_MOVING_JOINT = 1e-6  # a joint with a smaller component in a unit direction of motion stands still


def with_common_center(chain: SpatialChain) -> SpatialChain:
    """Moves the axes of a chain of revolutes to meet in one point, if they miss it only by rounded coordinates."""
    if not chain.is_all_revolute:
        return chain
    miss = np.linalg.norm(chain.offsets_to_center, axis=1).max() / chain.size
    if not _EXACT_CENTER < miss < _ROUNDED_CENTER:
        return chain
    points = (chain.points + chain.offsets_to_center).tolist()
    moved = (
        joint.model_copy(update={"point": tuple(point)}) for joint, point in zip(chain.joints, points, strict=True)
    )
    return SpatialChain(tuple(moved))


def require_one_degree_of_freedom(chain: SpatialChain) -> None:
    """Refuses a chain that is rigid, or that can move while its first joint is held. An idle link's spin is allowed."""
    max_other_joints = 2 if chain.has_idle_link else 1
    if len(chain.balls) + len(chain.contacts) > max_other_joints or (chain.contacts and len(chain.joints) > 3):
        raise _too_many_joints(chain)
    if chain.has_idle_link:
        first_ball, second_ball = chain.points[chain.balls]
        if np.linalg.norm(second_ball - first_ball) < _MIN_ROD_LENGTH * chain.size:
            problem = "is at the other ball's centre; the rod between them needs a length"
            raise DesignError(problem, f"joints.{chain.cut + 1}.point")
    poses = _nearby_poses(chain)
    if not len(poses):
        raise DesignError(f"the chain {_joint_types(chain)} is rigid{_why_rigid(chain)}; {_MOBILE_CHAINS}", "joints")
    if nullity(chain.closure_equations, poses).min() > 1:
        max_revolutes = 2 if chain.has_idle_link else 4
        raise _too_many_joints(chain) if len(chain.revolutes) > max_revolutes else _idle_joints(chain, poses[0])
    if abs(poses[:, 0]).max() < _INPUT_MOVED:
        raise _idle_joints(chain, poses[0])


def _nearby_poses(chain: SpatialChain) -> Array:
    """Rows of the angles in other poses near the given one. A rigid chain has none."""
    guesses = np.random.default_rng(0).normal(0, _NEARBY_SPREAD, (_NEARBY_POSES, len(chain.revolutes)))
    poses = newton_solve(chain.closure_equations, guesses)
    return np.asarray(poses[np.linalg.norm(poses, axis=1) > _MOVED])


def _joint_types(chain: SpatialChain) -> str:
    return "-".join(joint.type for joint in chain.joints)


def _why_rigid(chain: SpatialChain) -> str:
    """The end of a sentence, for a chain that would move in another geometry."""
    if chain.is_revolute_four_bar:
        return " as given: its axes do not meet in one point, which is simplest to state as the point of all four"
    # By the Gruebler-Kutzbach criterion, a loop needs 7 joint freedoms, and one more for each idle freedom.
    joint_freedoms = len(chain.revolutes) + 3 * len(chain.balls)
    if joint_freedoms == 7 + chain.has_idle_link or chain.levers:
        return " as given: it is stretched out so that the surfaces of its two halves only touch, at a tangency"
    return ""


def _too_many_joints(chain: SpatialChain) -> DesignError:
    return DesignError(
        f"the chain {_joint_types(chain)} has more than one degree of freedom: it can move while its first joint is "
        f"held; remove a joint, or make a ball a revolute; {_MOBILE_CHAINS}",
        "joints",
    )


def _idle_joints(chain: SpatialChain, pose: Array) -> DesignError:
    """For a chain with the right number of joints, which are so placed that some of them can turn alone."""
    jacobian = linearised(chain.closure_equations, pose)[1]
    input_held = np.eye(len(chain.revolutes))[0]
    rates = _null_direction(np.vstack([jacobian, input_held]))
    names = [chain.joints[k].name for k, rate in zip(chain.revolutes, rates, strict=True) if abs(rate) > _MOVING_JOINT]
    return DesignError(
        f"the chain has an idle degree of freedom: {listed(names)} can turn while {chain.joints[0].name} is "
        "held; keep each ball off the axes beside it, and do not give two joints one axis",
        "joints",
    )


def require_regular_pose(chain: SpatialChain, angles: Array) -> None:
    """Refuses to start from a singular position, from which turning the first joint can lead two ways."""
    is_given_pose = not angles.any()
    advice = "give the joints in a pose a few degrees away" if is_given_pose else "choose another assembly"
    if nullity(chain.closure_equations, angles) > 1:
        raise DesignError(
            "the pose is at a tangency, where two motions cross (a change point) and the chain could take either; "
            f"{advice}",
            "joints",
        )
    input_rate = _null_direction(linearised(chain.closure_equations, angles)[1])[0]
    if abs(input_rate) < _MOVING_JOINT:
        raise DesignError(
            f"the pose is at a tangency, a dead point of {chain.joints[0].name} (a toggle position): that joint can "
            f"turn only one way from there, and the chain could follow it in two; {advice}",
            "joints",
        )


def _null_direction(matrix: Array) -> Array:
    """The right singular vector with the least singular value."""
    return np.asarray(np.linalg.svd(matrix)[2][-1])
