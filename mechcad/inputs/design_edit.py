"""Changes values in the text of a design file, and keeps its comments and layout."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from mechcad.errors import DesignError
from mechcad.inputs.design_file import read_design_text


def rewrite_design(path: Path, tables: dict[str, Any]) -> str | None:
    """The file's text, changed so that it states `tables`. It is None if that cannot be done.

    A `name` that only came from the file's own name is left out, as it was in the file.
    """
    with suppress(DesignError, TOMLKitError, ValueError):
        document = tomlkit.parse(read_design_text(path))
        wanted = dict(tables)
        if "name" not in document and wanted.get("name") == path.stem:
            del wanted["name"]
        _update_container(document, wanted)
        text = document.as_string()
        if tomllib.loads(text) == wanted:
            return text
    return None


def _update_container(container: Any, wanted: dict[str, Any] | list[Any]) -> None:
    """Changes a table or a list in place, and touches only the values that differ."""
    if isinstance(wanted, dict):
        for key in container.keys() - wanted.keys():
            del container[key]
    entries = wanted.items() if isinstance(wanted, dict) else enumerate(wanted)
    for place, value in entries:
        old = container.get(place) if isinstance(container, dict) else container[place]
        both_tables = isinstance(old, dict) and isinstance(value, dict)
        matching_lists = isinstance(old, list) and isinstance(value, list) and len(old) == len(value)
        if both_tables or matching_lists:
            _update_container(old, value)
        elif old != value:
            _set_value(container, place, value)


def _set_value(container: Any, place: Any, value: Any) -> None:
    """A new key goes above the comments that end a table, since those may be the next table, commented out."""
    is_new_key = isinstance(container, Table) and place not in container
    body = container.value.body if is_new_key else []
    trailing_comments: list[Any] = []
    while body and body[-1][0] is None:
        trailing_comments.insert(0, body.pop())
    container[place] = value
    body.extend(trailing_comments)
