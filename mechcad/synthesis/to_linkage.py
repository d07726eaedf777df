"""Hands a layout to the linkage solver, as the very design that is written to linkage.toml."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mechcad.kit.sizes import KitStock
from mechcad.linkages.design import Linkage
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.position import solve_kinematics
from mechcad.linkages.solver import linkage_solution
from mechcad.model.check import Check, advised
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.synthesis.layout import TracerLayout, sizes_of

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_THINNEST_PIN = 1.5
_MORE_ROOM = 'draw the curve larger or less of it, or use mechanism = "two-cam"'
_KIT_CURES = {
    "clash": f"use a smaller part.pin, or {_MORE_ROOM}",
    "slots": f"use a smaller part.pin, or {_MORE_ROOM}",
    "wall": _MORE_ROOM,
}


@dataclass(frozen=True, eq=False)
class Linked:
    """The linkage's own solution, with its design among the documents, and its movement."""

    layout: TracerLayout
    solution: Solution
    movement: LinkageKinematics


def first_sound(layouts: Sequence[TracerLayout], mechanism: str, design: CurveTracer, context: Context) -> Linked:
    """The first layout whose kit goes together, or else the very first. It is the same one with or without parts."""
    for layout in layouts if len(layouts) > 1 else ():
        # With its pin stated, or the kit would thin the pins rather than fail.
        sized = replace(layout, stock=KitStock(**{**layout.stock.given(), "pin": sizes_of(layout.stock).pin}))
        trial = linked(sized, mechanism, design, replace(context, parts=True))
        if all(check.status != "fail" for check in trial.solution.checks if check.name != "transmission_angle"):
            return trial if context.parts else linked(sized, mechanism, design, context)
    return linked(layouts[0], mechanism, design, context)


def linked(layout: TracerLayout, mechanism: str, design: CurveTracer, context: Context) -> Linked:
    keys = {"name": design.name, **design._shared_keys("transmission_angle"), **layout.keys()}
    linkage = Linkage._from_data(keys, scale=1 / context.units.millimetres)
    solved = linkage._in_millimetres()
    movement = solve_kinematics(solved, context)
    solution = linkage_solution(solved, movement, context)
    documents = {**solution.documents, "linkage.toml": f"# The {mechanism} of a curve tracer\n{linkage.to_toml()}"}
    checks = [*(_reworded(check, mechanism) for check in solution.checks), *_size_checks(solution, design, context)]
    return Linked(layout, replace(solution, checks=checks, documents=documents), movement)


def _reworded(check: Check, mechanism: str) -> Check:
    freer = 'a smaller window runs more freely, and so does mechanism = "two-cam"'
    if mechanism == "four-bar":
        freer = "state limits.transmission_angle, and the search keeps to it"
    cure = {**_KIT_CURES, "transmission_angle": freer}.get(check.name)
    return advised(check, cure) if cure else check


def _size_checks(solution: Solution, design: CurveTracer, context: Context) -> list[Check]:
    pin = solution.figures.get("pin_mm")
    if not isinstance(pin, float) or pin >= _THINNEST_PIN or design.part.pin or design.part.width:
        return []
    message = (
        f"the joints come so close that the pins are only {context.units.length(pin)} thick; "
        'draw the curve larger, or use mechanism = "two-cam"'
    )
    return [Check("pin_size", "warn", message, pin, _THINNEST_PIN, "mm")]
