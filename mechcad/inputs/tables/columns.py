"""Finds the block of numbers in a table, among its titles, notes and totals."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.tables.cells import NumberFormat, parse_number
from mechcad.inputs.tables.grid import Grid, GridRow
from mechcad.inputs.tables.headings import ColumnUnit, Heading, join_heading, parse_unit, split_unit

_RULED_LINE = re.compile(r"[-=_:+| ]*")
_SAMPLE_ROWS = 2000
_MAX_VALUE = 1e9  # a kilometre in micrometres; anything larger is a gauge's error code or a typing error
_MIN_TRANSPOSED_COLUMNS = 13  # a table with fewer columns is never taken to run across the page
_MIN_ROWS_BELOW_SETTINGS = 7  # in a shorter table, every row of numbers is data
_HEADING_SEARCH_ROWS = 3  # above the numbers


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers. `position` counts from 0, and `values` are as written, in the heading's unit."""

    position: int
    heading: Heading
    values: Array

    def __str__(self) -> str:
        return repr(self.heading.text) if self.heading.text else f"column {self.position + 1}"

    def with_unit(self, unit: ColumnUnit | None) -> Column:
        return replace(self, heading=replace(self.heading, unit=unit))


class NumericBlock:
    """The part of a grid that holds a table of numbers.

    `positions` are those of the columns that mostly hold numbers. `headings` are by position. `titles` are the other
    rows above the numbers.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._sample_step = len(grid.rows) // _SAMPLE_ROWS + 1
        self.positions = self._find_numeric_positions()
        self._first_row = next((k for k in range(len(grid.rows)) if self._starts_at(k)), 0)
        self.titles = [row for row in grid.rows[: self._first_row] if not _is_ruled_line(row)]
        self._heading_rows: list[GridRow] = []
        self.headings = self._take_headings()

    def heading(self, position: int) -> Heading:
        return self.headings.get(position, Heading())

    @cached_property
    def sampled_columns(self) -> list[Column]:
        """A sample of the numbers in each numeric column. It is unchecked, and serves only to choose among them."""
        rows = self.grid.rows[self._first_row :: self._sample_step]
        columns = []
        for position in self.positions:
            values = np.array([_parse_cell(row.cell(position)) for row in rows], float)
            columns.append(Column(position, self.heading(position), values[~np.isnan(values)]))
        return columns

    def select_rows(self, first: int, second: int) -> list[GridRow]:
        """The data rows of two columns. A half-filled row is kept, to be refused, and is not taken for a footnote."""
        candidates = [*self._find_faulty_top_rows(first), *self.grid.rows[self._first_row :]]
        rows = [row for row in candidates if not self._is_ignored(row)]
        while rows and _is_footer(rows[-1], first, second):
            rows.pop()
        self._refuse_split_decimals(rows)
        return rows

    def read_column(self, position: int, rows: list[GridRow]) -> Column:
        """Raises DesignError for a cell that is not a number, that is ambiguous, or that has a different unit."""
        cells_and_units = [split_unit(row.cell(position)) for row in rows]
        cells = [cell for cell, _ in cells_and_units]
        number_format = NumberFormat.detect(cells, self.grid.separator)
        if not number_format.decimal_marks:
            number_format = NumberFormat.detect((cell for row in rows for cell in row.cells), self.grid.separator)
        values = np.array([number_format.parse(cell) for cell in cells], float)
        column = Column(position, self.heading(position), values)
        usable = abs(values) < _MAX_VALUE
        if not usable.all():
            row = rows[usable.argmin()]
            cell = row.cell(position)
            fault = f"holds {cell[:40]!r}, not a usable number" if cell else "is empty"
            raise self.grid.error(row, f"{column} {fault}; correct the row, or delete it")
        self.grid.refuse_ambiguous_numbers(rows, cells, number_format)
        return column.with_unit(self._find_common_unit(column, rows, [unit for _, unit in cells_and_units]))

    def _find_common_unit(
        self, column: Column, rows: list[GridRow], units: list[ColumnUnit | None]
    ) -> ColumnUnit | None:
        """The heading's unit, or else the commonest in the cells. A plain zero suits any unit, so it is not counted."""
        counts = Counter(unit for unit, value in zip(units, column.values, strict=True) if value or unit)
        common = column.heading.unit or max(counts, key=lambda unit: counts[unit], default=None)
        for row, unit in zip(rows, units, strict=True):
            if unit not in (None, common):
                raise self.grid.error(row, f"{column} changes its unit here; use one unit throughout")
        return common

    def _find_numeric_positions(self) -> list[int]:
        grid = self.grid
        counts: Counter[int] = Counter()
        for row in grid.rows[:: self._sample_step]:
            filled = [k for k, cell in enumerate(row.cells) if _holds_number(cell)]
            if len(filled) > 1 and not row.is_comment:
                counts.update(filled)
        greatest = max(counts.values(), default=0)
        positions = sorted(position for position, count in counts.items() if count > greatest / 2)
        if len(positions) < 2:
            raise DesignError(
                f"{grid.name} has no two columns of numbers, separated by commas, semicolons or tabs", grid.key
            )
        if len(positions) >= _MIN_TRANSPOSED_COLUMNS and len(positions) > 2 * len(grid.rows):
            raise DesignError(f"{grid.name} runs across the page; transpose it, so that each point is a row", grid.key)
        return positions

    def _count_numbers(self, row: GridRow) -> int:
        return 0 if row.is_comment else sum(_holds_number(row.cell(position)) for position in self.positions)

    def _starts_at(self, first: int) -> bool:
        """Whether the data start at this row. A row or two of numbers above the headings are only settings."""
        row, *following = self.grid.rows[first : first + 3]
        if self._count_numbers(row) < max(2, len(self.positions) / 2):
            return False
        is_short = len(self.grid.rows) - first < _MIN_ROWS_BELOW_SETTINGS
        return is_short or not any(map(self._names_every_column, following))

    def _names_every_column(self, row: GridRow) -> bool:
        names = {row.cell(position) for position in self.positions if row.cell(position)[:1].isalpha()}
        return len(names) == len(self.positions)

    def _find_faulty_top_rows(self, first: int) -> list[GridRow]:
        """The rows that were taken for titles, but that are data with a cell missing or mistyped."""
        if self._heading_rows:
            rows = [row for row in self.titles if row.line > self._heading_rows[0].line and self._count_numbers(row)]
        else:  # a number after a word is then a setting, such as `Points,73`
            rows = [row for row in self.titles[-1:] if _holds_number(row.cell(first))]
        return [row for row in rows if len(row.cells) > 1]

    def _is_ignored(self, row: GridRow) -> bool:
        repeats_headings = any(row.cells == each.cells for each in self._heading_rows)
        return repeats_headings or row.is_comment or _is_ruled_line(row)

    def _take_headings(self) -> dict[int, Heading]:
        """The headings, from the last title row that could name the columns. If that holds units, names are above."""
        lower = self._take_heading_row()
        if lower is None:
            return {}
        upper = self._take_heading_row() if _is_row_of_units(lower) else None
        if upper is None:
            return {k: Heading.parse(cell) for k, cell in enumerate(lower.cells)}
        return {k: Heading.parse(join_heading(cell, lower.cell(k))) for k, cell in enumerate(upper.cells)}

    def _take_heading_row(self) -> GridRow | None:
        """Moves the lowest row that could head the columns out of the titles, and returns it."""
        for row in reversed(self.titles[-_HEADING_SEARCH_ROWS:]):
            is_aligned = self.grid.separator != " " or row.width == self.grid.rows[self._first_row].width
            filled_count = sum(bool(row.cell(position)) for position in self.positions)
            if is_aligned and filled_count > 1 and not self._count_numbers(row):
                self.titles.remove(row)
                self._heading_rows.append(row)
                return row
        return None

    def _refuse_split_decimals(self, rows: list[GridRow]) -> None:
        """Where commas mark both the columns and the decimals, the two numbers 5 and 0.038 are written 5,0,038."""
        if self.grid.separator != "," or any("." in cell for row in rows for cell in row.cells):
            return
        headed_width = max((position + 1 for position, heading in self.headings.items() if heading.text), default=0)
        for row in rows:
            has_extra_number = row.width > (headed_width or 2) and row.cells[row.width - 1].isdigit()
            if not has_extra_number:
                continue
            # Without headings it may be a true third column, unless it comes and goes or has a leading zero.
            has_leading_zero = any(re.fullmatch(r"0\d+", cell) for cell in row.cells)
            if headed_width or row.width != rows[0].width or has_leading_zero:
                raise self.grid.error(
                    row, "commas seem to mark both columns and decimals; save it with semicolons or decimal points"
                )


def _parse_cell(cell: str) -> float | None:
    """The number in a cell, which may have a unit after it."""
    return parse_number(split_unit(cell)[0]) if cell else None


def _holds_number(cell: str) -> bool:
    return _parse_cell(cell) is not None


def _is_ruled_line(row: GridRow) -> bool:
    return bool(_RULED_LINE.fullmatch("".join(row.cells)))


def _is_footer(row: GridRow, first: int, second: int) -> bool:
    """Whether a last row is a note or a total, and not data whose first number is mistyped."""
    is_mistyped = row.cell(first)[:1].isdigit() and _holds_number(row.cell(second))
    return not _holds_number(row.cell(first)) and not is_mistyped


def _is_row_of_units(row: GridRow) -> bool:
    unit_count = sum(bool(parse_unit(cell)) or cell.startswith(("(", "[")) for cell in row.cells)
    filled_count = sum(cell not in ("", "-") for cell in row.cells)
    return unit_count >= min(2, filled_count)
