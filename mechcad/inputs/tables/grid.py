"""A table file as rows of text cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from mechcad.errors import DesignError
from mechcad.inputs import limits
from mechcad.inputs.tables.cells import number
from mechcad.inputs.tables.workbook import sheet_rows
from mechcad.inputs.text import decoded, read_bytes

_SEPARATORS = "\t;|, "
_SAMPLE = 400
_JUMBLE = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+\d\s.,;|eE]+")


@dataclass(frozen=True)
class GridRow:
    """`line` counts from 1, as editors and spreadsheets do."""

    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def width(self) -> int:
        """Up to the last cell that is not empty."""
        return max((position + 1 for position, cell in enumerate(self.cells) if cell), default=0)

    @property
    def is_comment(self) -> bool:
        return self.cell(0).startswith(("#", "//", "%")) and not self.cell(0).endswith(("N/A", "!", "?"))


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A workbook has no `separator`; `sheets` names those with cells, this one first."""

    name: str
    key: str
    rows: list[GridRow]
    separator: str = ""
    sheets: tuple[str, ...] = ()

    def error(self, row: GridRow, problem: str) -> DesignError:
        return DesignError(f"{self.name}, {'line' if self.separator else 'row'} {row.line}: {problem}", self.key)


def read_grid(path: Path, key: str = "", sheet: str | None = None) -> Grid:
    """The format is told from the content, since a file's name often lies."""
    data = read_bytes(path, key)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DesignError(f"{path.name} is an old or a locked Excel file; save it as xlsx or CSV", key)
    if data.startswith(b"PK\x03\x04"):
        sheets, cells = sheet_rows(data, path.name, key, sheet)
        return Grid(path.name, key, _bounded(enumerate(cells, 1), path.name, key), sheets=sheets)
    text = decoded(data, path.name, key).replace("\uff0c", ",").replace("\uff1b", ";")
    if text.count("\n") > 3 * limits.ROWS:
        raise DesignError(f"{path.name} has more than the limit of {limits.ROWS:,} rows", key)
    declared = re.match(r'"?sep=([,;|\t ])"?[,;\t]*\n', text, re.IGNORECASE)
    text = text[declared.end() - 1 :] if declared else text
    try:
        separator = declared[1] if declared else _separator(text)
        return Grid(path.name, key, _bounded(_split(text, separator), path.name, key), separator)
    except csv.Error as error:
        raise DesignError(f"{path.name} is not a table: {error}; look for a stray quotation mark", key) from None


def _bounded(lines: Iterable[tuple[int, list[str]]], name: str, key: str) -> list[GridRow]:
    rows, count = [], 0
    for line, cells in lines:
        count += len(cells)
        if any(cells := [cell.strip() for cell in cells]):
            rows.append(GridRow(line, cells))
        for size, most, what in (
            (len(rows), limits.ROWS, "rows"),
            (len(cells), limits.COLUMNS, "columns"),
            (count, limits.CELLS, "cells"),
        ):
            if size > most:
                raise DesignError(f"{name} has more than the limit of {most:,} {what}", key)
    if not rows:
        raise DesignError(f"{name} is empty", key)
    return rows


def _separator(text: str) -> str:
    """Of the marks that part most lines, the one that leaves the fewest jumbles of digits, such as `5;0`."""
    lines = [line for line in text.split("\n") if line.strip()]
    sample = "\n".join(line[:2000] for line in lines[:: len(lines) // _SAMPLE + 1])

    def faults(separator: str) -> tuple[bool, bool, int]:
        rows = [[cell.strip() for cell in cells] for _, cells in _split(sample, separator)]
        numeric = [cells for cells in rows if any(map(str.isdigit, "".join(cells)))] or rows
        parted = sum(len(cells) > 1 for cells in numeric) > len(numeric) / 2
        jumbles = sum(any(_JUMBLE.fullmatch(cell) and number(cell) is None for cell in cells) for cells in rows)
        # Tabs that only line columns up leave the numbers in other places from row to row.
        filled = {tuple(k for k, cell in enumerate(cells) if cell) for cells in rows if len(cells) > 1}
        ragged = separator == "\t" and len(filled) > 1 and len(set(map(len, filled))) == 1
        return not parted, ragged, jumbles

    found = {separator: faults(separator) for separator in _SEPARATORS}
    best = min(_SEPARATORS, key=found.__getitem__)
    return "\t" if found[best][0] else best


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        yield from enumerate(map(_spaced, text.split("\n")), 1)
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _spaced(line: str) -> list[str]:
    """The cells of a line that is parted by spaces. A unit stays with its number or its name."""
    line = line.strip()
    if '"' in line and line.count('"') % 2 == 0 and line.startswith('"'):
        return next(csv.reader([line.replace("\t", " ")], delimiter=" ", skipinitialspace=True))
    if any(number(word) is not None for word in line.split()):
        return re.sub(r"(?<=\d)\s(?=(?:mm|in|deg|°)(?:\s|$))", "", line).split()
    # Names may hold spaces themselves, so a heading is parted at the clearest gaps that it has.
    mark, names = ("#", line[1:2000].lstrip()) if line.startswith(("#", "%")) else ("", line[:2000])
    gaps = (r"\s{2,}|\t", r"(?<=[)\]])\s+", r"\s+(?![(\[\s])")
    first, *others = max((re.split(gap, names) for gap in gaps), key=lambda cells: len(cells) > 1)
    return [mark + first, *others]
