"""Every piece of a kit, at its height: the plates, and on each pin its collars, spacers and shoes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

from mechcad.errors import DesignError
from mechcad.geometry.outline import Outline
from mechcad.linkages.chain import GROUND
from mechcad.linkages.kit.layout import COVER, Layout
from mechcad.linkages.kit.plies import Plies, cut_plate
from mechcad.linkages.kit.slots import Slot
from mechcad.linkages.scene import Rig
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.scene import Body, Placement, planar
from mechcad.solids import prisms

Role = Literal["plate", "shoe", "shaft", "pin", "dowel", "spacer", "collar"]
RODS = ("shaft", "pin", "dowel")
_OFF_FLOOR = 0.1  # the share of a groove's depth that is left under the end of a pin
_HARDWARE_COLOUR = "#7d8690"


@dataclass(frozen=True, eq=False)
class Piece:
    """One body of the assembly, from the height `bottom` to `top`, with the `radius` of one that is round.

    It belongs to the plate `link`, or is on the pin of `joint`; a shoe has both.
    """

    role: Role
    part: Part
    placement: Placement
    bottom: float
    top: float
    link: str | None = None
    joint: str | None = None
    radius: float | None = None

    @property
    def label(self) -> str:
        """What a message calls it."""
        return f"the {self.role} at {self.joint}" if self.joint else self.part.name


@dataclass(frozen=True)
class Seat:
    """The heights of a plate's slotted face, and of the whole plate with any floor."""

    face: float
    bottom: float
    top: float


