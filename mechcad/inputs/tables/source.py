"""The keys that say how to read a table of numbers."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import StrictInt, model_validator

from mechcad.errors import DesignError
from mechcad.inputs.tables.choice import ColumnChoice, choose_named_columns, format_columns_key
from mechcad.inputs.tables.columns import NumericBlock
from mechcad.inputs.tables.data import TableData, ValueType
from mechcad.inputs.tables.grid import read_grid
from mechcad.model.context import Context
from mechcad.model.spec import NonNegative, Number, Spec

_MIN_SCALE = 1e-9  # a smaller factor would reduce a column to rounding error


class TableSource(Spec):
    """The keys that are shared by every table of a design that reads rows of numbers."""

    columns: tuple[StrictInt | str, StrictInt | str] | None = None
    """The two columns of a table to use: their headings, or their numbers from 1. By default the headings tell."""
    scale: tuple[Number, Number] | None = None
    """Multiplies each of the two columns. `[0.5, 1]` turns an engine's 720 crank degrees into one turn of its cam."""
    sheet: str | None = None
    """The sheet of an xlsx workbook. The default is the first that holds numbers."""
    error: NonNegative | None = None
    """How far the smooth curve may pass from a row, in the design's units. It is estimated by default; 0 is exact."""

    @model_validator(mode="after")
    def _refuse_zero_scale(self) -> Self:
        if min(map(abs, self._factors)) < _MIN_SCALE:
            raise DesignError("must not be 0; use 1 to leave a column as it is", "scale")
        return self

    @property
    def _factors(self) -> tuple[float, float]:
        return self.scale or (1.0, 1.0)

    def _convert_error(self, value_type: ValueType, context: Context) -> float | None:
        """The stated `error`, in millimetres or degrees."""
        return self.error * context.units.millimetres if self.error and value_type == "length" else self.error

    def _read_file(
        self, path: Path, context: Context, key: str, choose_columns: Callable[[NumericBlock, str], ColumnChoice]
    ) -> TableData:
        """Two columns of a file. `choose_columns` is called only if the design does not name them."""
        grid = read_grid(path, f"{key}.file", self.sheet)
        block = NumericBlock(grid)
        if self.columns:
            choice = choose_named_columns(block, self.columns, f"{key}.columns")
        else:
            choice = choose_columns(block, f"{key}.columns")
        rows = block.select_rows(choice.first, choice.second)
        if len(rows) < 3:
            raise DesignError(f"{grid.name} needs at least three rows of two numbers", grid.key)
        first = block.read_column(choice.first, rows)
        second = block.read_column(choice.second, rows)
        lines = np.array([row.line for row in rows])
        # A design that scales the values has allowed for any unit that a title names.
        titles = " ".join(cell for row in block.titles for cell in row.cells) if self._factors[1] == 1 else ""
        data = TableData(grid.name, key, "file", context, first, second, lines, grid.row_word, titles)
        if choice.guessed:
            count = len(block.positions)
            finding = f"{grid.name} has {count} columns of numbers, of which {first} and {second} were used"
            data.warn("table_columns", finding, f"say which, as in {key}.{format_columns_key(block, [first, second])}")
        if len(grid.sheets) > 1:
            finding = f"{grid.name} has numbers on several sheets, of which {grid.sheets[0]!r} was used"
            data.warn("table_sheet", finding, f'say which, as in {key}.sheet = "{grid.sheets[1]}"')
        return data
