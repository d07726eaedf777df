"""A design's numbers and figures as properties of a FreeCAD object.

The hidden property `Filed` remembers each number's key, and the value that it last took from the design file.
A number that differs from that, or that has an expression, overrides the file. The others follow it.
"""

from __future__ import annotations

import json
import re
from typing import Any

from .command import flatten

_MAX_NUMBERS = 500
_FIGURES_GROUP = "Figures"

_PROPERTY_TYPES = {
    bool: "App::PropertyBool",
    int: "App::PropertyInteger",
    float: "App::PropertyFloat",
    str: "App::PropertyString",
}


def overridden_numbers(feature: Any) -> dict[str, Any]:
    """The numbers that were set in FreeCAD, by their keys."""
    with_expressions = {path.lstrip(".") for path, _ in feature.ExpressionEngine}
    return {
        key: getattr(feature, entry["name"])
        for key, entry in _file_values(feature).items()
        if entry["name"] in with_expressions or getattr(feature, entry["name"]) != entry["value"]
    }


def restore_numbers(feature: Any) -> None:
    """Sets every number back to the design file's value, and removes its expression."""
    for entry in _file_values(feature).values():
        feature.setExpression(entry["name"], None)
        setattr(feature, entry["name"], entry["value"])


def show_numbers(feature: Any, design: dict[str, Any]) -> None:
    """Gives each of the design's numbers a property, and leaves those that were set in FreeCAD as they are.

    A size that is "auto" becomes a text property, so that it can be given a number and made "auto" again.
    """
    file_values = _file_values(feature)
    overridden = overridden_numbers(feature)
    numbers = [(key, value) for key, value in flatten(design) if type(value) in (int, float) or value == "auto"]
    wanted = {key: value for key, value in numbers[:_MAX_NUMBERS] if key != "format" and key not in overridden}
    for key in set(file_values) - set(wanted) - set(overridden):
        feature.removeProperty(file_values.pop(key)["name"])
    for key, value in wanted.items():
        name = file_values[key]["name"] if key in file_values else _unused_name(feature, key)
        table = key.split(".")[0] if "." in key else ""
        _set_property(feature, name, value, f"Design {table}".strip(), f"{key} in the design file")
        file_values[key] = {"name": name, "value": value}
    feature.Filed = json.dumps(file_values)


def show_figures(feature: Any, figures: dict[str, Any]) -> None:
    """Gives each figure a read-only property, for other objects' expressions.

    A figure that has no value gets none, so that an expression fails rather than use an old value.
    """
    wanted = {_property_name(name): value for name, value in figures.items() if value is not None}
    for name in feature.PropertiesList:
        if feature.getGroupOfProperty(name) == _FIGURES_GROUP and name not in wanted:
            feature.removeProperty(name)
    for name, value in wanted.items():
        if name not in feature.PropertiesList or feature.getGroupOfProperty(name) == _FIGURES_GROUP:
            _set_property(feature, name, value, _FIGURES_GROUP, "Found by the last build")
            feature.setEditorMode(name, ["ReadOnly"])


def _file_values(feature: Any) -> dict[str, dict[str, Any]]:
    """For each key, the "name" of its property and the "value" that the design file last gave it."""
    entries = json.loads(feature.Filed or "{}")
    return {key: entry for key, entry in entries.items() if hasattr(feature, entry["name"])}


def _set_property(feature: Any, name: str, value: Any, group: str, tooltip: str) -> None:
    """Sets a property, and first adds it if it is missing or has another type."""
    property_type = _PROPERTY_TYPES[type(value)]
    if name in feature.PropertiesList and feature.getTypeIdOfProperty(name) != property_type:
        feature.removeProperty(name)
    if name not in feature.PropertiesList:
        feature.addProperty(property_type, name, group, tooltip)
    setattr(feature, name, value)


def _property_name(key: str) -> str:
    """FreeCAD takes only ASCII letters, digits and underscores, and a letter first."""
    name = re.sub(r"[^A-Za-z0-9]", "_", key)
    return name if name[0].isalpha() else f"n{name}"


def _unused_name(feature: Any, key: str) -> str:
    name = _property_name(key)
    while hasattr(feature, name):
        name += "_"
    return name
