"""Solids put in their places."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from mechcad.geometry.jet import Array
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq


@dataclass(frozen=True, eq=False)
class PlacedSolid:
    """`matrix` is a 4 by 4 rigid placement, and `colour` is written #rrggbb."""

    name: str
    solid: cq.Solid
    matrix: Array
    colour: str


def location(matrix: Array) -> cq.Location:
    kernel = cadquery()
    origin, x, z = (tuple(matrix[:3, k].tolist()) for k in (3, 0, 2))
    return cast("cq.Location", kernel.Location(kernel.Plane(origin, x, z)))


def assemble(name: str, members: Iterable[PlacedSolid]) -> cq.Assembly:
    kernel = cadquery()
    members = list(members)
    assembly = kernel.Assembly(name=f"{name} assembly" if any(each.name == name for each in members) else name)
    for member in members:
        colour = kernel.Color(*(channel / 255 for channel in bytes.fromhex(member.colour[1:])))
        assembly.add(member.solid, name=member.name, loc=location(member.matrix), color=colour)
    return cast("cq.Assembly", assembly)
