"""The design that variants start from."""

from __future__ import annotations

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mechcad.inputs.design_file import read_design
from mechcad.loading import class_for, locate
from mechcad.model.design import Design
from mechcad.model.design_data import overridden
from mechcad.model.spec import Spec, normalise_choice
from mechcad.model.units import INCHES, MILLIMETRES, Units

Values = Mapping[str, Any]
"""Values by their dotted keys."""


@dataclass(frozen=True)
class Base:
    """A design's tables, which need not be valid until a variant's values are put in."""

    kind: type[Design]
    data: dict[str, Any]
    source: Path | None

    @classmethod
    def of(cls, design: Design | str | PathLike[str]) -> Base:
        if isinstance(design, Design):
            return cls(type(design), design.given(), design._source)
        path = locate(design)
        data = read_design(path)
        return cls(class_for(data), data, path)

    def changed(self, values: Values) -> Base:
        return replace(self, data=overridden(deepcopy(self.data), values, lambda: self.design()._in_full()))

    def design(self) -> Design:
        return self.kind._from_data(self.data, self.source)

    def stated(self, key: str) -> Any:
        """The value that the tables give at a dotted key, or None."""
        found: Any = self.data
        for step in key.split("."):
            try:
                found = found[normalise_choice(step, found)] if isinstance(found, dict) else found[int(step)]
            except (LookupError, TypeError, ValueError):
                return None
        return found

    @property
    def name(self) -> str:
        return str(self.stated("name") or "design")

    @property
    def folder(self) -> Path:
        """What the paths in the design are relative to."""
        return self.source.parent if self.source else Path.cwd()

    @property
    def units(self) -> Units:
        return INCHES if normalise_choice(self.stated("units"), ["inch"]) == "inch" else MILLIMETRES


def plain(value: Any) -> Any:
    """A value from Python as a design file could hold it."""

    def simpler(each: Any) -> Any:
        if isinstance(each, Spec):
            return each.given()
        return each.tolist() if isinstance(each, np.ndarray | np.generic) else str(each)

    return json.loads(json.dumps(value, default=simpler))
