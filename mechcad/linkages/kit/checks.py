"""The checks of a kit's walls and slots."""

from collections.abc import Iterator
from itertools import combinations

import shapely

from mechcad.geometry.contour import points_of
from mechcad.kit.interference import SLACK
from mechcad.linkages.chain import listed
from mechcad.linkages.kit.assembly import LinkageKit
from mechcad.linkages.kit.layout import KitLayout
from mechcad.linkages.kit.plies import WALL
from mechcad.linkages.kit.slots import SHALLOWEST, Junction, Slot, junctions
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.units import Units, degrees


def wall_check(kit: LinkageKit, stated: float | None, units: Units) -> Check:
    """The least material between any two exported contours of a plate."""
    walls = []
    for part in (part for plies in kit.plies.values() for part in plies.parts):
        rims = [contour.polygon(SLACK / 20) for contour in part.contours]
        for a, b in combinations(range(len(rims)), 2):
            line = shapely.shortest_line(*((rims[a].exterior, rims[b].exterior) if a == 0 else (rims[a], rims[b])))
            walls.append((round(line.length, 2), part.name, complex(points_of(line).mean())))
    wall, name, place = min(walls, key=lambda each: each[0])
    limit = stated or WALL
    where = f"in {name}, at ({units.length(round(place.real, 1) + 0)}, {units.length(round(place.imag, 1) + 0)})"
    if not wall:
        return Check("wall", "fail", f"two holes or slots run into each other {where}", 0.0, limit, "mm")
    message, within = f"the thinnest wall is {units.length(wall)}, {where}", at_most(limit, wall)
    if not within:
        message += f", under the {'limit' if stated else 'rule of thumb'} of {units.length(limit)}"
        message += "; use a smaller part.pin or a larger part.width, or move those joints apart"
    if undrilled := [joint for plies in kit.plies.values() for joint in plies.undrilled]:
        message += f"; there is no room for a hole at {listed(undrilled)}"
    return Check("wall", status_of(within, hard=stated is not None), message, wall, limit, "mm")


def slot_checks(layout: KitLayout, units: Units) -> list[Check]:
    if not layout.slots:
        return []
    faults = [fault for slot in layout.slots for fault in _slot_faults(slot, units)]
    faults += [fault for junction in junctions(layout.slots) for fault in _junction_faults(junction, units)]
    shod = sum(bool(slot.shoe) for slot in layout.slots)
    message = "every slot guides its pin over the whole travel" + f", {shod} of them by a shoe" * bool(shod)
    return [min(faults, key=lambda fault: fault.status != "fail", default=Check("slots", "pass", message))]


def _slot_faults(slot: Slot, units: Units) -> Iterator[Check]:
    key, joint, (first, last) = f"sliders.{slot.track.number}", slot.track.joint, slot.distances
    if (stated := slot.slider.range) and not (at_most(min(stated), first) and at_most(last, max(stated))):
        needed = f"[{units.at_most(first)}, {units.at_least(last)}]"
        yield Check("slots", "fail", f"{joint} runs past the end of its slot; {key}.range = {needed} would pass")
    if not slot.is_smooth:
        message = f"the guide of {joint} bends so tightly that a wall of its slot has a corner, where the pin is loose"
        yield Check("slots", "warn", f"{message}; round it to a radius of over {units.length(slot.stroke.radius)}")
    if slot.shoe > slot.longest_shoe:
        message = (
            f"the guide of {joint} bends too much for its shoe, which is cut down to {units.length(slot.longest_shoe)}"
        )
        yield Check("slots", "warn", f"{message}; use a smaller part.pin, or a gentler guide")


def _junction_faults(junction: Junction, units: Units) -> Iterator[Check]:
    first, second = junction.first, junction.second
    slots = f"the slots of {first.track.joint} and {second.track.joint} on {first.track.on}"
    if junction.angle is None:
        if first.width != second.width:
            yield Check(
                "slots", "fail", f"{slots} are one slot, too wide for a bare pin; give both pins a shoe, or neither"
            )
    elif junction.angle < SHALLOWEST:
        message = f"{slots} run together at {degrees(junction.angle)}, which leaves no wall to guide either pin"
        yield Check("slots", "fail", f"{message}; move them apart, or make them cross at {degrees(SHALLOWEST)} or more")
    else:
        for slot in dict.fromkeys((first, second)):
            if slot.shoe < junction.shoe - 1e-6:
                cure = f"sliders.{slot.track.number}.shoe ≥ {units.at_least(junction.shoe)} would carry it across"
                yield Check("slots", "warn", f"{slots} cross, and {slot.track.joint} can go astray there; {cure}")
