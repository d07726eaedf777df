"""How squarely each joint is driven.

Hold the input and unpin a joint from one of its links. If the joint and that link's end can then each move along just
one line, the angle between those lines is the transmission angle there. In a four-bar it is the angle between the
coupler and the rocker; at a slider it is 90° less the pressure angle.
"""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.newton import least_squares
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.loops import Arm
from mechcad.linkages.posture import Configuration
from mechcad.linkages.prismatic import ties_of


class Transmission:
    """`joints` are those that have a transmission angle. An overconstrained linkage has none."""

    def __init__(self, movement: LinkageKinematics) -> None:
        self._loops = loops = movement.loops
        self._arms: list[int] = []
        if loops.mobility == 1 and len(loops.cycles):
            probes = np.interp([0.137, 0.419, 0.773], [0, 1], movement.inputs[[0, -1]])
            shares = self._shares(movement.posture(probes, 0), list(range(len(loops.arms))))
            # A joint that moves along one line, whichever way it is pulled from its link, takes a projection of that.
            misfit = abs(np.trace(shares, axis1=2, axis2=3) - 1) + abs(np.linalg.det(shares))
            found = np.flatnonzero(np.median(misfit, axis=0) < 1e-6).tolist()
            # Two pins that keep a link parallel to its guide act as one sliding pair, which cannot be half undone.
            ties = ties_of(loops.chain)
            paired = {Arm(link, joint) for tie in ties for link in (tie.rider, tie.on) for joint in tie.joints}
            self._arms = list({loops.arms[k].joint: k for k in found if loops.arms[k] not in paired}.values())
        self.joints = [loops.arms[arm].joint for arm in self._arms]

    def angles(self, posture: Configuration) -> Array:
        """A row for each joint, in radians, from 0 to a right angle."""
        stretch = np.sqrt((self._shares(posture, self._arms) ** 2).sum(axis=(2, 3)))
        return np.asarray(np.arcsin(np.nan_to_num(1 / np.maximum(stretch, 1))).T)

    def _shares(self, posture: Configuration, arms: list[int]) -> Array:
        """For each input and arm, the 2 by 2 matrix from a gap at the arm's end to its joint's displacement."""
        loops = self._loops
        routes = loops.routes[[loops.chain.joints.index(loops.arms[arm].joint) for arm in arms]]
        rates = np.delete(loops.rates(posture, np.vstack([loops.cycles, routes])), loops.input, axis=2)
        closing, moving = rates[:, : len(loops.cycles)], rates[:, len(loops.cycles) :]
        gaps = np.kron(np.eye(2), loops.cycles[:, arms])
        system = np.concatenate([closing.real, closing.imag], axis=1)
        changes = least_squares(system, np.broadcast_to(-gaps, (len(system), *gaps.shape)))
        moves = np.einsum("nau,nuga->nag", moving, changes.reshape(len(system), -1, 2, len(arms)))
        moves += routes[np.arange(len(arms)), arms][:, None] * np.array([1, 1j])
        return np.stack([moves.real, moves.imag], axis=2)
