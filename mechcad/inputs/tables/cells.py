"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_SIGNS = str.maketrans({"−": "-", "\u2013": "-", "\u2019": "'", "\u066b": ".", "\u200b": None, "\u200e": None})
_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds something else.

    A lone mark is a decimal one. Whether 1,234 is meant so takes the rest of its table to say: see `Notation`.
    """
    if not _PLAIN.fullmatch(cell):
        cell = _tidied(cell)
        if not _PLAIN.fullmatch(cell):
            if not (grouped := _GROUPED.fullmatch(cell)):
                return None
            cell = cell.replace(grouped[1], "")
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else None


def _tidied(cell: str) -> str:
    """With plain digits and signs, and without the wrapping that makes a spreadsheet keep a number as text."""
    if not cell.isascii():
        cell = cell if re.search("[²³¹]", cell) else unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    return cell.strip().removeprefix("'").removeprefix("=").strip('"')


@dataclass(frozen=True)
class Notation:
    """The marks that a table is seen to use for decimals, which settle cells such as 1,234 and 1.234."""

    decimal_marks: frozenset[str]
    usual_mark: str

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "Notation":
        marks = set()
        for cell in cells:
            mark = "," if cell.rfind(",") > cell.rfind(".") else "." if "." in cell else None
            if mark and mark not in marks and cell.count(mark) == 1 and not _EITHER.fullmatch(cell):
                marks |= {mark} if number(cell) is not None else set()
        return cls(frozenset(marks), "," if separator == ";" else ".")

    def value(self, cell: str) -> float | None:
        either = _EITHER.fullmatch(cell)
        if either and self.decimal_marks and either[1] not in self.decimal_marks:
            return number(cell.replace(either[1], ""))
        return number(cell)

    def doubt(self, column: list[str]) -> tuple[int, str] | None:
        """The position of a cell that could be either a decimal or thousands, and what to tell its writer."""
        hundreds = any(re.fullmatch(r"[-+]?\d{3}", cell) for cell in column)
        for position, cell in enumerate(column):
            either = _EITHER.fullmatch(cell)
            if not either or either[1] in self.decimal_marks:
                continue
            # Thousands are believed only beside hundreds, and decimals only where nothing speaks against them.
            if hundreds != bool(self.decimal_marks) or (not hundreds and either[1] not in (".", self.usual_mark)):
                whole, decimal = cell.replace(either[1], ""), cell.replace(",", ".")
                return position, f"{cell} could mean {whole} or {decimal}; write {whole}, or {cell}0 for the decimal"
        return None
