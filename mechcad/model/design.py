"""What every kind of design has in common."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import PrivateAttr, ValidationError

from mechcad.errors import DesignError, GeometryError
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.output import FINEST, Output
from mechcad.model.overrides import overridden
from mechcad.model.result import Result
from mechcad.model.solution import Solution
from mechcad.model.spec import Spec
from mechcad.model.toml_text import toml_text
from mechcad.model.units import INCHES, MILLIMETRES, Units
from mechcad.model.validation import design_error


class Design(Spec):
    """An immutable statement of what is wanted. Each kind adds its own keys and its solver."""

    format: Literal[1] = 1
    """The version of the design file's format."""
    kind: str
    """The kind of mechanism."""
    name: str = "design"
    """Names the report, the assembly and the default output folder. The default is the file's name."""
    units: Literal["mm", "inch"] = "mm"
    """The unit of every length, in and out. Defaults keep their size in millimetres."""
    output: Output = Output()
    """How the files are written."""

    _source: Path | None = PrivateAttr(None)

    @classmethod
    def _from_data(cls, data: Mapping[str, Any], source: Path | None = None, scale: float = 1.0) -> Self:
        """From the tables of the design file `source`, with every stated length multiplied by `scale`."""
        try:
            design = cls.model_validate(data, context={"scale": scale})
        except ValidationError as error:
            raise design_error(error, data) from None
        design._source = source
        return design

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other values at dotted keys, such as `{"motion.1.lift": 25}`. None restores a default."""
        return self._from_data(overridden(self.given(), changes, lambda: self._in_full()), self._source)

    def build(self, *, parts: bool = True) -> Result:
        """Solves and checks the design. Without `parts`, a kind may skip parts that its motion does not need."""
        return self._build_in(self._context(parts))

    def _build_in(self, context: Context) -> Result:
        design = self._in_millimetres()
        if design.output.tolerance < FINEST * (1 - 1e-9):
            raise DesignError(f"must be at least {context.units.length(FINEST)}", "output.tolerance")
        with np.errstate(all="ignore"):
            try:
                solution = design._solve(context)
            except GeometryError as error:
                solution = Solution([Check("geometry", "fail", str(error))])
            return Result(self, solution, context)

    def to_toml(self) -> str:
        """The text of a design file that gives this design."""
        return toml_text(self.given())

    def _solve(self, context: Context) -> Solution:
        """Called on a copy of the design whose lengths are in millimetres."""
        raise NotImplementedError

    @property
    def _units(self) -> Units:
        return INCHES if self.units == "inch" else MILLIMETRES

    def _context(self, parts: bool = True) -> Context:
        if self._source is None:
            return Context(self._units, Path(), parts)
        return Context(self._units, self._source.parent, parts, sources=[self._source])

    def _in_millimetres(self) -> Self:
        return self if self.units == "mm" else self._from_data(self.given(), self._source, self._units.millimetres)

    def _in_full(self) -> dict[str, Any]:
        """The design as built, defaults included, in its own units."""
        data = self._in_millimetres().model_dump(mode="json", exclude_none=True)
        if self.units == "mm":
            return data
        return self._from_data(data, scale=1 / self._units.millimetres).model_dump(mode="json", exclude_none=True)
