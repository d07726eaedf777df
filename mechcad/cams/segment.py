"""One entry of a cam's `motion` list."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.formula import formula_in
from mechcad.inputs.tabulated import Tabulated
from mechcad.model.spec import Number, Spec

LawName = Literal[
    "dwell",
    "constant-velocity",
    "constant-acceleration",
    "harmonic",
    "cycloidal",
    "modified-sine",
    "modified-trapezoid",
    "3-4-5",
    "4-5-6-7",
    "polynomial",
    "formula",
    "table",
]
_OWN_KEYS = {
    "constant-velocity": ("blend", "blend_law"),
    "polynomial": ("start", "end"),
    "formula": ("formula",),
    "table": tuple(Tabulated.model_fields),
}


class Rates(Spec):
    """What a polynomial must match at one end, in lift per degree of the cam."""

    velocity: Number | None = None
    """The default is that of the neighbouring segment."""
    acceleration: Number | None = None
    """The default is that of the neighbouring segment."""
    jerk: Number | None = None
    """Left free unless it is given."""


class Segment(Tabulated):
    """One stretch of the follower's motion."""

    law: LawName
    """How the follower moves."""
    angle: Annotated[Number, Field(ge=0.001)] | None = None
    """How far the cam turns meanwhile. A table knows its own, and a lone segment takes the whole turn."""
    lift: Number | None = None
    """How far the follower rises, or falls if negative: a length, or degrees for a swinging follower."""
    blend: Annotated[Number, Field(ge=0, le=0.5)] = 0.1
    """For constant-velocity: the share of the segment spent speeding up, and again slowing down."""
    blend_law: Literal["cycloidal", "harmonic", "constant-acceleration"] = "cycloidal"
    """For constant-velocity: the law whose halves make the blends."""
    start: Rates | None = None
    """For polynomial: the rates at its start."""
    end: Rates | None = None
    """For polynomial: the rates at its end."""
    formula: Annotated[str, formula_in("u", "theta")] | None = None
    """For formula: the lift in `u` (0 to 1) or in `theta` (radians into the segment), times `lift` if that is given."""

    @model_validator(mode="after")
    def _keys_fit_the_law(self) -> Self:
        for law, keys in _OWN_KEYS.items():
            for key in keys:
                if law != self.law and getattr(self, key) != Segment.model_fields[key].default:
                    raise DesignError(f'belongs to law = "{law}", not to "{self.law}"', key)
        if self.law == "dwell" and self.lift:
            raise DesignError("a dwell has no lift; leave it out, or choose a law such as cycloidal", "lift")
        if self.law == "formula" and self.formula is None:
            raise DesignError('is missing; give the lift as a formula in u, such as "3*u^2 - 2*u^3"', "formula")
        if self.lift is None and self.law not in ("dwell", "formula", "table"):
            raise DesignError("is missing; say how far the follower rises, or falls if negative", "lift")
        return self
