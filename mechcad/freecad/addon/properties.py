"""A design's numbers and figures as properties of a FreeCAD object.

The hidden property `Filed` remembers each number's key, and the value that it last took from the design file.
A number that differs from that, or that has an expression, overrides the file. The others follow it.
"""

from __future__ import annotations

import json
import re
from typing import Any

from .command import leaves

MOST_NUMBERS = 500
FIGURES = "Figures"

_TYPES = {
    bool: "App::PropertyBool",
    int: "App::PropertyInteger",
    float: "App::PropertyFloat",
    str: "App::PropertyString",
}


def overrides(feature: Any) -> dict[str, Any]:
    """The numbers that were set in FreeCAD, by their keys."""
    bound = {path.lstrip(".") for path, _ in feature.ExpressionEngine}
    return {
        key: getattr(feature, entry["name"])
        for key, entry in _filed(feature).items()
        if entry["name"] in bound or getattr(feature, entry["name"]) != entry["value"]
    }


def restore_numbers(feature: Any) -> None:
    for entry in _filed(feature).values():
        feature.setExpression(entry["name"], None)
        setattr(feature, entry["name"], entry["value"])


def show_numbers(feature: Any, design: dict[str, Any]) -> None:
    """A size that is "auto" becomes a text property, so that it can be given a number and made "auto" again."""
    filed, kept = _filed(feature), overrides(feature)
    numbers = [(key, value) for key, value in leaves(design) if type(value) in (int, float) or value == "auto"]
    wanted = {key: value for key, value in numbers[:MOST_NUMBERS] if key != "format" and key not in kept}
    for key in set(filed) - set(wanted) - set(kept):
        feature.removeProperty(filed.pop(key)["name"])
    for key, value in wanted.items():
        name = filed[key]["name"] if key in filed else _free_name(feature, key)
        table = key.split(".")[0] if "." in key else ""
        _put(feature, name, value, f"Design {table}".strip(), f"{key} in the design file")
        filed[key] = {"name": name, "value": value}
    feature.Filed = json.dumps(filed)


def show_figures(feature: Any, figures: dict[str, Any]) -> None:
    """Read-only, for other objects' expressions. One that has no value is left out, so that they fail loudly."""
    wanted = {_identifier(name): value for name, value in figures.items() if value is not None}
    for name in feature.PropertiesList:
        if feature.getGroupOfProperty(name) == FIGURES and name not in wanted:
            feature.removeProperty(name)
    for name, value in wanted.items():
        if name not in feature.PropertiesList or feature.getGroupOfProperty(name) == FIGURES:
            _put(feature, name, value, FIGURES, "Found by the last build")
            feature.setEditorMode(name, ["ReadOnly"])


def _filed(feature: Any) -> dict[str, dict[str, Any]]:
    entries = json.loads(feature.Filed or "{}")
    return {key: entry for key, entry in entries.items() if hasattr(feature, entry["name"])}


def _put(feature: Any, name: str, value: Any, group: str, tip: str) -> None:
    kind = _TYPES[type(value)]
    if name in feature.PropertiesList and feature.getTypeIdOfProperty(name) != kind:
        feature.removeProperty(name)
    if name not in feature.PropertiesList:
        feature.addProperty(kind, name, group, tip)
    setattr(feature, name, value)


def _identifier(key: str) -> str:
    """FreeCAD takes only ASCII letters, digits and underscores, and a letter first."""
    name = re.sub(r"[^A-Za-z0-9]", "_", key)
    return name if name[0].isalpha() else f"n{name}"


def _free_name(feature: Any, key: str) -> str:
    name = _identifier(key)
    while hasattr(feature, name):
        name += "_"
    return name
