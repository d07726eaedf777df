"""A solved and checked design."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad.errors import MechcadError
from mechcad.geometry.jet import Array
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.cutting import cutting_checks
from mechcad.model.part import Part
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import MILLIMETRES, Units
from mechcad.solids.assembly import PlacedSolid, assemble

if TYPE_CHECKING:
    import cadquery as cq

    from mechcad.model.design import Design
    from mechcad.sheets.stock import Sheet


class Result:
    """Figures, checks and motion are in the design's units. Parts are always in millimetres.

    Its public interface is `ok`, `design`, `figures`, `checks`, `motion`, `parts`, `assembly` and `export`.
    """

    def __init__(self, design: Design, solution: Solution, context: Context) -> None:
        self.design = design
        self.solution = solution
        self.context = context
        self.units = context.units
        self.parts: Mapping[str, Part] = {part.name: part for part in solution.parts}
        checks = [*dict.fromkeys(context.notes), *solution.checks, *cutting_checks(solution.parts, self.units)]
        self.checks: tuple[Check, ...] = tuple(_converted(check, self.units) for check in checks)

    def __repr__(self) -> str:
        return f"<Result of {self.design.kind} {self.design.name!r}: {'ok' if self.ok else 'failed'}>"

    def _repr_html_(self) -> str:
        """How Jupyter shows a result: its report, with the moving picture."""
        from mechcad.export.notebook import result_html

        return result_html(self)

    @property
    def ok(self) -> bool:
        """True if no check failed. Warnings do not count."""
        return all(check.status != "fail" for check in self.checks)

    @cached_property
    def figures(self) -> Mapping[str, Figure]:
        """Single values, each with its unit in its name. One that does not exist is None."""
        named = ((*self.units.named(name), value) for name, value in self.solution.figures.items())
        return {name: _scaled(value, factor) for name, factor, value in named}

    @cached_property
    def motion(self) -> Mapping[str, Array]:
        """The columns of motion.csv. A value that does not exist is NaN."""
        if self.solution.never_infinite and self.units == MILLIMETRES:
            return self.solution.motion
        return in_units(self.solution.motion, self.units)

    def assembly(self, at: float | None = None) -> cq.Assembly:
        """The parts in their places, at an input (the first, by default) in the unit of motion.csv's first column."""
        scene = self.solution.scene
        bodies = [(body, body.part) for body in scene.bodies if body.part] if scene else []
        if scene is None or not bodies:
            raise MechcadError(f"{self.design.name} has no parts to assemble")
        inputs = np.array([scene.start if at is None else at / self.units.named(scene.unit)[1]], float)
        if (
            not scene.repeats
            and not min(scene.start, scene.end) - 1e-9 <= inputs[0] <= max(scene.start, scene.end) + 1e-9
        ):
            raise MechcadError(
                f"the input {at} is outside the motion, which runs from {scene.start:g} to {scene.end:g} {scene.unit}"
            )
        solids = {part: part.solid() for part in dict.fromkeys(part for _, part in bodies)}
        members = [
            PlacedSolid(body.name, solids[part], body.placement(inputs)[0], body.colour) for body, part in bodies
        ]
        return assemble(self.design.name, members)

    def export(
        self,
        folder: str | PathLike[str],
        formats: Iterable[str] | None = None,
        *,
        force: bool = False,
        sheet: Sheet | None = None,
    ) -> list[Path]:
        """Writes one whole build into a folder, in place of the last, and returns its files.

        If a check failed, the reports and the motion are written, and part files only with `force`.
        With a `sheet`, the flat parts are also laid out on sheets of that size.
        """
        from mechcad.export.build import write_build

        return write_build(self, Path(folder), formats, force=force, sheet=sheet)


def in_units(columns: Mapping[str, Array], units: Units) -> dict[str, Array]:
    """A table's columns, renamed and rescaled from millimetres."""
    named = ((*units.named(name), np.asarray(column)) for name, column in columns.items())
    return {name: _rescaled(column, factor) for name, factor, column in named}


def _rescaled(column: Array, factor: float) -> Array:
    """With NaN for infinity. A column that needs no change is not copied, since it may be very long."""
    if column.dtype.kind != "f" or (factor == 1 and not np.isinf(column).any()):
        return column
    return np.where(np.isfinite(column), column * factor, np.nan)


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float) or (factor != 1 and isinstance(value, int)):
        return value * factor + 0.0 if math.isfinite(value) else None
    return value


def _converted(check: Check, units: Units) -> Check:
    unit, factor = units.named(check.unit)
    return replace(check, value=_scaled(check.value, factor), limit=_scaled(check.limit, factor), unit=unit)
