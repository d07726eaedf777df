"""Every piece of a kit, at its height: the plates, and on each pin its collars, spacers and shoes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose
from mechcad.geometry.outline import Outline
from mechcad.kit.hardware import Hardware, KitPiece, Stack
from mechcad.linkages.bodies import link_colour
from mechcad.linkages.chain import GROUND
from mechcad.linkages.kit.layout import COVER, KitLayout
from mechcad.linkages.kit.plies import Plies, cut_plate
from mechcad.linkages.kit.slots import Slot
from mechcad.model.output import Output
from mechcad.model.part import Part

_OFF_FLOOR = 0.1  # the share of a groove's depth that is left under the end of a pin


@dataclass(frozen=True)
class Seat:
    """The heights of a plate's slotted face, and of the whole plate with any floor."""

    face: float
    bottom: float
    top: float


class LinkageKit:
    def __init__(self, layout: KitLayout, output: Output) -> None:
        self.layout, self._output, self._sizes = layout, output, layout.sizes
        self._pins = layout.pins | {post: [GROUND, COVER] for post in layout.posts}
        self.plies: dict[str, Plies] = {
            name: cut_plate(plate, {joint: self._bore(joint, name) for joint in self._pins}, output)
            for name, plate in layout.plates.items()
        }
        self._hardware = Hardware(layout.sizes, output)
        plates = [piece for name in self.plies for piece in self._plate(name)]
        self.stack = Stack.of([*plates, *(piece for joint in self._pins for piece in self._column(joint))], self._pins)

    def _bore(self, joint: str, plate: str) -> float:
        """The driving link is pressed on to its shaft; every other hole is a running fit."""
        pressed = joint == self.layout.shaft and plate == self.layout.kinematics.chain.driver
        return self._sizes.pin + (0 if pressed else self._sizes.fit)

    def _carrier(self, plate: str) -> str:
        return plate if plate in self.layout.links else GROUND

    @cached_property
    def _seats(self) -> dict[str, Seat]:
        seats, z, thickness = {}, 0.0, self._sizes.thickness
        for layer in [[GROUND], *self.layout.stacking.layers, *[[COVER]] * bool(self.layout.hung)]:
            for name in layer:
                floor = thickness * bool(self.plies[name].floor)
                seats[name] = Seat(z + floor * (not self.layout.opens_down(name)), z, z + thickness + floor)
            z = max(seats[name].top for name in layer) + self._sizes.gap
        return seats

    def _plate(self, name: str) -> Iterator[KitPiece]:
        plies, seat, thickness = self.plies[name], self._seats[name], self._sizes.thickness
        link = self._carrier(name)
        for part in plies.parts:
            z = seat.bottom + seat.top - thickness - seat.face if part is plies.floor else seat.face
            yield KitPiece(
                "plate",
                part,
                self.layout.passing.motions[link],
                z,
                z + thickness,
                name,
                colour=link_colour(self.layout.kinematics.chain, link, ground="#c9ced4"),
            )
        for place in plies.dowels:
            rod = self._hardware.rod(
                "dowel", seat.bottom, seat.top, self.layout.passing.motions[link].about(place), self._sizes.pin
            )
            yield replace(rod, link=name)

    def _column(self, joint: str) -> Iterator[KitPiece]:
        """A pin has a collar outside each outer plate; or inside the next plate, where it ends in a groove."""
        layout, sizes = self.layout, self._sizes
        names = sorted(self._pins[joint], key=lambda name: self._seats[name].bottom)
        first, last = self._seats[names[0]], self._seats[names[-1]]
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
        place = layout.passing.pin_motions[joint] if post is None else Motion.fixed(post)
        ring = partial(self._hardware.ring, place=place, radius=layout.ring(joint), pin=sizes.pin)
        pieces = [self._hardware.rod("shaft" if joint == layout.shaft else "pin", bottom, top, place, sizes.pin)]
        pieces += [
            *(ring("spacer", *heights) for heights in spacers),
            *(ring("collar", *heights) for heights in collars),
        ]
        pieces += [self._shoe(slot) for slot in layout.slots if slot.track.joint == joint and slot.shoe]
        yield from (replace(piece, joint=joint) for piece in pieces)

    def _in_groove(self, joint: str, plate: str) -> bool:
        return any(slot.track.joint == joint for slot in self.layout.plates[plate].grooves)

    def _rings(self, below: str, above: str) -> list[tuple[float, float]]:
        """The heights of the spacers between two plates: one for each gap and each sheet, so that all can be cut."""
        levels = {
            z for seat in self._seats.values() for z in (seat.bottom, seat.bottom + self._sizes.thickness, seat.top)
        }
        return list(pairwise(sorted(z for z in levels if self._seats[below].top <= z <= self._seats[above].bottom)))

    def _shoe(self, slot: Slot) -> KitPiece:
        sizes, z = self._sizes, self._seats[slot.track.on].face
        part = Part(
            "shoe", self._output, slot.shoe_outline(), (Outline.circle((sizes.pin + sizes.fit) / 2),), sizes.thickness
        )
        part = self._hardware.shared(part, slot.shoe, round(slot.bend, 9))
        kinematics, slider = self.layout.kinematics, slot.track

        def pose(inputs: Array, order: int) -> Pose:
            slide = kinematics.slide(slider, inputs, order)
            tangent = slider.guide.extended_at(Jet.variable(slide.value, order + 1)).derivative().compose(slide)
            angle = kinematics.angle(slider.on, inputs, order) + tangent.angle()
            return Pose(kinematics.point(slider.joint, inputs, order), angle)

        return KitPiece("shoe", part, Motion(pose, kinematics.breaks), z, z + sizes.thickness, slot.track.on)
