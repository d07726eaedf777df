"""What the designs of all cams have, and of all that turn."""

from typing import Literal, Self

from pydantic import model_validator

from mechcad.cams.analysis.forces import Forces
from mechcad.cams.analysis.scale import Scale
from mechcad.cams.keys.follower import Follower
from mechcad.cams.keys.limits import CamLimits
from mechcad.cams.keys.loads import CamLoads, Mill
from mechcad.cams.kinematics.drive import CamMotion
from mechcad.cams.motion.lift import Lift
from mechcad.errors import DesignError
from mechcad.kit.mounting import ShaftMount
from mechcad.model.design import Design
from mechcad.model.spec import Positive
from mechcad.model.units import Units


class Cam(Design):
    """What every kind of cam has."""

    follower: Follower
    """What rides on the cam."""
    limits: CamLimits = CamLimits()
    """What the cam must meet."""
    loads: CamLoads | None = None
    """Asks for the forces, the stress, and the speed at which the follower jumps."""
    mill: Mill | None = None
    """Asks for the path of a milling cutter."""

    @property
    def _swings(self) -> bool:
        return self.follower.pivot is not None

    @property
    def _wall_width(self) -> float:
        """How wide the working surface is, along the line of contact."""
        raise NotImplementedError

    def _scale(self, units: Units) -> Scale:
        raise NotImplementedError

    def _forces(self, lift: Lift, units: Units) -> Forces | None:
        if self.loads is None:
            return None
        width = self.loads.contact_width or self._wall_width
        return Forces(self.loads, self._scale(units), lift, self.follower.guide().lever, width)

    def _require_loads_complete(self, speed: float | None, key: str) -> None:
        if self.loads is None and self.limits.contact_stress:
            raise DesignError("is missing; limits.contact_stress needs the loads on the follower", "loads")
        if self.loads and self.loads.mass and speed is None:
            raise DesignError("is missing; the force on loads.mass depends on it", key)
        if self.loads and self._swings and self.follower.arm is None:
            raise DesignError("is missing; the loads act at its end", "follower.arm")

    def _require_roller(self, where: str) -> None:
        if self.follower.type != "roller":
            raise DesignError(f'must be "roller" {where}; a plain pin counts as a roller', "follower.type")


class TurningCam(Cam):
    """A cam on a shaft."""

    rotation: Literal["ccw", "cw"] = "ccw"
    """Anticlockwise or clockwise."""
    rpm: Positive | None = None
    """The cam's speed. Rates are per second with it, and per radian of the cam without."""
    part: ShaftMount = ShaftMount()
    """The material, and the holes in it."""

    @model_validator(mode="after")
    def _can_turn(self) -> Self:
        if self.follower.pivot == (0, 0):
            raise DesignError("must not be the cam's own axis", "follower.pivot")
        self._require_loads_complete(self.rpm, "rpm")
        return self

    @property
    def _feed(self) -> CamMotion:
        return CamMotion(spin=1 if self.rotation == "ccw" else -1)

    @property
    def _wall_width(self) -> float:
        return self.part.thickness

    def _scale(self, units: Units) -> Scale:
        return Scale(True, self._swings, self.rpm, units)
