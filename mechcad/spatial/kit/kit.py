"""All that is made for a spatial linkage. Nothing is laid out until something is asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.model.check import Check
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.scene import COLOURS, STEEL, Body
from mechcad.model.solution import Figure
from mechcad.model.units import Units
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.kit.checks import access_check, clash_check, seat_check
from mechcad.spatial.kit.forks import fitting_images, fork_mirrors
from mechcad.spatial.kit.layout import SpatialLayout, lay_out
from mechcad.spatial.kit.parts import SpatialPiece, link_piece, pin_piece, stand_piece
from mechcad.spatial.kit.sizes import SpatialHardware
from mechcad.spatial.measures import BallTilt

_PIN_COLOUR = "#5d6670"


@dataclass(frozen=True, eq=False)
class _KitBody:
    """One body of the assembly, and the name of the part that it is."""

    name: str
    part: str
    colour: str
    piece: Callable[[], SpatialPiece]


@dataclass(frozen=True, eq=False)
class SpatialKit:
    movement: SpatialKinematics
    tilts: dict[int, BallTilt]
    links: Sequence[str]
    hardware: SpatialHardware
    output: Output

    @cached_property
    def layout(self) -> SpatialLayout:
        return lay_out(self.movement, self.tilts, self.hardware, self.output.tolerance)

    @cached_property
    def _members(self) -> list[_KitBody]:
        """The stand, the links, and the pin of each revolute joint."""
        chain = self.movement.chain
        members = [_KitBody("ground", "ground", STEEL, self._lazy(stand_piece))]
        for k, name in enumerate(self.links):
            members.append(_KitBody(name, name, COLOURS[k % len(COLOURS)], self._lazy(link_piece, k + 1)))
        for joint in chain.hinges:
            part = "shaft" if joint in (0, len(chain.joints) - 1) else "pin"
            images = fitting_images(chain, joint, fork_mirrors(chain).get(joint, ()))
            for prefix, image in zip(("", "other "), images, strict=False):
                name = f"{prefix}{part} of {chain.joints[joint].name}"
                members.append(_KitBody(name, part, _PIN_COLOUR, self._lazy(pin_piece, joint, image)))
        return members

    def _lazy(self, make: Callable[..., SpatialPiece], *arguments: object) -> Callable[[], SpatialPiece]:
        return cache(lambda: make(self.layout, *arguments))

    @cached_property
    def parts(self) -> dict[str, Part]:
        names = [member.part for member in self._members]
        pieces = {member.part: member.piece() for member in self._members}
        return {name: piece.part(name, self.output, names.count(name)) for name, piece in pieces.items()}

    def bodies(self, parts: dict[str, Part]) -> tuple[Body, ...]:
        def body(member: _KitBody) -> Body:
            def placement(inputs: Array) -> Array:
                piece = member.piece()
                return np.asarray(self.movement.placements(np.radians(inputs))[piece.body] @ piece.frame)

            return Body(
                member.name, parts.get(member.part), placement, member.colour, mesh=lambda: member.piece().mesh()
            )

        return tuple(map(body, self._members))

    def figures(self) -> dict[str, Figure]:
        sizes = self.layout.skeleton.sizes
        balls = {"ball_mm": sizes.ball} if self.tilts else {}
        return {"pin_mm": sizes.pin, **balls, "min_gap_mm": self.layout.closest.gap.value}

    def checks(self, units: Units) -> list[Check]:
        layout = self.layout
        checks = [clash_check(layout, ["ground", *self.links], units), access_check(layout)]
        if self.tilts:
            tilt, name = max((each.worst.value, layout.skeleton.chain.joints[k].name) for k, each in self.tilts.items())
            checks.append(seat_check(name, tilt, layout.skeleton.sizes, units))
        return checks
