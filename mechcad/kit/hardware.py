"""Flat parts and their hardware, stacked on pins: all that the lists, the clash check and the assembly need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from mechcad.errors import DesignError
from mechcad.geometry.motion import Motion
from mechcad.geometry.outline import Outline
from mechcad.kit.sizes import KitSizes
from mechcad.model.body import Body
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.solids import prisms

Role = Literal["plate", "shoe", "roller", "shaft", "pin", "dowel", "spacer", "collar"]
RODS = ("shaft", "pin", "dowel")


@dataclass(frozen=True, eq=False)
class KitPiece:
    """One body of the assembly, from the height `bottom` to `top`, with the `radius` of one that is round.

    It belongs to the plate `link`, or is on the pin of `joint`. A shoe or a roller has both: it runs on that plate.
    """

    role: Role
    part: Part
    motion: Motion
    bottom: float
    top: float
    link: str | None = None
    joint: str | None = None
    radius: float | None = None
    colour: str = "#7d8690"

    @property
    def label(self) -> str:
        """What a message calls it."""
        return f"the {self.role} at {self.joint}" if self.joint else self.part.name


class Hardware:
    """Makes round pieces. Those that are alike share one part."""

    def __init__(self, sizes: KitSizes, output: Output) -> None:
        self._sizes, self._output, self._stock = sizes, output, dict[tuple[object, ...], Part]()

    def shared(self, part: Part, *sizes: float) -> Part:
        """The first part of this name that had these sizes."""
        return self._stock.setdefault((part.name, part.thickness, *sizes), part)

    def rod(
        self, role: Role, bottom: float, top: float, place: Motion, diameter: float, section: Outline | None = None
    ) -> KitPiece:
        """It is cut to length, and has no cutting file. It is round, unless it has another `section`."""
        length, rim = round(top - bottom, 9), section or Outline.circle(diameter / 2)
        solid = partial(prisms.prism, rim, (), 0.0, length, self._output.tolerance)
        part = self.shared(Part(role, self._output, thickness=length, make_solid=solid), diameter)
        return KitPiece(role, part, place, bottom, top, radius=diameter / 2)

    def ring(self, role: Role, bottom: float, top: float, place: Motion, radius: float, pin: float) -> KitPiece:
        """On a pin of the diameter `pin`. A collar's tight bore fixes it there, and any other runs free."""
        bore = Outline.circle((pin + self._sizes.fit * (role != "collar")) / 2)
        part = self.shared(
            Part(role, self._output, Outline.circle(radius), (bore,), round(top - bottom, 9)), radius, pin
        )
        return KitPiece(role, part, place, bottom, top, radius=radius)


@dataclass(frozen=True, eq=False)
class Stack:
    """`pins` gives the plates that each joint's pin passes through."""

    pieces: Sequence[KitPiece]
    pins: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, pieces: Sequence[KitPiece], pins: Mapping[str, Sequence[str]]) -> Stack:
        """Gives each part its quantity. Hardware that comes in several sizes is numbered, shortest first."""
        parts, hardware = {}, dict.fromkeys(piece.part for piece in pieces if piece.role != "plate")
        for part, quantity in Counter(piece.part for piece in pieces).items():
            alike = sorted((each for each in hardware if each.name == part.name), key=lambda each: each.thickness)
            name = f"{part.name}-{alike.index(part) + 1}" if part in hardware and len(alike) > 1 else part.name
            parts[part] = replace(part, name=name, quantity=quantity)
        _require_distinct(part.name for part in parts.values())
        return cls([replace(piece, part=parts[piece.part]) for piece in pieces], pins)

    @property
    def parts(self) -> list[Part]:
        """The plates, and then the hardware by name."""
        pieces = sorted(self.pieces, key=lambda piece: "" if piece.role == "plate" else piece.part.name)
        return list(dict.fromkeys(piece.part for piece in pieces))

    def plies(self, plate: str) -> list[KitPiece]:
        """The plate's own piece, and then any islands and floor."""
        return [piece for piece in self.pieces if piece.role == "plate" and piece.link == plate]

    def layer(self, plate: str) -> int:
        """The lowest is 0."""
        bottoms = {piece.link: min(ply.bottom for ply in self.plies(str(piece.link))) for piece in self._plates}
        return len({round(z, 6) for z in bottoms.values() if z < bottoms[plate] - 1e-6})

    @property
    def height(self) -> float:
        """Of the top of the highest plate."""
        return max(piece.top for piece in self._plates)

    @property
    def _plates(self) -> list[KitPiece]:
        return [piece for piece in self.pieces if piece.role == "plate"]

    def bodies(self) -> list[Body]:
        bodies, seen = [], Counter[str]()
        for piece in self.pieces:
            name = f"{piece.role} {piece.joint}" if piece.joint else piece.part.name
            seen[name] += 1
            name += f" {seen[name]}" * (seen[name] > 1)
            bodies.append(Body(name, piece.part, piece.motion, piece.colour, z=piece.bottom))
        return bodies


def _require_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(name.casefold() for name in names).items():
        if count > 1:
            problem = f"two parts of the kit would both be called {name!r}; give that link another name"
            raise DesignError(problem, "links")
