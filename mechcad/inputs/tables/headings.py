"""Parses the name and the unit in a column's heading."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ColumnUnit:
    """A unit that a table may name. `size` is in millimetres or degrees."""

    symbol: str
    measures: Literal["length", "angle"]
    size: float


_SPELLINGS = {
    ColumnUnit("mm", "length", 1.0): "mm millimeter millimeters millimetre millimetres мм 毫米",
    ColumnUnit("cm", "length", 10.0): "cm centimeter centimeters centimetre centimetres см",
    ColumnUnit("m", "length", 1000.0): "m meter meters metre metres м",
    ColumnUnit("µm", "length", 0.001): "μm um micron microns micrometer micrometers micrometre micrometres мкм",
    ColumnUnit("0.01 mm", "length", 0.01): "0.01mm 0,01mm 1/100mm mm/100",
    ColumnUnit("0.001 mm", "length", 0.001): "0.001mm 0,001mm 1/1000mm mm/1000",
    ColumnUnit("in", "length", 25.4): 'in inch inches " ′′ \u201d zoll',
    ColumnUnit("thou", "length", 0.0254): 'thou mil mils 0.001in .001in 0.001" .001"',
    ColumnUnit("ft", "length", 304.8): "ft foot feet",
    ColumnUnit("degrees", "angle", 1.0): (
        "° deg degs degree degrees grad degrés grados gradi град градусы 度 °ca °kw °nw cad"
    ),
    ColumnUnit("radians", "angle", 180 / math.pi): "rad rads radian radians рад",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_AMBIGUOUS_WORDS = ("in", "m", "м", "foot", "cad", "mil")  # among other words, these need not be units
_BRACKETED = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")
_NAME_THEN_UNIT = re.compile(r'(?P<name>.*?)(?:(?: in)?[ _,/-]+|(?<=[a-z])(?=[A-Z])|(?=[°"]))(?P<unit>[^ _,/-]+)')
_NUMBER_THEN_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.,]{1,7}\.?)")
# Longer text is not examined, which bounds the time that a pattern can take.
_MAX_HEADING = 200
_MAX_CELL = 50


def fold_text(text: str) -> str:
    """The text in a form for comparison, in which letter case and spacing do not count."""
    text = text[:_MAX_HEADING].replace("º", "°").replace("˚", "°")
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def parse_unit(text: str) -> ColumnUnit | None:
    """The unit that the whole text names, as in `mm`, `[deg]`, `in inches` or `x 0.01 mm`."""
    word = fold_text(text).strip("()[]{} ").removeprefix("in ").replace(" ", "")
    return _UNITS.get(word.lstrip("x×").rstrip("."))


def split_unit(cell: str) -> tuple[str, ColumnUnit | None]:
    """The number and the unit of a cell such as `0.5 mm` or `15°`. A cell without a unit is returned whole."""
    if cell[-1:].isdigit() or len(cell) > _MAX_CELL:
        return cell, None
    found = _NUMBER_THEN_UNIT.fullmatch(cell)
    unit = parse_unit(found[2]) if found else None
    return (found[1], unit) if found and unit else (cell, None)


def join_heading(name: str, unit_cell: str) -> str:
    """One heading, from a name and the cell below it in a row of units."""
    unit = unit_cell.strip("()[]-")
    return f"{name} ({unit})" if name and unit else name


@dataclass(frozen=True)
class Heading:
    """The heading of a column."""

    text: str = ""
    """The heading as it was written."""
    name: str = ""
    """The heading without its unit and its brackets."""
    unit: ColumnUnit | None = None
    remark: str = ""
    """Whatever is in brackets, if that is not a unit."""

    @classmethod
    def parse(cls, cell: str) -> Heading:
        """The unit may be in brackets, be the whole heading, end it, or stand among its words."""
        text = " ".join(cell[:_MAX_HEADING].lstrip("#%/ ").split())
        brackets = _BRACKETED.findall(text)
        outside = " ".join(_BRACKETED.sub(" ", text).split())
        for bracket in brackets:
            if unit := parse_unit(bracket):
                return cls(text, outside, unit)
        is_single_letter = len(text) == 1 and text.isalpha()
        unit = None if is_single_letter else parse_unit(text)
        if unit:
            return cls(text, "", unit)
        remark = " ".join(brackets)
        found = _NAME_THEN_UNIT.fullmatch(outside)
        unit = parse_unit(found["unit"]) if found else None
        if found and unit:
            return cls(text, found["name"], unit, remark)
        return cls(text, outside, _find_unit_among_words(text), remark)


def _find_unit_among_words(text: str) -> ColumnUnit | None:
    """The only unit in a heading such as `Inches of lift`. A number or a slash may scale it, so then there is none."""
    if re.search(r"[\d/]", text):
        return None
    words = re.findall(r"[^\W\d_]+|°", text)
    units = {parse_unit(word) for word in words if word.lower() not in _AMBIGUOUS_WORDS} - {None}
    return units.pop() if len(units) == 1 else None
