"""The design of each kind of cam."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mechcad.cams.analysis.scale import Scale
from mechcad.cams.common import Cam, TurningCam
from mechcad.cams.keys.follower import ReturnRoller
from mechcad.cams.keys.plate import CamPlate
from mechcad.cams.keys.segment import LinearSegment, Segment
from mechcad.errors import DesignError
from mechcad.inputs.curves import CurveSpec
from mechcad.kit.mounting import ShaftMount
from mechcad.model.spec import Length, LengthOrZero
from mechcad.model.units import Units

Programme = Annotated[tuple[Segment, ...], Field(min_length=1, max_length=1000)]


class DiscCam(TurningCam):
    """A plate that turns about the origin and lifts a follower. Give its `motion`, or its `profile`."""

    kind: Literal["disc-cam"] = "disc-cam"
    motion: Programme | None = None
    """The follower's motion over one turn, a segment at a time."""
    profile: CurveSpec | None = None
    """The cam's surface at input 0, from which the motion is found."""
    base_radius: Length | Literal["auto"] = "auto"
    """The surface's least radius. "auto" is the smallest that meets the limits and the rules of thumb."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.motion is None) == (self.profile is None):
            raise DesignError("give either the follower's motion or the cam's profile, and not both", "motion")
        if self.profile is not None and self.base_radius != "auto":
            raise DesignError("comes from the profile; leave it out", "base_radius")
        return self


class GrooveCam(TurningCam):
    """A disc with a closed groove in its face, which drives a roller both ways."""

    kind: Literal["groove-cam"] = "groove-cam"
    motion: Programme
    """The follower's motion over one turn, a segment at a time."""
    base_radius: Length | Literal["auto"] = "auto"
    """The inner wall's least radius. "auto" is the smallest that meets the limits and the rules of thumb."""
    outer_radius: Length | Literal["auto"] = "auto"
    """The disc's radius. "auto" leaves a rim that holds the dowels."""
    clearance: LengthOrZero = 0.1
    """How much wider the groove is than the roller."""
    depth: Length | None = None
    """The groove's depth. The default is half of `part.thickness`, so that all three plates come from one sheet."""
    dowel: LengthOrZero = 3.0
    """The diameter of the dowels that locate the plates, or 0 for none."""

    @model_validator(mode="after")
    def _holds_a_groove(self) -> Self:
        self._require_roller("in a groove")
        return self

    @property
    def _wall_width(self) -> float:
        return self.depth or self.part.thickness / 2


class ConjugateCam(TurningCam):
    """Two disc cams on one shaft, which hold a follower with two rollers and no spring."""

    kind: Literal["conjugate-cam"] = "conjugate-cam"
    motion: Programme
    """The follower's motion over one turn, a segment at a time."""
    base_radius: Length | Literal["auto"] = "auto"
    """The least radius of both cams, unless `return_roller` places that roller. "auto" sizes each by the limits."""
    return_roller: ReturnRoller = ReturnRoller()
    """The second roller."""
    clearance: LengthOrZero = 0.05
    """The gap between the return cam and its roller, while the first roller touches its cam."""

    @model_validator(mode="after")
    def _has_two_rollers(self) -> Self:
        self._require_roller("on a conjugate pair")
        for key in ("spacing",) if self._swings else ("arm", "angle"):
            if getattr(self.return_roller, key):
                other = "slides; give angle" if self._swings else "swings; give spacing"
                raise DesignError(f"is for a follower that {other} instead", f"return_roller.{key}")
        return self


class BarrelCam(TurningCam):
    """A cylinder that turns about z, with a groove or a shaped end for a roller that slides along z."""

    kind: Literal["barrel-cam"] = "barrel-cam"
    motion: Programme
    """The follower's motion over one turn, a segment at a time."""
    form: Literal["groove", "end"] = "groove"
    """A groove round the barrel, or a track on its upper end, which needs a spring."""
    radius: Length | Literal["auto"] = "auto"
    """The barrel's radius. "auto" is the smallest that meets the limits and the rules of thumb."""
    length: Length | Literal["auto"] = "auto"
    """The barrel's whole length, with a groove in its middle. "auto" leaves `part.thickness` beyond the track."""
    depth: Length | None = None
    """How far the track reaches in toward the axis. The default is the roller's radius."""
    clearance: LengthOrZero = 0.1
    """How much wider a groove is than the roller."""
    part: ShaftMount = ShaftMount()
    """The holes along the barrel. Its `thickness` is the material left beyond the track, and not the whole length."""

    @model_validator(mode="after")
    def _roller_slides(self) -> Self:
        self._require_roller("on a barrel")
        for key in ("pivot", "offset"):
            if getattr(self.follower, key):
                raise DesignError(
                    "must be left out; the roller points at the axis and slides along it", f"follower.{key}"
                )
        return self

    @property
    def _wall_width(self) -> float:
        return self.depth or self.follower.guide().radius


class LinearCam(Cam):
    """A plate that slides along x, and lifts a follower by its upper edge or by a slot."""

    kind: Literal["linear-cam"] = "linear-cam"
    motion: Annotated[tuple[LinearSegment, ...], Field(min_length=1, max_length=1000)]
    """The follower's motion over the cam's travel, a segment at a time. It need not end where it began."""
    form: Literal["edge", "slot"] = "edge"
    """The plate's upper edge, which needs a spring, or a slot, which drives a roller both ways."""
    direction: Literal["left", "right"] = "left"
    """The way that the cam slides as the input grows."""
    speed: Length | None = None
    """The cam's travel in a second. Rates are per second with it, and per length of travel without."""
    base_height: Length = 20.0
    """From the plate's lower edge up to the follower at its lowest. A slot has this margin all round."""
    overrun: LengthOrZero = 5.0
    """How far the track runs on, straight, past each end of the motion."""
    clearance: LengthOrZero = 0.1
    """How much wider a slot is than the roller."""
    part: CamPlate = CamPlate()
    """The material, and the holes in it."""

    @model_validator(mode="after")
    def _can_slide(self) -> Self:
        if self.form == "slot":
            self._require_roller("in a slot")
        if self._swings and self.follower.arm is None:
            raise DesignError("is missing; base_height is measured to its end", "follower.arm")
        self._require_loads_complete(self.speed, "speed")
        return self

    @property
    def _wall_width(self) -> float:
        return self.part.thickness

    def _scale(self, units: Units) -> Scale:
        return Scale(False, self._swings, self.speed, units)
