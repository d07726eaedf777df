"""The transmission angle at each joint.

Hold the input, and unpin a joint from one of its links. If the joint and that link's end can then each move along just
one line, the angle between those lines is the transmission angle there. In a four-bar it is the angle between the
coupler and the rocker. At a slider it is 90° less the pressure angle.

Opening a small gap at such a joint moves the joint by the part of the gap that lies along its own line, measured
parallel to the other line. That map is an oblique projection, and its norm is 1 over the sine of the angle.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechcad.geometry.calculus import share_last_result
from mechcad.geometry.jet import Array
from mechcad.geometry.newton import least_squares
from mechcad.geometry.search import minimum
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.loops import LinkVector, LoopEquations

_PROBES = (0.137, 0.419, 0.773)  # fractions of the range, which are odd so as to miss any special position
_PROJECTION_ERROR = 1e-6  # in the trace and the determinant; a map that is no projection misses by far more
_SINGULAR_ANGLE = 1e-3  # radians; the angle is 0 at a singular position, but the search comes only this near


@dataclass(frozen=True)
class MinTransmissionAngle:
    """The least transmission angle in radians, with the joint and the input at which it occurs."""

    angle: float
    joint: str
    at: float


class TransmissionAngles:
    """`joints` are those that have a transmission angle. An overconstrained linkage has none."""

    def __init__(self, kinematics: LinkageKinematics) -> None:
        self._kinematics = kinematics
        self._loops = LoopEquations(kinematics.chain)
        self._vectors = self._find_vectors()
        self._shared_angles = share_last_result(lambda inputs, order: self._angles(inputs))
        self.joints = [self._loops.vectors[k].joint for k in self._vectors]

    def at_joint(self, joint: str, inputs: Array) -> Array:
        """In radians, from 0 to a right angle."""
        return np.asarray(self._shared_angles(inputs, 0)[self.joints.index(joint)])

    def least(self, inputs: Array) -> Array:
        """The least angle at any joint, for each input."""
        return np.asarray(self._shared_angles(inputs, 0).min(axis=0))

    @cached_property
    def minimum(self) -> MinTransmissionAngle | None:
        """The least angle of the whole motion."""
        if not self.joints:
            return None
        kinematics = self._kinematics
        least = minimum(self.least, kinematics.breaks, kinematics.input.sample_count)
        joint = self.joints[int(self._angles(np.array([least.at])).argmin())]
        singular = (*kinematics.dead_points, *kinematics.change_points)
        if singular and least.value < _SINGULAR_ANGLE:
            return MinTransmissionAngle(0.0, joint, min(singular, key=lambda at: abs(at - least.at)))
        return MinTransmissionAngle(least.value, joint, least.at)

    def _find_vectors(self) -> list[int]:
        """For each joint that has a transmission angle, the index of a link vector at whose end it can be unpinned."""
        loops = self._loops
        if loops.mobility != 1 or not len(loops.cycles):
            return []
        probes = np.interp(_PROBES, [0, 1], self._kinematics.sample_inputs[[0, -1]])
        responses = self._gap_responses(probes, list(range(len(loops.vectors))))
        # A projection on to a line has a trace of 1 and a determinant of 0.
        errors = abs(np.trace(responses, axis1=2, axis2=3) - 1) + abs(np.linalg.det(responses))
        projections = np.flatnonzero(np.median(errors, axis=0) < _PROJECTION_ERROR).tolist()
        # The two pins of a prismatic pair act as one joint, so neither can be unpinned by itself.
        prismatic = {
            LinkVector(link, joint)
            for pair in loops.chain.prismatic_pairs
            for link in (pair.sliding_link, pair.guide_link)
            for joint in pair.joints
        }
        by_joint = {loops.vectors[k].joint: k for k in projections if loops.vectors[k] not in prismatic}
        return list(by_joint.values())

    def _angles(self, inputs: Array) -> Array:
        """A row for each joint."""
        norms = np.sqrt((self._gap_responses(inputs, self._vectors) ** 2).sum(axis=(2, 3)))
        sines = np.nan_to_num(1 / np.maximum(norms, 1))
        return np.asarray(np.arcsin(sines).T)

    def _gap_responses(self, inputs: Array, vectors: list[int]) -> Array:
        """For each input and link vector, the 2 by 2 matrix from a gap at the vector's end to its joint's movement."""
        loops = self._loops
        routes = loops.routes[[loops.chain.joints.index(loops.vectors[k].joint) for k in vectors]]
        jacobian = loops.jacobian(self._kinematics.configuration(inputs, 0), np.vstack([loops.cycles, routes]))
        jacobian = np.delete(jacobian, loops.input, axis=2)  # the input is held
        loop_jacobian, joint_jacobian = np.split(jacobian, [len(loops.cycles)], axis=1)

        # A unit gap along x or y opens each loop that holds the vector. The unknowns change so as to close it again.
        openings = np.kron(np.eye(2), loops.cycles[:, vectors])
        system = np.concatenate([loop_jacobian.real, loop_jacobian.imag], axis=1)
        changes = least_squares(system, np.broadcast_to(-openings, (len(inputs), *openings.shape)))
        changes = changes.reshape(len(inputs), -1, 2, len(vectors))

        # The joint moves with those changes, and also by the gap itself if its route from the ground crosses that.
        # The axes are: n, the input; v, the vector; u, the unknown; g, the direction of the gap.
        movements = np.einsum("nvu,nugv->nvg", joint_jacobian, changes)
        crossings = routes[np.arange(len(vectors)), vectors]
        movements += crossings[:, None] * np.array([1, 1j])
        return np.stack([movements.real, movements.imag], axis=2)
