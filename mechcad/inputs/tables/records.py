"""A table whose headings are design keys and whose rows are sets of values, such as variants of a design."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.inputs.design_file import read_value
from mechcad.inputs.tables.cells import Notation, number
from mechcad.inputs.tables.grid import Grid, GridRow, read_grid
from mechcad.inputs.tables.headings import Heading, Unit, plain, unit_named, with_unit, without_unit
from mechcad.model.spec import normalise_choice
from mechcad.model.units import MILLIMETRES, Units

_RATES = ("rpm", "1/min", "-")


@dataclass(frozen=True)
class Record:
    """One row, by heading. `cells` holds every column's text; `values` holds what the filled ones mean."""

    line: int
    cells: dict[str, str]
    values: dict[str, Any]


def read_records(
    path: Path, keys: Collection[str] = (), units: Units = MILLIMETRES, key: str = "", sheet: str | None = None
) -> list[Record]:
    """The rows below the headings. `keys` are the words that a heading may start with, and tell it from a title.

    A unit in a heading or a cell is taken off, and the number is put into `units` or degrees.
    """
    grid = read_grid(path, key, sheet)
    head = max(grid.rows[:100], key=lambda row: _likeness(row, keys))
    rows = [row for row in grid.rows if row.line > head.line and not _is_aside(row, head)]
    if rows and _holds_units(rows[0], head):
        head = replace(head, cells=[with_unit(cell, rows[0].cell(k)) for k, cell in enumerate(head.cells)])
        del rows[0]
    if not rows:
        raise DesignError(f"{grid.name} needs a row of keys, such as follower.radius, and rows of values below it", key)
    if len(head.cells) == 1 and grid.separator in (",", " "):
        rows = [replace(row, cells=[grid.separator.join(row.cells)]) for row in rows]
    headings = _headings(grid, head, rows, keys)
    notation = Notation.of((without_unit(cell)[0] for row in rows for cell in row.cells), grid.separator)
    for position in headings if grid.separator else ():
        if doubt := notation.doubt([row.cell(position) for row in rows]):
            raise grid.error(rows[doubt[0]], doubt[1])
    return [
        Record(
            row.line,
            {heading.name: row.cell(position) for position, heading in headings.items()},
            {
                heading.name: _value(row.cell(position), heading.unit, notation, units)
                for position, heading in headings.items()
                if row.cell(position)
            },
        )
        for row in rows
    ]


def _is_key(text: str, keys: Collection[str]) -> bool:
    return normalise_choice(text.split(".")[0], keys) in keys


def _likeness(row: GridRow, keys: Collection[str]) -> tuple[int, int]:
    """How much a row looks like the headings."""
    names = [Heading.of(cell).name for cell in row.cells if cell]
    if any(number(name) is not None for name in names):
        return -1, 0
    return sum(_is_key(name, keys) for name in names), len(names)


def _is_aside(row: GridRow, head: GridRow) -> bool:
    return row.cells == head.cells or (row.is_comment and (row.width == 1 or row.cell(0)[1:2] in ("", " ", "/")))


def _holds_units(row: GridRow, head: GridRow) -> bool:
    """Whether the row under the headings gives their units. A lone `mm` or `inch` may be a value of `units`."""
    cells = list(filter(None, row.cells))
    if any(number(cell.strip("[]()").split(",")[0]) is not None for cell in cells):
        return False
    only_values = all(unit_named(cell) and plain(head.cell(k)) == "units" for k, cell in enumerate(row.cells) if cell)
    return not only_values and all(cell[0] in "([" or unit_named(cell) or plain(cell) in _RATES for cell in cells)


def _headings(grid: Grid, head: GridRow, rows: list[GridRow], keys: Collection[str]) -> dict[int, Heading]:
    headings = {}
    for position, cell in enumerate(head.cells):
        heading = Heading.of(cell)
        if heading.name and (heading.unit or _is_key(heading.name, keys)) and plain(heading.aside) in ("", *_RATES):
            headings[position] = heading
        elif cell:
            headings[position] = Heading(cell, cell)
    names = [plain(heading.name) for heading in headings.values()]
    if twice := next((name for name in names if names.count(name) > 1 and "." not in name), None):
        raise grid.error(head, f"two columns are headed {twice!r}")
    if len({heading.name for heading in headings.values()}) < len(headings):
        raise grid.error(head, "two columns have the same heading")
    for row in rows:
        if stray := next((cell for k, cell in enumerate(row.cells) if cell and k not in headings), None):
            comma = '; a decimal comma or a list needs quotes here, as in "30,5"' * (grid.separator == ",")
            raise grid.error(row, f"{stray[:40]!r} stands in a column that has no heading{comma}")
    return headings


def _value(cell: str, unit: Unit | None, notation: Notation, units: Units) -> Any:
    bare, own = without_unit(cell)
    if (value := notation.value(bare)) is None:
        return cell.lower() == "true" if cell.lower() in ("true", "false") else read_value(cell)
    if unit := own or unit:
        value = float(f"{value * unit.size / (units.millimetres if unit.measures == 'length' else 1):.14g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
