"""One entry of a cam's `motion` list."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.formula import formula_in
from mechcad.inputs.tabulated import Tabulated
from mechcad.model.spec import Length, Number, Spec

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


class EndRates(Spec):
    """What a polynomial must match at one end, in lift per degree of the cam, or per length of a linear one."""

    velocity: Number | None = None
    """The default is that of the neighbouring segment."""
    acceleration: Number | None = None
    """The default is that of the neighbouring segment."""
    jerk: Number | None = None
    """Left free unless it is given."""


class Stretch(Tabulated):
    """What the segments of turning and of sliding cams have in common."""

    law: LawName
    """How the follower moves."""
    lift: Number | None = None
    """How far the follower rises, or falls if negative: a length, or degrees for a swinging follower."""
    blend: Annotated[Number, Field(ge=0, le=0.5)] | None = None
    """For constant-velocity: the share of the segment spent speeding up, and again slowing down. The default is 0.1."""
    blend_law: Literal["cycloidal", "harmonic", "constant-acceleration"] | None = None
    """For constant-velocity: the law whose halves make the blends. The default is cycloidal."""
    start: EndRates | None = None
    """For polynomial: the rates at its start."""
    end: EndRates | None = None
    """For polynomial: the rates at its end."""
    formula: str | None = None

    @model_validator(mode="after")
    def _keys_fit_the_law(self) -> Self:
        for law, keys in _OWN_KEYS.items():
            for key in keys:
                if law != self.law and getattr(self, key) is not None:
                    raise DesignError(f'belongs to law = "{law}", not to "{self.law}"', key)
        if self.law == "dwell" and self.lift:
            raise DesignError("a dwell has no lift; leave it out, or choose a law such as cycloidal", "lift")
        if self.law == "formula" and self.formula is None:
            raise DesignError('is missing; give the lift as a formula in u, such as "3*u^2 - 2*u^3"', "formula")
        if self.lift is None and self.law not in ("dwell", "formula", "table"):
            raise DesignError("is missing; say how far the follower rises, or falls if negative", "lift")
        return self


class Segment(Stretch):
    """One stretch of the follower's motion."""

    angle: Annotated[Number, Field(ge=0.001)] | None = None
    """How far the cam turns meanwhile. A table knows its own, and a lone segment takes the whole turn."""
    formula: Annotated[str, formula_in("u", "theta")] | None = None
    """For formula: the lift in `u` (0 to 1) or in `theta` (radians into the segment), times `lift` if that is given."""


class LinearSegment(Stretch):
    """One stretch of the follower's motion on a linear cam."""

    length: Annotated[Length, Field(ge=0.001)] | None = None
    """How far the cam slides meanwhile. A table, whose rows are a length and a lift, knows its own."""
    formula: Annotated[str, formula_in("u", "x")] | None = None
    """For formula: the lift in `u` (0 to 1) or in `x` (the length into the segment), times `lift` if that is given."""

    @model_validator(mode="before")
    @classmethod
    def _has_no_angle(cls, data: Any) -> Any:
        if isinstance(data, dict) and "angle" in data:
            raise DesignError("is for a cam that turns; give the length that a linear cam slides", "angle")
        return data
