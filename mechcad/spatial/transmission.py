"""The transmission angle of a spatial linkage. It is 90° at best, and 0 where the chain cannot turn the output."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.kinematics import SpatialConfiguration
from mechcad.spatial.vectors import angle_between, normalise, transform_direction

_COPLANAR = 1e-6  # of the chain's size: two axes that pass nearer than this lie in one plane
_PARALLEL = 1e-6  # the sine of the angle under which two axes are parallel


def transmission_angle(pose: SpatialConfiguration) -> Array:
    """90° less the angle between the transmitted force and the velocity that the output gives to its point of action.

    It is NaN for a chain that transmits a moment as well as a force, unless that is a plane or a spherical four-bar.
    """
    chain = pose.chain
    if chain.is_revolute_four_bar:
        return _dihedral_angle(pose)
    point = pose.joint_position(chain.cut + 1 if chain.has_idle_link else chain.cut).value
    if chain.levers:
        force = chain.lever_contact(*pose.links).normal.value
    elif chain.has_idle_link:
        force = point - pose.joint_position(chain.cut).value
    elif chain.is_five_bar_with_ball:
        # The force through the ball has no moment about either inner revolute, so it is normal to the velocity that
        # each of them would give to the ball.
        first, second = (_velocity_about(pose, joint, point) for joint in chain.revolutes[1:-1])
        force = np.cross(first, second)
    else:
        return np.full(len(point), np.nan)
    output_velocity = np.cross(chain.axes[-1], point - chain.points[-1])
    return np.where(force.any(axis=1), abs(np.pi / 2 - angle_between(force, output_velocity)), 0.0)


def _velocity_about(pose: SpatialConfiguration, joint: int, point: Array) -> Array:
    """The velocity of a point that turns about an inner revolute joint at unit speed."""
    axis = transform_direction(pose.links[joint - 1], pose.chain.axes[joint]).value
    return np.cross(axis, point - pose.joint_position(joint).value)


def _dihedral_angle(pose: SpatialConfiguration) -> Array:
    """For four revolutes: the acute angle between the plane of the coupler's axes and that of the output link's."""
    coupler, output = (transform_direction(pose.links[link], _link_normal(pose.chain, link)).value for link in (1, 2))
    acute = np.pi / 2 - abs(np.pi / 2 - angle_between(coupler, output))
    return np.where(coupler.any(axis=1), acute, np.nan)


def _link_normal(chain: SpatialChain, link: int) -> Array:
    """The normal of the plane that holds both axes of a link. It is zero if they are skew."""
    first_axis, second_axis = chain.axes[link : link + 2]
    between = (chain.points[link + 1] - chain.points[link]) / chain.size
    common_normal = np.cross(first_axis, second_axis)
    if abs(common_normal @ between) > _COPLANAR:
        return np.zeros(3)
    return normalise(common_normal if np.linalg.norm(common_normal) > _PARALLEL else np.cross(first_axis, between))