class Kit:
    """`pieces` that are alike share one part, which has their quantity."""

    def __init__(self, layout: Layout, rig: Rig, output: Output) -> None:
        self.layout, self._rig, self._output, self._sizes = layout, rig, output, layout.sizes
        self.pins = layout.pins | {post: [GROUND, COVER] for post in layout.posts}
        self.plies: dict[str, Plies] = {
            name: cut_plate(plate, {joint: self._bore(joint, name) for joint in self.pins}, output)
            for name, plate in layout.plates.items()
        }
        self.layers = [[GROUND], *(sorted(layer) for layer in layout.stacking.layers), *[[COVER]] * bool(layout.hung)]
        self._stock: dict[tuple[object, ...], Part] = {}
        pieces = [piece for name in self.plies for piece in self._plate(name)]
        self.pieces = _counted([*pieces, *(piece for joint in self.pins for piece in self._column(joint))])

    @property
    def parts(self) -> list[Part]:
        """The plates, and then the hardware by name."""
        pieces = sorted(self.pieces, key=lambda piece: "" if piece.role == "plate" else piece.part.name)
        return list(dict.fromkeys(piece.part for piece in pieces))

    def bodies(self) -> list[Body]:
        bodies, seen = [], Counter[str]()
        for piece in self.pieces:
            name = f"{piece.role} {piece.joint}" if piece.joint else piece.part.name
            seen[name] += 1
            colour = _HARDWARE_COLOUR
            if piece.role == "plate":
                colour = self._rig.colour(self._carrier(str(piece.link)))
            bodies.append(Body(f"{name} {seen[name]}" if seen[name] > 1 else name, piece.part, piece.placement, colour))
        return bodies

    def _bore(self, joint: str, plate: str) -> float:
        """The driving link is pressed on to its shaft; every other hole is a running fit."""
        pressed = joint == self.layout.shaft and plate == self.layout.movement.chain.driver
        return self._sizes.pin + (0 if pressed else self._sizes.fit)

    def _carrier(self, plate: str) -> str:
        return plate if plate in self.layout.links else GROUND

    @cached_property
    def seats(self) -> dict[str, Seat]:
        seats, z, thickness = {}, 0.0, self._sizes.thickness
        for layer in self.layers:
            for name in layer:
                floor = thickness * bool(self.plies[name].floor)
                seats[name] = Seat(z + floor * (not self.layout.opens_down(name)), z, z + thickness + floor)
            z = max(seats[name].top for name in layer) + self._sizes.gap
        return seats

    def _plate(self, name: str) -> Iterator[Piece]:
        plies, seat, thickness = self.plies[name], self.seats[name], self._sizes.thickness
        for part in plies.parts:
            z = seat.bottom + seat.top - thickness - seat.face if part is plies.floor else seat.face
            yield Piece("plate", part, self._rig.on_link(self._carrier(name), z), z, z + thickness, name)
        for place in plies.dowels:
            rod = self._round("dowel", seat.bottom, seat.top, self._sizes.pin / 2, partial(self._fixed, name, place))
            yield replace(rod, link=name)

    def _fixed(self, plate: str, place: complex, z: float) -> Placement:
        carried = self._rig.on_link(self._carrier(plate), z)
        return lambda inputs: carried(inputs) @ planar(place, 0.0)

    def _column(self, joint: str) -> Iterator[Piece]:
        """A pin has a collar outside each outer plate; or inside the next plate, where it ends in a groove."""
        layout, sizes = self.layout, self._sizes
        names = sorted(self.pins[joint], key=lambda name: self.seats[name].bottom)
        first, last = self.seats[names[0]], self.seats[names[-1]]
        spacers = [ring for below, above in pairwise(names) for ring in self._rings(below, above)]
        collars = [(first.bottom - sizes.collar, first.bottom), (last.top, last.top + sizes.collar)]
        bottom, top = collars[0][0] - sizes.stub * (joint == layout.shaft), collars[1][1]
        if self._in_groove(joint, names[0]) and not layout.opens_down(names[0]):
            bottom = first.face + _OFF_FLOOR * sizes.thickness
            collars[0] = spacers.pop(len(self._rings(*names[:2])) - 1)
        if self._in_groove(joint, names[-1]) and layout.opens_down(names[-1]) and spacers:
            top = last.face + (1 - _OFF_FLOOR) * sizes.thickness
            collars[1] = spacers.pop(-len(self._rings(*names[-2:])))
        post = layout.posts.get(joint)
        place = partial(self._rig.at_joint, joint) if post is None else partial(self._fixed, GROUND, post)
        pieces = [self._round("shaft" if joint == layout.shaft else "pin", bottom, top, sizes.pin / 2, place)]
        pieces += [self._round("spacer", low, high, layout.ring(joint), place) for low, high in spacers]
        pieces += [self._round("collar", low, high, layout.ring(joint), place) for low, high in collars]
        pieces += [self._shoe(slot) for slot in layout.slots if slot.track.joint == joint and slot.shoe]
        yield from (replace(piece, joint=joint) for piece in pieces)

    def _in_groove(self, joint: str, plate: str) -> bool:
        return any(slot.track.joint == joint for slot in self.layout.plates[plate].grooves)

    def _rings(self, below: str, above: str) -> list[tuple[float, float]]:
        """The heights of the spacers between two plates: one for each gap and each sheet, so that all can be cut."""
        levels = {
            z for seat in self.seats.values() for z in (seat.bottom, seat.bottom + self._sizes.thickness, seat.top)
        }
        return list(pairwise(sorted(z for z in levels if self.seats[below].top <= z <= self.seats[above].bottom)))

    def _round(
        self, role: Role, bottom: float, top: float, radius: float, place: Callable[[float], Placement]
    ) -> Piece:
        """A rod, which is cut to length and has no cutting file; or a ring, which a collar's tight bore fixes on it."""
        height, rim, sizes = round(top - bottom, 9), Outline.circle(radius), self._sizes
        if role in RODS:
            solid = partial(prisms.prism, rim, (), 0.0, height, self._output.tolerance)
            part = Part(role, self._output, thickness=height, make_solid=solid)
        else:
            bore = Outline.circle((sizes.pin + sizes.fit * (role == "spacer")) / 2)
            part = Part(role, self._output, rim, (bore,), height)
        part = self._stock.setdefault((role, radius, height), part)
        return Piece(role, part, place(bottom), bottom, top, radius=radius)

    def _shoe(self, slot: Slot) -> Piece:
        sizes, z = self._sizes, self.seats[slot.track.on].face
        part = Part(
            "shoe", self._output, slot.shoe_outline(), (Outline.circle((sizes.pin + sizes.fit) / 2),), sizes.thickness
        )
        part = self._stock.setdefault(("shoe", slot.shoe, round(slot.bend, 9)), part)
        return Piece("shoe", part, self._rig.in_slot(slot.track, z), z, z + sizes.thickness, slot.track.on)


def _counted(pieces: list[Piece]) -> list[Piece]:
    """With each part's quantity. Hardware that comes in several sizes is numbered, shortest first."""
    quantities, parts = Counter(piece.part for piece in pieces), {}
    hardware = dict.fromkeys(piece.part for piece in pieces if piece.role != "plate")
    for part, quantity in quantities.items():
        alike = sorted((each for each in hardware if each.name == part.name), key=lambda each: each.thickness)
        name = f"{part.name}-{alike.index(part) + 1}" if part in hardware and len(alike) > 1 else part.name
        parts[part] = replace(part, name=name, quantity=quantity)
    for name, count in Counter(part.name.casefold() for part in parts.values()).items():
        if count > 1:
            raise DesignError(
                f"two parts of the kit would both be called {name!r}; give that link another name", "links"
            )
    return [replace(piece, part=parts[piece.part]) for piece in pieces]
