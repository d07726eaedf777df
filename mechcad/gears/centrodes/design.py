"""The design of a pair of centrodes."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mechcad.errors import DesignError
from mechcad.gears.centrodes.wheels import CentrodePlates
from mechcad.gears.spec import ToothKeys, ToothLimits
from mechcad.inputs.curves import CurveSpec
from mechcad.inputs.formula import Constant, formula_in
from mechcad.linkages.design import LinkageSource
from mechcad.model.design import Design
from mechcad.model.spec import Length, Number, Point, Spec


class PoseFormulas(Spec):
    """Where M is, and which way the rod points, as formulas in `t`."""

    x: Annotated[str, formula_in("t")]
    """Of M."""
    y: Annotated[str, formula_in("t")]
    """Of M."""
    angle: Annotated[str, formula_in("t")]
    """Of the rod, from the x axis, in radians."""
    range: tuple[Constant, Constant] = (0.0, 2 * np.pi)
    """The first and last value of `t`. Each may be a formula, such as "2*pi"."""


class CentrodeLimits(ToothLimits):
    """A limit stated here fails the build when it is passed. One left out is a rule of thumb, and only warns."""

    redraw_error: Length | None = None
    """How far M and N may stray from their guides when the wheels roll. The rule of thumb is 0.1 mm."""


class Centrodes(ToothKeys, Design):
    """Two wheels that repeat a rod's motion by rolling. Give its `guides`, a `linkage` and its `link`, or a `pose`."""

    kind: Literal["centrodes"] = "centrodes"
    rod: Length | None = None
    """From M to N. A link has its own, from its first joint to its second."""
    guides: Annotated[tuple[CurveSpec, ...], Field(min_length=2, max_length=2)] | None = None
    """The curves that M and N slide on."""
    start: tuple[Point, Point] | None = None
    """Rough places of M and N on their guides, which choose among the ways to assemble the rod."""
    linkage: LinkageSource | None = None
    """A linkage: a design file, a template's name or a table."""
    link: str | None = None
    """The link of that linkage whose motion against the ground is wanted."""
    pose: PoseFormulas | None = None
    """The motion as formulas."""
    stretch: tuple[Number, Number] | None = None
    """The first and last input for the wheels. The default is the longest stretch that can roll."""
    module: Length | None = None
    """Gives the wheels teeth. Closed wheels get the nearest module that makes a whole number of them."""
    limits: CentrodeLimits = CentrodeLimits()
    """What the wheels must meet."""
    part: CentrodePlates = CentrodePlates()
    """The material, and the holes in it."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.guides, self.linkage, self.pose)) != 1:
            raise DesignError("give exactly one of guides, linkage and pose", "guides")
        if self.linkage is None and self.rod is None:
            raise DesignError("is missing; give the distance from M to N", "rod")
        if (self.link is None) != (self.linkage is None):
            raise DesignError("and linkage go together; give both, or neither", "link")
        if self.start is not None and self.guides is None:
            raise DesignError("belongs to guides; leave it out", "start")
        if self.stretch is not None and self.stretch[1] - self.stretch[0] < 1e-3:
            raise DesignError("must run from a smaller input to a larger one", "stretch")
        return self
