"""The `[loads]` and `[mill]` tables."""

from typing import Annotated

from pydantic import Field

from mechcad.model.spec import Length, NonNegative, Number, Positive, Spec

Poisson = Annotated[Number, Field(ge=0, le=0.5)]


class CamLoads(Spec):
    """What acts on the follower, along its travel. For a swinging follower each is taken at the end of `arm`."""

    mass: NonNegative = 0.0
    """The moving mass, in kg. For a swinging follower it is the moment of inertia over the square of `arm`."""
    spring_rate: NonNegative = 0.0
    """The return spring's rate, in newtons for each unit of length."""
    preload: NonNegative = 0.0
    """The spring's force at the lowest position, in newtons."""
    force: Number | tuple[Number, ...] = 0.0
    """Any other force against the lift, such as weight or work, in newtons: one number, or one for each segment."""
    contact_width: Length | None = None
    """The length of the line of contact. The default is the cam's thickness, or the depth of its track."""
    cam_modulus: Positive = 210_000.0
    """Young's modulus of the cam, in MPa. The default is steel's."""
    cam_poisson: Poisson = 0.3
    """Poisson's ratio of the cam."""
    follower_modulus: Positive = 210_000.0
    """Young's modulus of the follower, in MPa."""
    follower_poisson: Poisson = 0.3
    """Poisson's ratio of the follower."""

    @property
    def contact_modulus(self) -> float:
        return 1 / (
            (1 - self.cam_poisson**2) / self.cam_modulus + (1 - self.follower_poisson**2) / self.follower_modulus
        )


class Mill(Spec):
    """Asks for the path of a milling cutter's centre."""

    cutter_radius: Length
    """The cutter's radius."""
