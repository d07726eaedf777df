"""Puts other values into a design file's own text, which keeps its comments and layout."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from mechcad.errors import DesignError
from mechcad.inputs.design_file import design_text


def rewrite_design(path: Path, tables: dict[str, Any]) -> str | None:
    """The file's text, changed to state `tables`; None if that cannot be done.

    A name that only came from the file's own name is left out, as it was in the file.
    """
    with suppress(DesignError, TOMLKitError, ValueError):
        document, wanted = tomlkit.parse(design_text(path)), dict(tables)
        if "name" not in document and wanted.get("name") == path.stem:
            del wanted["name"]
        _update(document, wanted)
        if tomllib.loads(text := document.as_string()) == wanted:
            return text
    return None


def _update(held: Any, wanted: dict[str, Any] | list[Any]) -> None:
    """Changes a table or a list in place, touching only the values that differ."""
    if isinstance(wanted, dict):
        for key in held.keys() - wanted.keys():
            del held[key]
    for place, value in wanted.items() if isinstance(wanted, dict) else enumerate(wanted):
        old = held.get(place) if isinstance(held, dict) else held[place]
        tables = isinstance(old, dict) and isinstance(value, dict)
        if tables or (isinstance(old, list) and isinstance(value, list) and len(old) == len(value)):
            _update(old, value)
        elif old != value:
            _put(held, place, value)


def _put(held: Any, place: Any, value: Any) -> None:
    """A new key goes above the comments that end a table, since those may be the next table, commented out."""
    body, remarks = held.value.body if isinstance(held, Table) and place not in held else [], list[Any]()
    while body and body[-1][0] is None:
        remarks.insert(0, body.pop())
    held[place] = value
    body += remarks
