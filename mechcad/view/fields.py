"""The numbers of a design, and the formulas that hold more of them, as fields of a form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from mechcad.model.design import Design
from mechcad.model.spec import Spec

LONGEST_LIST = 100
"""A longer list is a table of data, which is better edited in its file."""


@dataclass(frozen=True)
class Field:
    """One number, at a dotted key. Numbers with the same `table` and `label`, such as a point's, share a row.

    `value` is a word or None where a number could be given and is not. A field is `stated` if the file gives it.
    """

    key: str = ""
    table: str = ""
    label: str = ""
    help: str = ""
    value: float | str | None = None
    kind: Literal["number", "whole", "formula"] = "number"
    stated: bool = True

    def takes(self, value: object) -> bool:
        """Whether a value is of the right sort. The design itself says whether it is a good one."""
        if self.kind == "formula":
            return isinstance(value, str)
        return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100

    def within(self, step: str | int) -> "Field":
        return replace(self, key=f"{self.key}.{step}".lstrip("."))


def fields(design: Design) -> list[Field]:
    """Every number of the design, defaults included, in its own units."""
    return [field for field in _fields(design, design._in_full(), Field()) if field.key != "format"]


def _fields(value: Any, shown: Any, place: Field) -> Iterator[Field]:
    """`shown` is `value` as plain data. They differ for the default lengths of a design in inches."""
    if isinstance(value, Spec):
        yield from _table_fields(value, shown, place)
    elif isinstance(value, dict):
        for name in value:
            if "." not in name:
                yield from _fields(value[name], shown[name], replace(place.within(name), table=place.key, label=name))
    elif isinstance(value, tuple | list) and len(value) <= LONGEST_LIST:
        for position, each in enumerate(value):
            inner = place.within(position)
            if isinstance(each, tuple | list):
                inner = replace(inner, label=f"{place.label}.{position}")
            yield from _fields(each, shown[position], inner)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield replace(place, value=shown, kind="whole" if isinstance(value, int) else "number")


def _table_fields(spec: Spec, shown: dict[str, Any], place: Field) -> Iterator[Field]:
    word = shown.get("name") or shown.get("law") or shown.get("type")
    table = f"{place.key} ({word})" if word and place.key else place.key
    for name, info in type(spec).model_fields.items():
        value, stated = getattr(spec, name), place.stated and name in spec.model_fields_set
        inner = replace(place.within(name), table=table, label=name, help=info.description or "", stated=stated)
        pieces = [*_pieces(info.annotation), *info.metadata]
        if value is not None and not isinstance(value, str):
            yield from _fields(value, shown[name], inner)
        elif value is not None and _is_formula(name, pieces):
            yield replace(inner, value=value, kind="formula")
        elif float in pieces or int in pieces:
            yield replace(inner, value=value, kind="number" if float in pieces else "whole")


def _is_formula(name: str, pieces: list[Any]) -> bool:
    """A formula is known by being text that may also be written as a number. An equation is a pair of them."""
    return name == "equation" or any(getattr(each, "json_schema_input_type", None) == str | float for each in pieces)


def _pieces(annotation: Any) -> Iterator[Any]:
    """The types that a key may have, and their validators."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        for each in get_args(annotation):
            yield from _pieces(each)
    else:
        yield annotation
