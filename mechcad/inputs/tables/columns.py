"""The block of numbers in a table, found among its titles, notes and totals."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.tables.cells import Notation, number
from mechcad.inputs.tables.grid import Grid, GridRow
from mechcad.inputs.tables.headings import Heading, unit_named, with_unit, without_unit

_RULE = re.compile(r"[-=_:+| ]*")
_SAMPLE = 2000


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are as written, without their unit."""

    position: int
    heading: Heading
    values: Array

    def __str__(self) -> str:
        return repr(self.heading.text) if self.heading.text else f"column {self.position + 1}"


def _value(cell: str) -> float | None:
    return number(without_unit(cell)[0]) if cell else None


class Block:
    """`numeric` are the positions that mostly hold numbers; `titles` are the rows above the headings."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        sample = [row for row in grid.rows[:: len(grid.rows) // _SAMPLE + 1] if not row.is_comment]
        found = [[k for k, cell in enumerate(row.cells) if _value(cell) is not None] for row in sample]
        counts = Counter(position for positions in found if len(positions) > 1 for position in positions)
        self.numeric = sorted(position for position, count in counts.items() if count > max(counts.values()) / 2)
        if len(self.numeric) < 2:
            raise DesignError(
                f"{grid.name} has no two columns of numbers, parted by commas, semicolons or tabs", grid.key
            )
        if len(self.numeric) > max(12, 2 * len(grid.rows)):
            raise DesignError(f"{grid.name} runs across the page; transpose it, so that each point is a row", grid.key)
        self._first = next((k for k in range(len(grid.rows)) if self._starts_at(k)), 0)
        self.titles = [row for row in grid.rows[: self._first] if not _RULE.fullmatch("".join(row.cells))]
        self._head: list[GridRow] = []
        self.headings = self._take_headings()

    def heading(self, position: int) -> Heading:
        return self.headings.get(position, Heading())

    @cached_property
    def survey(self) -> list[Column]:
        """The numeric columns, roughly read, to choose among."""
        rows = self.grid.rows[self._first :: len(self.grid.rows) // _SAMPLE + 1]
        cells = np.array([[_value(row.cell(position)) for position in self.numeric] for row in rows], float).T
        return [Column(k, self.heading(k), each[~np.isnan(each)]) for k, each in zip(self.numeric, cells, strict=True)]

    def body(self, first: int, second: int) -> list[GridRow]:
        """The rows of two columns. A row that is half filled is never taken for a title or a footnote."""
        top = self._head[0].line if self._head else None
        early = [row for row in self.titles if row.line > top] if top else self.titles[-1:]
        # Without headings, a number after a word is a setting, such as `Points,73`.
        early = [
            row for row in early if row.cells[1:] and (self._count(row) if top else _value(row.cell(first)) is not None)
        ]
        rows = [row for row in [*early, *self.grid.rows[self._first :]] if not self._is_aside(row)]
        while rows and _value(rows[-1].cell(first)) is None and not self._has_lost_its_first(rows[-1], first, second):
            rows.pop()
        self._refuse_split_decimals(rows)
        return rows

    def column(self, position: int, rows: list[GridRow]) -> Column:
        heading, parted = self.heading(position), [without_unit(row.cell(position)) for row in rows]
        cells = [cell for cell, _ in parted]
        notation = Notation.of(cells, self.grid.separator)
        if not notation.decimal_marks:
            notation = Notation.of((cell for row in rows for cell in row.cells), self.grid.separator)
        values = np.array([notation.value(cell) for cell in cells], float)
        column = Column(position, heading, values)
        if (wrong := ~(abs(values) < 1e9)).any():
            row = rows[wrong.argmax()]
            fault = "is empty" if not row.cell(position) else f"holds {row.cell(position)[:40]!r}, not a usable number"
            raise self.grid.error(row, f"{column} {fault}; mend the row, or delete it")
        if self.grid.separator and (doubt := notation.doubt(cells)):
            raise self.grid.error(rows[doubt[0]], doubt[1])
        units = [unit for _, unit in parted]
        usual = Counter(unit for unit, value in zip(units, values, strict=True) if value or unit)
        unit = heading.unit or max(usual, key=usual.__getitem__, default=None)
        if odd := [row for row, each in zip(rows, units, strict=True) if each not in (None, unit)]:
            raise self.grid.error(odd[0], f"{column} changes its unit here; use one unit throughout")
        return replace(column, heading=replace(heading, unit=unit))

    def _count(self, row: GridRow) -> int:
        return 0 if row.is_comment else sum(_value(row.cell(position)) is not None for position in self.numeric)

    def _starts_at(self, first: int) -> bool:
        """A row or two of numbers above the headings are settings, and not yet the table."""
        row, *following = self.grid.rows[first : first + 3]
        if self._count(row) < max(2, len(self.numeric) / 2):
            return False
        words = [{each.cell(k) for k in self.numeric if each.cell(k)[:1].isalpha()} for each in following]
        return len(self.grid.rows) - first < 7 or all(len(names) < len(self.numeric) for names in words)

    def _is_aside(self, row: GridRow) -> bool:
        repeated = any(row.cells == head.cells for head in self._head)
        return repeated or row.is_comment or bool(_RULE.fullmatch("".join(row.cells)))

    def _has_lost_its_first(self, row: GridRow, first: int, second: int) -> bool:
        return _value(row.cell(second)) is not None and any(map(str.isdigit, row.cell(first)[:1]))

    def _take_headings(self) -> dict[int, Heading]:
        """From the last title row that could name the columns, with the row of units that may follow it."""

        def take() -> GridRow | None:
            for row in self.titles[:-4:-1]:
                aligned = self.grid.separator != " " or row.width == self.grid.rows[self._first].width
                if aligned and not self._count(row) and sum(bool(row.cell(k)) for k in self.numeric) > 1:
                    self.titles.remove(row)
                    self._head.append(row)
                    return row
            return None

        if (names := take()) is None:
            return {}
        headings = {position: Heading.of(cell) for position, cell in enumerate(names.cells)}
        lone_units = sum(bool(unit_named(cell)) or cell.startswith(("(", "[")) for cell in names.cells)
        if lone_units < min(2, sum(cell not in ("", "-") for cell in names.cells)) or (above := take()) is None:
            return headings
        return {k: Heading.of(with_unit(cell, names.cell(k))) for k, cell in enumerate(above.cells)}

    def _refuse_split_decimals(self, rows: list[GridRow]) -> None:
        """Commas that part both the cells and the decimals make 5,0,038 of the two numbers 5 and 0.038."""
        if self.grid.separator != "," or any("." in cell for row in rows for cell in row.cells):
            return
        named = max((position + 1 for position, heading in self.headings.items() if heading.text), default=0)
        for row in rows:
            surplus = row.width > (named or 2) and row.cells[row.width - 1].isdigit()
            if surplus and (named or row.width != rows[0].width or any(re.fullmatch(r"0\d+", c) for c in row.cells)):
                raise self.grid.error(
                    row, "commas seem to mark both columns and decimals; save it with semicolons or decimal points"
                )
