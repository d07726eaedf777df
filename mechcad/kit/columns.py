"""The heights of the layers, and the column on each pin: the pin itself, its spacers and its two collars."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from mechcad.geometry.motion import Motion
from mechcad.geometry.outline import Outline
from mechcad.kit.hardware import Hardware, KitPiece, Role
from mechcad.kit.sizes import KitSizes

_FLOOR_CLEARANCE = 0.1  # the fraction of a groove's depth that is left between the end of a pin and the floor


@dataclass(frozen=True)
class Seat:
    """The heights of a plate. One with a floor is two sheets thick."""

    bottom: float
    top: float
    main_sheet: float
    """The underside of the sheet that has the slots."""
    floor_sheet: float | None = None
    """The underside of the floor."""


def seat_plates(
    layers: Iterable[Collection[str]],
    sizes: KitSizes,
    *,
    floor_below: Collection[str] = (),
    floor_above: Collection[str] = (),
) -> dict[str, Seat]:
    """The seat of each plate, from the layers upward, with a gap over the thickest plate of each."""
    seats = {}
    bottom = 0.0
    for layer in layers:
        middle = bottom + sizes.thickness
        for name in layer:
            if name in floor_below:
                seats[name] = Seat(bottom, middle + sizes.thickness, main_sheet=middle, floor_sheet=bottom)
            elif name in floor_above:
                seats[name] = Seat(bottom, middle + sizes.thickness, main_sheet=bottom, floor_sheet=middle)
            else:
                seats[name] = Seat(bottom, middle, main_sheet=bottom)
        bottom = max(seats[name].top for name in layer) + sizes.gap
    return seats


@dataclass(frozen=True, eq=False)
class PinColumn:
    """A pin or a shaft through several plates, with spacers between them and a collar outside each outer one."""

    joint: str
    motion: Motion
    seats: Sequence[Seat]
    """Those of the plates and rollers that it passes through, from the bottom up."""
    diameter: float
    ring_radius: float
    role: Role = "pin"
    section: Outline | None = None
    """The outline of a shaft that is not round."""
    stub: float = 0.0
    """How far it stands out under its lower collar."""
    starts_in_groove: bool = False
    ends_in_groove: bool = False
    """A pin that ends in a groove stops short of the floor, and has its collar on the inner side of the next plate."""

    def pieces(self, hardware: Hardware, every_seat: Iterable[Seat]) -> list[KitPiece]:
        """There is a spacer for each gap and each sheet of the whole stack, so that all can be cut from stock."""
        sizes = hardware.sizes
        levels = sorted({z for seat in every_seat for z in (seat.bottom, seat.bottom + sizes.thickness, seat.top)})
        spacers = [
            list(pairwise(z for z in levels if below.top <= z <= above.bottom)) for below, above in pairwise(self.seats)
        ]
        lowest, highest = self.seats[0], self.seats[-1]
        lower_collar = (lowest.bottom - sizes.collar, lowest.bottom)
        upper_collar = (highest.top, highest.top + sizes.collar)
        bottom = lower_collar[0] - self.stub
        top = upper_collar[1]
        if self.starts_in_groove and spacers[0]:
            bottom = lowest.main_sheet + _FLOOR_CLEARANCE * sizes.thickness
            lower_collar = spacers[0].pop()
        if self.ends_in_groove and spacers[-1]:
            top = highest.main_sheet + (1 - _FLOOR_CLEARANCE) * sizes.thickness
            upper_collar = spacers[-1].pop(0)

        def ring(role: Role, heights: tuple[float, float]) -> KitPiece:
            return hardware.ring(role, *heights, self.motion, self.ring_radius, self.diameter)

        pieces = [hardware.rod(self.role, bottom, top, self.motion, self.diameter, self.section)]
        pieces += [ring("spacer", heights) for between_two in spacers for heights in between_two]
        pieces += [ring("collar", lower_collar), ring("collar", upper_collar)]
        return [replace(piece, joint=self.joint) for piece in pieces]
