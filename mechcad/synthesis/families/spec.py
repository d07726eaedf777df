"""The ways to state a first family in a design."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mechcad.model.spec import Number, Point, Spec, normalise_choice, tagged


class ParallelFamily(Spec):
    """Parallel lines. The parameter t is their distance from the origin."""

    type: Literal["parallels"] = "parallels"
    angle: Number = 0.0
    """Their direction, from the x axis."""

    def text(self, unit: float) -> str:
        across = math.radians((self.angle + 180) % 180 - 90 if self.angle % 180 > 45 else self.angle % 180 + 90)
        return f"{round(math.cos(across), 15)}*x + {round(math.sin(across), 15)}*y = t"


class PencilFamily(Spec):
    """The lines through one point. The parameter t is their slope."""

    type: Literal["lines"] = "lines"
    point: Point = (0.0, 0.0)
    """The point that they share."""

    def text(self, unit: float) -> str:
        x, y = (f"{each / unit:.14g}" for each in self.point)
        return f"y - {y} = t*(x - {x})"


class CircleFamily(Spec):
    """Concentric circles. The parameter t is their radius."""

    type: Literal["circles"] = "circles"
    center: Point = (0.0, 0.0)
    """The centre that they share."""

    def text(self, unit: float) -> str:
        x, y = (f"{each / unit:.14g}" for each in self.center)
        return f"(x - {x})^2 + (y - {y})^2 = t^2"


class FormulaFamily(Spec):
    """Any family, by its equation."""

    type: Literal["formula"] = "formula"
    formula: str
    """An equation in `x`, `y` and `t`."""

    def text(self, unit: float) -> str:
        return self.formula


def _as_table(value: Any) -> Any:
    """Text is the name of a type, or else a formula."""
    if not isinstance(value, str):
        return value
    names = ("parallels", "lines", "circles")
    return (
        {"type": name} if (name := normalise_choice(value, names)) in names else {"type": "formula", "formula": value}
    )


_Tables = ParallelFamily | PencilFamily | CircleFamily | FormulaFamily
FamilySpec = Annotated[
    _Tables,
    Field(discriminator="type"),
    tagged(ParallelFamily, PencilFamily, CircleFamily, FormulaFamily),
    BeforeValidator(_as_table, json_schema_input_type=str | _Tables),
]
"""`spec.text(unit)` gives the family's equation, in a unit of that many millimetres."""
