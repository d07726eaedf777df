"""The design of a curve tracer."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.curves import CurveSpec
from mechcad.inputs.formula import Constant
from mechcad.kit.sizes import KitStock
from mechcad.model.design import Design
from mechcad.model.spec import Count, Distance
from mechcad.synthesis.families.spec import FamilySpec
from mechcad.synthesis.spec import Plotter, TracerLimits, TracerMechanism, Workpiece
from mechcad.synthesis.window import Window


class CurveTracer(Design):
    """A mechanism that draws an `equation` or a `curve`; or, with a `family`, a construction on paper."""

    kind: Literal["curve-tracer"] = "curve-tracer"
    equation: str | None = None
    """An algebraic equation in `x` and `y`, of degree 8 at most."""
    curve: CurveSpec | None = None
    """Any other curve, instead of an equation."""
    window: tuple[Distance, Distance, Distance, Distance] | None = None
    """The piece to draw: x and y from, x and y to. The default is all, or a piece of an endless curve."""
    mechanism: TracerMechanism = "auto"
    """What draws it. "auto" is the simplest that draws it exactly."""
    family: FamilySpec | None = None
    """The first family: a formula in `x`, `y` and `t`, a table, or just its type. Alone, it is lines to envelop."""
    range: tuple[Constant, Constant] | None = None
    """The family's first and last `t`. The default is all that meet the curve, or 0 to 2π with a function of `t`."""
    members: Annotated[Count, Field(ge=2, le=200)] = 24
    """How many members of the family are drawn."""
    seed: Annotated[Count, Field(ge=0, lt=2**32)] = 0
    """Starts the search for a four-bar. The same seed gives the same four-bar."""
    work: Workpiece = Workpiece()
    """For ellipse-chuck: what it turns."""
    plotter: Plotter = Plotter()
    """For two-cam: its sizes."""
    limits: TracerLimits = TracerLimits()
    """What the mechanism must meet."""
    part: KitStock = KitStock()
    """The material and the fits of the kit. Unless `pin` or `width` is given, a small mechanism gets thinner pins."""

    @model_validator(mode="after")
    def _one_task(self) -> Self:
        if self.curve is not None and self.equation is not None:
            raise DesignError("give either an equation or a curve, and not both", "curve")
        if self.family is None and self.curve is None and self.equation is None:
            raise DesignError('is missing; give one such as "x*y = 1600", or a curve, or a family of lines', "equation")
        if self.family is not None and self.curve is not None:
            raise DesignError("needs the curve as an equation in x and y; give equation instead of curve", "family")
        if self.window and not (self.window[2] - self.window[0] > 1e-6 and self.window[3] - self.window[1] > 1e-6):
            raise DesignError("must be [x from, y from, x to, y to], with each to greater than its from", "window")
        if self.range and self.range[1] - self.range[0] < 1e-9:
            raise DesignError("must run from a smaller value to a larger one", "range")
        return self

    @property
    def _window(self) -> Window | None:
        return Window(complex(*self.window[:2]), complex(*self.window[2:])) if self.window else None

    def _shared_keys(self, limit: str) -> dict[str, Any]:
        """The stated keys that a design written by this one shares with it, with the one limit that applies there."""
        stated = self.limits.given()
        keys = {
            "units": self.units,
            "output": self.output.given(),
            "limits": {limit: stated[limit]} if limit in stated else {},
        }
        return {key: value for key, value in keys.items() if value}
