"""The names and units at the head of a column."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Unit:
    """`size` is in millimetres or degrees."""

    symbol: str
    measures: Literal["length", "angle"]
    size: float


_SPELLINGS = {
    Unit("mm", "length", 1.0): "mm millimeter millimeters millimetre millimetres мм 毫米",
    Unit("cm", "length", 10.0): "cm centimeter centimeters centimetre centimetres см",
    Unit("m", "length", 1000.0): "m meter meters metre metres м",
    Unit("µm", "length", 0.001): "μm um micron microns micrometer micrometers micrometre micrometres мкм",
    Unit("0.01 mm", "length", 0.01): "0.01mm 0,01mm 1/100mm mm/100",
    Unit("0.001 mm", "length", 0.001): "0.001mm 0,001mm 1/1000mm mm/1000",
    Unit("in", "length", 25.4): 'in inch inches " ′′ \u201d zoll',
    Unit("thou", "length", 0.0254): 'thou mil mils 0.001in .001in 0.001" .001"',
    Unit("ft", "length", 304.8): "ft foot feet",
    Unit("degrees", "angle", 1.0): "° deg degs degree degrees grad degrés grados gradi град градусы 度 °ca °kw °nw cad",
    Unit("radians", "angle", 180 / math.pi): "rad rads radian radians рад",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_ALSO_WORDS = ("in", "m", "м", "foot", "cad", "mil")
_BRACKET = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")
_TRAILING = re.compile(r'(?P<name>.*?)(?:(?: in)?[ _,/-]+|(?<=[a-z])(?=[A-Z])|(?=[°"]))(?P<unit>[^ _,/-]+)')
_SUFFIXED = re.compile(r"(.*[\d.])\s*([^\d\s.,]{1,7}\.?)")


def plain(text: str) -> str:
    """Text to compare, whatever its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text[:200].replace("º", "°").replace("˚", "°")).casefold().split())


def unit_named(text: str) -> Unit | None:
    return _UNITS.get(plain(text).strip("()[]{} ").removeprefix("in ").replace(" ", "").lstrip("x×").rstrip("."))


def without_unit(cell: str) -> tuple[str, Unit | None]:
    """Parts a cell such as `0.5 mm` or `15°`."""
    if cell[-1:].isdigit() or len(cell) > 50:
        return cell, None
    found = _SUFFIXED.fullmatch(cell)
    unit = unit_named(found[2]) if found else None
    return (found[1], unit) if found and unit else (cell, None)


def with_unit(name: str, unit: str) -> str:
    """One heading, from a name and the cell below it in a row of units."""
    return f"{name} ({bare})" if name and (bare := unit.strip("()[]-")) else name


@dataclass(frozen=True)
class Heading:
    """`text` is as written, and `name` is what is left without the unit. `aside` is a bracket that is no unit."""

    text: str = ""
    name: str = ""
    unit: Unit | None = None
    aside: str = ""

    @classmethod
    def of(cls, cell: str) -> "Heading":
        text = " ".join(cell[:200].lstrip("#%/ ").split())
        brackets, outside = _BRACKET.findall(text), " ".join(_BRACKET.sub(" ", text).split())
        if unit := next(filter(None, map(unit_named, brackets)), None):
            return cls(text, outside, unit)
        if (len(text) > 1 or not text.isalpha()) and (unit := unit_named(text)):
            return cls(text, "", unit)
        if (trailing := _TRAILING.fullmatch(outside)) and (unit := unit_named(trailing["unit"])):
            return cls(text, trailing["name"], unit, " ".join(brackets))
        # A unit may also stand among other words, unless a number scales it.
        words = re.findall(r"[^\W\d_]+|°", text) if not re.search(r"[\d/]", text) else []
        units = {unit_named(word) for word in words if word.lower() not in _ALSO_WORDS} - {None}
        return cls(text, outside, units.pop() if len(units) == 1 else None, " ".join(brackets))
