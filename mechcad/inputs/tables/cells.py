"""Parses numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_ASCII_SIGNS = str.maketrans({"−": "-", "\u2013": "-", "\u2019": "'", "\u066b": ".", "\u200b": None, "\u200e": None})
_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_WITH_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def parse_number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or a decimal comma. It is None for anything else.

    A single mark is taken as the decimal mark. To settle a cell such as 1,234 from its table, use `NumberFormat`.
    """
    if not _PLAIN.fullmatch(cell):
        cell = _normalise_cell(cell)
        if not _PLAIN.fullmatch(cell):
            grouped = _WITH_THOUSANDS.fullmatch(cell)
            if not grouped:
                return None
            cell = cell.replace(grouped[1], "")
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _normalise_cell(cell: str) -> str:
    """The cell with ASCII digits and signs, and without the quoting that makes a spreadsheet keep a number as text."""
    if not cell.isascii() and not re.search("[²³¹]", cell):  # normalising would turn 10² into 102
        cell = unicodedata.normalize("NFKC", cell).translate(_ASCII_SIGNS)
    return cell.strip().removeprefix("'").removeprefix("=").strip('"')


@dataclass(frozen=True)
class NumberFormat:
    """How a table writes its decimals, which settles whether 1,234 and 1.234 are decimals or thousands."""

    decimal_marks: frozenset[str]
    """The marks that some cell uses unambiguously as a decimal mark."""
    usual_mark: str
    """The decimal mark that usually goes with the table's separator."""

    @classmethod
    def detect(cls, cells: Iterable[str], separator: str) -> NumberFormat:
        marks = set()
        for cell in cells:
            mark = "," if cell.rfind(",") > cell.rfind(".") else "."
            if mark not in marks and cell.count(mark) == 1 and not _AMBIGUOUS.fullmatch(cell) and is_number(cell):
                marks.add(mark)
        return cls(frozenset(marks), "," if separator == ";" else ".")

    def parse(self, cell: str) -> float | None:
        """The number in a cell. A mark that differs from the table's decimal mark separates thousands."""
        ambiguous = _AMBIGUOUS.fullmatch(cell)
        if ambiguous and self.decimal_marks and ambiguous[1] not in self.decimal_marks:
            return parse_number(cell.replace(ambiguous[1], ""))
        return parse_number(cell)

    def find_ambiguous_cell(self, column: list[str]) -> tuple[int, str] | None:
        """The position of the first cell that could be either a decimal or thousands, and a message about it."""
        has_hundreds = any(re.fullmatch(r"[-+]?\d{3}", cell) for cell in column)
        for position, cell in enumerate(column):
            ambiguous = _AMBIGUOUS.fullmatch(cell)
            if ambiguous and not self._settles(ambiguous[1], has_hundreds):
                whole = cell.replace(ambiguous[1], "")
                decimal = cell.replace(",", ".")
                return position, f"{cell} could mean {whole} or {decimal}; write {whole}, or {cell}0 for the decimal"
        return None

    def _settles(self, mark: str, has_hundreds: bool) -> bool:
        """Thousands are believed only in a column with hundreds, and decimals only if nothing suggests thousands."""
        if mark in self.decimal_marks:
            return True
        if has_hundreds:
            return bool(self.decimal_marks)
        return not self.decimal_marks and mark in (".", self.usual_mark)
