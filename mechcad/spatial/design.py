"""The design of a spatial linkage."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mechcad.errors import DesignError
from mechcad.model.design import Design
from mechcad.model.spec import Count, Number, Point3, Positive, Spec, suggestion
from mechcad.spatial.joints import BallJoint, Joint, Name, RevoluteJoint
from mechcad.spatial.kit.sizes import SpatialHardware

_OTHER_FILES = ("ground", "pin", "shaft", "assembly", "paths")

Input = Annotated[Number, Field(ge=-3600, le=3600)]


class SpatialDrive(Spec):
    """How the first joint is turned."""

    range: tuple[Input, Input] = (0.0, 360.0)
    """The first and the last input angle, counted from the given pose."""

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if abs(self.range[1] - self.range[0]) < 0.001:
            raise DesignError("needs two different angles, such as [-30, 30]", "range")
        return self


class MarkedPoint(Spec):
    """A point fixed to a link, such as a looper's tip or a centre of mass. It is followed, and adds no material."""

    name: Name
    """Names the point's columns and its path."""
    link: str
    """The link that carries it."""
    point: Point3
    """Where it is in the given pose."""


class SpatialLimits(Spec):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    transmission_angle: Annotated[Number, Field(gt=0, le=90)] | None = None
    """The least transmission angle. The rule of thumb is 30°."""
    ball_tilt: Annotated[Number, Field(gt=0, le=180)] | None = None
    """The most that a ball's stud may lean from the axis of its seat. The rule of thumb is 45°."""


class SpatialLinkage(Design):
    """One closed chain of joints in space, given in an assembled pose."""

    kind: Literal["spatial-linkage"] = "spatial-linkage"
    joints: Annotated[tuple[Joint, ...], Field(min_length=3, max_length=20)]
    """In order round the loop. The first is driven and the last is the output; both turn on the ground."""
    links: tuple[Name, ...] | None = None
    """Names of the moving links, in order. By default the two on the ground take the name of their joint there,
    and each other link those of both its joints, as in "elbow-ball"."""
    points: Annotated[tuple[MarkedPoint, ...], Field(max_length=100)] = ()
    """Points to follow, besides the joints."""
    assembly: Annotated[Count, Field(ge=0)] = 0
    """Which way the links are put together at input 0. The given pose is 0; assemblies.csv lists the others."""
    rpm: Positive | None = None
    """The speed of the first joint. Rates are per second with it, and per radian of input without."""
    drive: SpatialDrive = SpatialDrive()
    """The range of the input."""
    limits: SpatialLimits = SpatialLimits()
    """What the linkage must meet."""
    part: SpatialHardware = SpatialHardware()
    """The sizes of the pins and balls, which those of the links follow."""

    @model_validator(mode="after")
    def _on_the_ground(self) -> Self:
        for place, job in ((0, "is driven"), (len(self.joints) - 1, "is the output")):
            if not isinstance(self.joints[place], RevoluteJoint):
                raise DesignError(f'must be "R": this joint turns on the ground, and {job}', f"joints.{place}.type")
        return self

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        names = {f"joints.{k}.name": joint.name for k, joint in enumerate(self.joints)}
        names |= {f"points.{k}.name": point.name for k, point in enumerate(self.points)}
        tilts = [f"{joint.name.casefold()}_tilt" for joint in self.joints if isinstance(joint, BallJoint)]
        _refuse_repeats(names, dict.fromkeys(["input", "transmission_angle", *tilts], "a column of motion.csv"))
        if self.links is not None and len(self.links) != len(self.joints) - 1:
            raise DesignError(f"needs {len(self.joints) - 1} names, one for each link between two joints", "links")
        links = self._link_names
        _refuse_repeats({f"links.{k}": name for k, name in enumerate(links)}, dict.fromkeys(_OTHER_FILES, "a file"))
        for k, point in enumerate(self.points):
            if point.link not in links:
                raise DesignError(
                    f"{point.link!r} is no moving link; {suggestion(point.link, links)}", f"points.{k}.link"
                )
        return self

    @property
    def _link_names(self) -> tuple[str, ...]:
        names = [joint.name for joint in self.joints]
        first, last = (f"{name}-link" if name.casefold() in _OTHER_FILES else name for name in (names[0], names[-1]))
        return self.links or (first, *(f"{a}-{b}" for a, b in pairwise(names[1:-1])), last)


def _refuse_repeats(names: dict[str, str], taken: dict[str, str]) -> None:
    """Letter case tells no names apart, as some systems ignore it in those of files."""
    for key, name in names.items():
        if name.casefold() in taken and (key, name) != ("joints.0.name", "input"):
            raise DesignError(f"{name!r} is taken by {taken[name.casefold()]}; choose another name", key)
        taken[name.casefold()] = key
