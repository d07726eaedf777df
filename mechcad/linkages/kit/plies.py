"""The flat parts of one plate. That is one part, unless a groove cuts islands loose that a floor must hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.geometry.buffer import PathBuffer, buffer_union
from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.outline import Outline
from mechcad.linkages.kit.plates import LinkPlate, outline_of
from mechcad.model.output import Output
from mechcad.model.part import Part

WALL = 1.5
"""The rule of thumb for the material between two holes, in millimetres."""


@dataclass(frozen=True, eq=False)
class Plies:
    """`face` holds the plate's own part and then its islands. The dowels pin the islands to the floor.

    `undrilled` are the marked points that had no room for a hole.
    """

    face: tuple[Part, ...]
    undrilled: tuple[str, ...]
    floor: Part | None = None
    dowels: tuple[complex, ...] = ()

    @property
    def parts(self) -> tuple[Part, ...]:
        return (*self.face, self.floor) if self.floor else self.face


def cut_plate(plate: LinkPlate, bores: Mapping[str, float], output: Output) -> Plies:
    """`bores` are the hole diameters of the joints that have pins. A marked point gets a hole if there is room."""
    outer, *windows = (outline_of(edge) for edge in plate.edges)
    rims, islands = ([loop for loop in plate.openings if loop.area * side > 0] for side in (1, -1))
    holes = _drilled(plate, bores)
    drilled, undrilled = list(holes.values()), tuple(joint for joint in plate.places if joint not in holes)
    rims += _slits(plate, drilled)
    dowels = tuple(place for island in islands for place in _dowel_places(island, [*rims, *drilled], plate.sizes.pin))
    drilled += [Contour.circle(plate.sizes.pin / 2, place) for place in dowels]

    def part(name: str, outline: Outline, holes: Sequence[Contour]) -> Part:
        edges = [_round(hole) if hole in drilled else outline_of(hole, plate.slots) for hole in holes]
        return Part(name, output, outline, (*edges, *windows * (outline is outer)), plate.sizes.thickness)

    def holes_in(island: Contour | None) -> list[Contour]:
        return [hole for hole in (*drilled, *rims) if _island_under(hole, islands) is island]

    face = [part(plate.name, outer, holes_in(None))]
    face += [
        part(f"{plate.name}-island{f'-{k}' * (len(islands) > 1)}", outline_of(island, plate.slots), holes_in(island))
        for k, island in enumerate(islands, 1)
    ]
    if not islands:
        return Plies(tuple(face), undrilled)
    through = [rim for rim in rims if not any(rim.polygon(0.01).contains(slot.line) for slot in plate.grooves)]
    return Plies(tuple(face), undrilled, part(f"{plate.name}-floor", outer, [*drilled, *through]), dowels)


def _round(hole: Contour) -> Outline:
    return Outline.circle(abs(hole.points[0] - hole.points[1]) / 2, hole.points.mean())


def _drilled(plate: LinkPlate, bores: Mapping[str, float]) -> dict[str, Contour]:
    holes = {joint: Contour.circle(bores[joint] / 2, place) for joint, place in plate.places.items() if joint in bores}
    radius = (plate.sizes.pin + plate.sizes.fit) / 2
    for joint, place in plate.places.items():
        rooms = [hole.distance(place) for hole in holes.values()]
        rooms += [slot.stroke.path.distance(place) - slot.stroke.radius for slot in plate.slots]
        if joint not in bores and min(rooms, default=np.inf) > radius + min(WALL, plate.sizes.lip):
            holes[joint] = Contour.circle(radius, place)
    return {joint: holes[joint] for joint in plate.places if joint in holes}


def _slits(plate: LinkPlate, drilled: Sequence[Contour]) -> list[Contour]:
    """Each is broken off short of every hole, slot and other slit, so that the plate stays in one piece."""
    radius, slits = plate.sizes.pin / 8, list[Contour]()
    taken = [hole.polygon(0.01) for hole in drilled]
    taken += [slot.line.buffer(slot.stroke.radius) for slot in plate.slots]
    for line in plate.slits:
        for piece in shapely.get_parts(line - shapely.union_all(taken).buffer(radius + plate.sizes.margin)):
            if piece.length > plate.sizes.pin:
                slits += buffer_union([PathBuffer(Contour.polyline(points_of(piece)[[0, -1]]), radius)])
                taken.append(piece.buffer(radius))
    return slits


def _island_under(hole: Contour, islands: Sequence[Contour]) -> Contour | None:
    """The smallest island that a hole lies in. Islands come largest first."""
    return next(
        (each for each in reversed(islands) if shapely.contains_xy(each.polygon(0.01), *xy(hole.points[0]))), None
    )


def _dowel_places(island: Contour, holes: Sequence[Contour], pin: float) -> list[complex]:
    """Two places far apart, clear of the island's edge and of its holes; fewer if it is too small."""
    shape = island.polygon(0.05)
    inside = [hole.polygon(0.05) for hole in holes if shape.contains(hole.polygon(0.05))]
    room = points_of((shape - shapely.union_all(inside)).buffer(-1.5 * pin).convex_hull).round(1)
    if not len(room):
        return []
    first, second = room[list(np.unravel_index(abs(room - room[:, None]).argmax(), (len(room),) * 2))]
    return [first, second] if abs(second - first) > 2 * pin else [first]
