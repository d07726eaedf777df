"""The forces between a rigid cam and its follower at a steady speed, without friction. They are in newtons."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.scale import Scale
from mechcad.cams.keys.loads import CamLoads
from mechcad.cams.kinematics.drive import CamContact, CamFollowerPair
from mechcad.cams.motion.lift import Lift
from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Jet


@dataclass(frozen=True, eq=False)
class Forces:
    """`lever` is how far the loads move for a unit of lift, and `width` the length of the line of contact."""

    loads: CamLoads
    scale: Scale
    lift: Lift
    lever: float
    width: float

    def __post_init__(self) -> None:
        if isinstance(self.loads.force, tuple) and len(self.loads.force) != (count := len(self.lift.joints)):
            raise DesignError(f"must be one number, or a list of {count}: one for each segment", "loads.force")

    @property
    def spring_rate(self) -> float:
        """In N/mm."""
        return self.loads.spring_rate / self.scale.units.millimetres

    def external(self, inputs: Array) -> Array:
        forces = np.zeros(len(self.lift.joints)) + self.loads.force
        return np.asarray(forces[np.searchsorted(self.lift.joints[1:], inputs, "right")])

    def static(self, inputs: Array, lift: Jet) -> Array:
        """The force against the lift of a follower that stands still."""
        return np.asarray(self.external(inputs) + self.loads.preload + self.spring_rate * self.lever * lift.value)

    def inertia(self, lift: Jet) -> Array:
        return self.loads.mass * self.lever * lift.d(2) * self.scale.rate**2 / 1000

    def work(self, inputs: Array, lift: Jet) -> Array:
        """What the cam must do for a unit of lift, in N·mm."""
        return np.asarray((self.static(inputs, lift) + self.inertia(lift)) * self.lever)

    def pressing(self, drive: CamFollowerPair, touch: CamContact, work: Array) -> Array:
        """The force along one wall's normal. A wall cannot pull."""
        return np.asarray(np.maximum(drive.push * work, 0) / touch.gain)

    def stress(self, drive: CamFollowerPair, touch: CamContact, work: Array) -> Array:
        """Hertz's peak pressure between two cylinders, in MPa."""
        tip = 0 if drive.guide.flat else np.divide(1, drive.roller)
        bend = np.maximum(tip + 1 / np.where(touch.radius > 1e-5, touch.radius, 0) - 1 / touch.hollow, 0)
        force = self.pressing(drive, touch, work)
        return np.sqrt(np.where(force > 0, force * self.loads.contact_modulus * bend / (np.pi * self.width), 0))
