"""The keys that say how to read a table of numbers, and the two columns that come of them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import StrictInt, model_validator

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.smoothing.noise import Scatter
from mechcad.inputs.tables.choice import ColumnChoice, named, written
from mechcad.inputs.tables.columns import Block, Column
from mechcad.inputs.tables.grid import read_grid
from mechcad.inputs.tables.headings import unit_named
from mechcad.model.check import Check, Status
from mechcad.model.context import Context
from mechcad.model.spec import NonNegative, Number, Spec

Quantity = Literal["length", "angle", "ratio"]


def shown(value: float, quantity: Quantity, context: Context) -> str:
    """A small amount, in millimetres or degrees, for a message."""
    if quantity == "length":
        return f"{value / context.units.millimetres:.2g} {context.units.symbol}"
    return f"{value:.2g}{'°' * (quantity == 'angle')}"


@dataclass(frozen=True, eq=False)
class Readings:
    """Two columns, with the number of each row in what the user wrote, and the means to report on them."""

    name: str
    key: str
    context: Context
    first: Column
    second: Column
    lines: Array
    row_word: str = "line"
    titles: str = ""

    def __getitem__(self, rows: Array) -> Readings:
        first, second = (replace(column, values=column.values[rows]) for column in (self.first, self.second))
        return replace(self, first=first, second=second, lines=self.lines[rows])

    def place(self, row: int | np.integer) -> str:
        return f"{self.name}, {self.row_word} {self.lines[row]}"

    def note(self, name: str, status: Status, message: str) -> None:
        self.context.notes.append(Check(name, status, message))

    def size(self, column: Column, quantity: Quantity) -> float:
        """The millimetres or degrees in one of the column's units."""
        unit, own = column.heading.unit, self.context.units
        if unit and unit.measures != quantity:
            wanted = {"length": "a length", "angle": "an angle", "ratio": "a plain ratio"}[quantity]
            raise DesignError(f"{column} of {self.name} is in {unit.symbol}, where {wanted} is wanted", self.key)
        if unit and unit.size != (own.millimetres if quantity == "length" else 1):
            self.note("table_units", "pass", f"{column} of {self.name} is converted from {unit.symbol}")
        if unit or quantity != "length":
            return unit.size if unit else 1.0
        words = re.findall(r"\b(?:inch(?:es)?|thou|microns?|[µμ]m|mm|cm)\b|\(in\)", self.titles.lower())
        other = next((found for word in words if (found := unit_named(word)) and found.size != own.millimetres), None)
        if other or re.search(r"[\d%]|\bin\b", column.heading.aside):
            seen = f"a title speaks of {other.symbol}" if other else f"its heading says {column.heading.aside!r}"
            advice = "put the unit in the heading, as in `Lift (in)`, or give scale"
            self.note("table_units", "warn", f"{self.name}: {column} was read in {own.symbol}, but {seen}; {advice}")
        return own.millimetres

    def report_fit(self, misses: Array, scatter: Scatter, quantity: Quantity, found: str) -> None:
        """`misses` are the rows' distances from the fitted curve, and `found` tells its features."""
        worst, rows = float(misses.max(initial=0)), f"{len(self.lines)} rows of {self.name}"
        show = partial(shown, quantity=quantity, context=self.context)
        unit = {"length": "mm", "angle": "deg", "ratio": ""}[quantity]
        within = worst <= scatter.bound * (1 + 1e-6) or bool(scatter.step) or not scatter.sigma
        if not scatter.sigma:
            message, worst = f"a smooth curve passes through all {rows}{found}", 0.0
        else:
            cause = (
                f"they are rounded to {show(scatter.step)}"
                if scatter.step
                else f"the stated error is {show(scatter.bound)}"
                if np.isfinite(scatter.bound)
                else f"their noise is about ±{show(2 * scatter.sigma)}"
            )
            message = f"a smooth curve passes within {show(worst)} of all {rows}{found}; {cause}"
            message += "" if within else ", but a closer curve would follow noise"
        limit = scatter.bound if scatter.sigma and np.isfinite(scatter.bound) else None
        self.context.notes.append(Check("table_fit", "pass" if within else "warn", message, worst, limit, unit))

    def report_strays(self, rows: Array) -> None:
        if len(rows):
            others = f" (one of {len(rows)} such rows)" if len(rows) > 1 else ""
            message = f"{self.place(rows[0])} lies far off the curve of its neighbours{others}, and was left out"
            self.note("table_rows", "warn", f"{message}; mend it, or keep every row with error = 0")


class TableSource(Spec):
    """How to read a table of numbers."""

    columns: tuple[StrictInt | str, StrictInt | str] | None = None
    """The two columns of a table to use: their headings, or their numbers from 1. By default the headings tell."""
    scale: tuple[Number, Number] | None = None
    """Multiplies each of the two columns. `[0.5, 1]` turns an engine's 720 crank degrees into one turn of its cam."""
    sheet: str | None = None
    """The sheet of an xlsx workbook. The default is the first that holds numbers."""
    error: NonNegative | None = None
    """How far the smooth curve may pass from a row, in the design's units. It is estimated by default; 0 is exact."""

    @model_validator(mode="after")
    def _scale_keeps_the_table(self) -> Self:
        if min(map(abs, self._factors)) < 1e-9:
            raise DesignError("must not be 0; use 1 to leave a column as it is", "scale")
        return self

    @property
    def _factors(self) -> tuple[float, float]:
        return self.scale or (1.0, 1.0)

    def _error(self, quantity: Quantity, context: Context) -> float | None:
        """In millimetres or degrees."""
        return self.error * context.units.millimetres if self.error and quantity == "length" else self.error

    def _read(self, path: Path, context: Context, key: str, choose: Callable[[Block, str], ColumnChoice]) -> Readings:
        grid = read_grid(path, f"{key}.file", self.sheet)
        block = Block(grid)
        choice = named(block, self.columns, f"{key}.columns") if self.columns else choose(block, f"{key}.columns")
        rows = block.body(choice.first, choice.second)
        if len(rows) < 3:
            raise DesignError(f"{grid.name} needs at least three rows of two numbers", grid.key)
        first, second = block.column(choice.first, rows), block.column(choice.second, rows)
        titles = " ".join(cell for row in block.titles for cell in row.cells) if self._factors[1] == 1 else ""
        lines, word = np.array([row.line for row in rows]), "line" if grid.separator else "row"
        readings = Readings(grid.name, grid.key, context, first, second, lines, word, titles)
        if choice.guessed:
            message = (
                f"{grid.name} has {len(block.numeric)} columns of numbers, of which {first} and {second} were used"
            )
            example = written(block, [first, second])
            readings.note("table_columns", "warn", f"{message}; say which, as in {key}.{example}")
        if len(grid.sheets) > 1:
            message = f"{grid.name} has numbers on several sheets, of which {grid.sheets[0]!r} was used"
            readings.note("table_sheet", "warn", f'{message}; say which, as in {key}.sheet = "{grid.sheets[1]}"')
        return readings
