"""The checks that a cutting shop would make, on every flat part of every kind."""

from collections.abc import Iterable

import shapely

from mechcad.errors import GeometryError
from mechcad.model.check import Check, advised
from mechcad.model.part import Part
from mechcad.model.units import Units

MAX_POINTS = 3000
"""Some cutting services refuse a file with more vertices than this."""


def cutting_checks(parts: Iterable[Part], units: Units) -> list[Check]:
    flat = [part for part in parts if part.outline is not None]
    if not flat:
        return []
    if faults := [fault for part in flat if (fault := _fault(part, units))]:
        return [Check("cutting", "fail", "; ".join(faults))]
    points, name = max((sum(map(len, part.cut_contours)), part.name) for part in flat)
    if points > MAX_POINTS:
        finding = f"{name} has {points} points, and some cutting services refuse more than {MAX_POINTS}"
        check = Check("cutting", "warn", finding, points, MAX_POINTS)
        return [advised(check, "a larger output.tolerance gives fewer")]
    finding = f"contours are closed and do not cross; {name} has {points} points"
    return [Check("cutting", "pass", finding, points, MAX_POINTS)]


def _fault(part: Part, units: Units) -> str:
    """Why a part cannot be cut, or nothing if it can."""
    try:
        shape = part.polygon(part.output.tolerance)
        if not shape.is_valid:
            reason, _, place = shapely.is_valid_reason(shape).rstrip("]").partition("[")
            where = ", ".join(units.length(float(number)) for number in place.split())
            return f"the contours of {part.name} cannot be cut: {reason.lower()} at ({where})"
        if len(part.cut_contours) != len(part.contours):
            return f"{part.name} has a slot or a neck narrower than the kerf of {units.length(part.output.kerf)}"
    except GeometryError as error:
        return f"{part.name} cannot be cut: {error}"
    return ""
