"""All that is made for a spatial linkage, and its checks. Nothing is laid out until something is asked for."""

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
from mechcad.model.units import Units, degrees
from mechcad.spatial.kit.fittings import WIDEST_OPENING
from mechcad.spatial.kit.forks import fitting_images, fork_mirrors
from mechcad.spatial.kit.layout import Layout, lay_out
from mechcad.spatial.kit.parts import Piece, link_piece, pin_piece, stand_piece
from mechcad.spatial.kit.sizes import Hardware
from mechcad.spatial.measures import BallTilt
from mechcad.spatial.movement import Movement

_PIN_COLOUR = "#5d6670"


@dataclass(frozen=True, eq=False)
class _Member:
    """One body of the assembly, and the name of the part that it is."""

    name: str
    part: str
    colour: str
    piece: Callable[[], Piece]


@dataclass(frozen=True, eq=False)
class Kit:
    movement: Movement
    tilts: dict[int, BallTilt]
    links: Sequence[str]
    hardware: Hardware
    output: Output

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.movement, self.tilts, self.hardware, self.output.tolerance)

    @cached_property
    def _members(self) -> list[_Member]:
        """The stand, the links, and the pin of each revolute joint."""
        chain = self.movement.chain
        members = [_Member("ground", "ground", STEEL, self._lazy(stand_piece))]
        for k, name in enumerate(self.links):
            members.append(_Member(name, name, COLOURS[k % len(COLOURS)], self._lazy(link_piece, k + 1)))
        for joint in chain.hinges:
            part = "shaft" if joint in (0, len(chain.joints) - 1) else "pin"
            images = fitting_images(chain, joint, fork_mirrors(chain).get(joint, ()))
            for prefix, image in zip(("", "other "), images, strict=False):
                name = f"{prefix}{part} of {chain.joints[joint].name}"
                members.append(_Member(name, part, _PIN_COLOUR, self._lazy(pin_piece, joint, image)))
        return members

    def _lazy(self, make: Callable[..., Piece], *arguments: object) -> Callable[[], Piece]:
        return cache(lambda: make(self.layout, *arguments))

    @cached_property
    def parts(self) -> dict[str, Part]:
        names = [member.part for member in self._members]
        pieces = {member.part: member.piece() for member in self._members}
        return {name: piece.part(name, self.output, names.count(name)) for name, piece in pieces.items()}

    def bodies(self, parts: dict[str, Part]) -> tuple[Body, ...]:
        def body(member: _Member) -> Body:
            def placement(inputs: Array) -> Array:
                piece = member.piece()
                return np.asarray(self.movement.placements(np.radians(inputs))[piece.body] @ piece.frame)

            return Body(
                member.name, parts.get(member.part), placement, member.colour, mesh=lambda: member.piece().mesh()
            )

        return tuple(map(body, self._members))

    def figures(self) -> dict[str, Figure]:
        sizes = self.layout.skeleton.sizes
        balls = {"ball_diameter_mm": sizes.ball} if self.tilts else {}
        return {"pin_diameter_mm": sizes.pin, **balls, "min_gap_mm": self.layout.closest.gap.value}

    def checks(self, units: Units) -> list[Check]:
        return [self._clash(units), self._pin_access(), *self._ball_seats(units)]

    def _clash(self, units: Units) -> Check:
        skeleton, closest = self.layout.skeleton, self.layout.closest
        chain, gap = skeleton.chain, closest.gap
        if gap.value > 0:
            message = f"no parts meet in the whole motion; all clear each other by {units.length(gap.value)} or more"
            return Check("clash", "pass", message, gap.value, 0.0, "mm")
        one, other = (
            f"the pin of {chain.joints[skeleton.joints[k]].name}"
            if skeleton.pins[k]
            else self._members[skeleton.bodies[k]].name
            for k in closest.capsules
        )
        message = (
            f"{one} and {other} clash at {degrees(gap.at)}, by up to {units.length(-gap.value)}, in the best layout "
            f"found for pins of {units.length(skeleton.sizes.pin)}; try a thinner part.pin, a narrower drive.range, "
            "or joints that are farther apart"
        )
        return Check("clash", "fail", message, gap.value, 0.0, "mm")

    def _pin_access(self) -> Check:
        if not (blocked := [self.movement.chain.joints[k].name for k in self.layout.blocked]):
            return Check("pin_access", "pass", "every pin can be pushed straight into its two hubs")
        message = f"a link may be in the way of pushing in the pin of {' and '.join(blocked)}; try a thinner part.pin"
        return Check("pin_access", "warn", message)

    def _ball_seats(self, units: Units) -> list[Check]:
        if not self.tilts:
            return []
        sizes, joint = self.layout.skeleton.sizes, max(self.tilts, key=lambda k: self.tilts[k].worst.value)
        name, tilt, held = self.movement.chain.joints[joint].name, self.tilts[joint].worst.value, sizes.held_tilt
        values = float(np.degrees(tilt)), float(np.degrees(held)), "deg"
        if tilt <= held:
            return [
                Check(
                    "ball_seat",
                    "pass",
                    f"each ball snaps into its seat, which could allow {degrees(held)} of tilt",
                    *values,
                )
            ]
        message = f"{name} must tilt {degrees(tilt)}, and a seat that holds its ball allows {degrees(held)}"
        if sizes.opening(tilt) > WIDEST_OPENING:
            return [Check("ball_seat", "fail", f"{message}; no seat opens that far, so lessen the tilt", *values)]
        larger = next((each for each in sizes.with_larger_balls() if tilt <= each.held_tilt), None)
        cure = f"part.ball ≥ {units.at_least(larger.ball)} would pass" if larger else "or else lessen the tilt"
        return [
            Check(
                "ball_seat", "warn", f"{message}; this one is wider, so a spring must hold the ball in; {cure}", *values
            )
        ]
