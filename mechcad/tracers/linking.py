"""Hands a layout to the linkage solver, as the very design that is written to linkage.toml."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mechcad.linkages.design import Linkage
from mechcad.linkages.movement import Movement
from mechcad.linkages.solver import solve_movement
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.tracers.layout import Layout, sizes_of

if TYPE_CHECKING:
    from mechcad.tracers.design import CurveTracer

_THINNEST_PIN = 1.5


@dataclass(frozen=True, eq=False)
class Linked:
    """The linkage's own solution, with its design among the documents, and its movement."""

    solution: Solution
    movement: Movement


def linked(layout: Layout, mechanism: str, design: CurveTracer, context: Context) -> Linked:
    drawn = {"envelopes": ["edge1-edge2"], "trace": []} if "edge1" in layout.places else {"trace": ["pen"]}
    keys = {
        "name": design.name,
        "units": design.units,
        **drawn,
        **layout.keys(),
        "limits": {"transmission_angle": design.limits.transmission_angle},
        "output": design.output.given(),
    }
    stated = {key: value for key, value in keys.items() if value not in ({}, {"transmission_angle": None})}
    linkage = Linkage._from_data(stated, scale=1 / context.units.millimetres)
    solved = linkage._in_millimetres()
    movement, solution = solve_movement(solved, context), solved._solve(context)
    documents = {**solution.documents, "linkage.toml": f"# The {mechanism} of a curve tracer\n{linkage.to_toml()}"}
    checks = [*solution.checks, *_size_checks(layout, design, context)]
    return Linked(replace(solution, checks=checks, documents=documents), movement)


def _size_checks(layout: Layout, design: CurveTracer, context: Context) -> list[Check]:
    pin = sizes_of(layout.stock).pin
    if not context.parts or pin >= _THINNEST_PIN or pin == sizes_of(design.part).pin:
        return []
    message = (
        f"the joints come so close that the pins are only {context.units.length(pin)} thick; "
        'draw the curve larger, or use mechanism = "two-cam"'
    )
    return [Check("pin_size", "warn", message, pin, _THINNEST_PIN, "mm")]
