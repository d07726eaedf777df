"""A linkage that another design takes its motion from."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mechcad.catalogue import templates
from mechcad.errors import DesignError
from mechcad.inputs.design_file import read_design
from mechcad.linkages.design import Linkage
from mechcad.model.context import Context
from mechcad.model.spec import normalise_choice, suggestion

if TYPE_CHECKING:
    from mechcad.linkages.kinematics import LinkageKinematics


def solve_source(source: str | Linkage, context: Context, key: str) -> "LinkageKinematics":
    """Raises DesignError under `key` for bad input, and GeometryError if the linkage cannot move over its range."""
    from mechcad.linkages.position import solve_kinematics  # late, since most designs with this key leave it out

    path = _located(source, context, key) if isinstance(source, str) else None
    try:
        if isinstance(source, Linkage):
            if "units" in source.model_fields_set and source._units != context.units:
                raise DesignError("must be those of the design that holds this table; leave it out", "units")
            return solve_kinematics(source, context)
        assert path is not None
        design = _read(path)
        return solve_kinematics(design._in_millimetres(), replace(context, units=design._units, folder=path.parent))
    except DesignError as error:
        if path is not None:
            raise DesignError(f"in {path.name}, {error}", key) from None
        raise DesignError(error.problem, f"{key}.{error.key}".rstrip(".")) from None


def _located(name: str, context: Context, key: str) -> Path:
    shipped = templates()
    try:
        return context.file(name, key)
    except DesignError as error:
        if (template := normalise_choice(name, shipped)) in shipped:
            return shipped[template]
        if Path(name).suffix:
            raise
        linkages = [each for each, path in shipped.items() if read_design(path).get("kind") == "linkage"]
        raise DesignError(f"{error.problem}. Among linkage templates, {suggestion(name, linkages)}", key) from None


def _read(path: Path) -> Linkage:
    data = read_design(path)
    if normalise_choice(kind := data.get("kind", "linkage"), ["linkage"]) != "linkage":
        raise DesignError(f'must be "linkage", not {kind!r}', "kind")
    return Linkage._from_data(data, path)
