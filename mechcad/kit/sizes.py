"""The dimensions of a kit's hardware, which all follow from the `[part]` table."""

from __future__ import annotations

from dataclasses import dataclass

from mechcad.errors import DesignError
from mechcad.model.spec import Length, LengthOrZero, Spec
from mechcad.model.units import Units

_DEFAULT_WIDTH = 12.0  # mm
_WIDTH_IN_PINS = 3


class KitStock(Spec):
    """The `[part]` table of a linkage or a curve tracer: what its kit is made of, and how that fits together."""

    thickness: Length = 3.0
    """The thickness of the sheet that every link is cut from."""
    width: Length | None = None
    """The width of a link. The default is three times the pin."""
    pin: Length | None = None
    """The diameter of the pins and the drive shaft. The default is a third of the width; else 4 mm, or less to fit."""
    fit: LengthOrZero = 0.1
    """How much wider a hole or slot is than what runs in it."""
    gap: Length = 2.0
    """The gap between one layer and the next. The collars that retain the pins lie in it."""
    clearance: LengthOrZero = 0.5
    """The least room between parts that pass each other."""
    cover: bool = False
    """Allow a second frame plate on top, from which pivots can hang where a link sweeps under them."""


@dataclass(frozen=True)
class KitSizes:
    """The sizes of `KitStock` in millimetres, with their defaults filled in."""

    thickness: float
    width: float
    pin: float
    fit: float
    gap: float
    clearance: float

    @classmethod
    def of(cls, stock: KitStock, units: Units) -> KitSizes:
        """The width and the pin each default to suit the other."""
        pin = stock.pin or (stock.width or _DEFAULT_WIDTH) / _WIDTH_IN_PINS
        sizes = cls(stock.thickness, stock.width or _WIDTH_IN_PINS * pin, pin, stock.fit, stock.gap, stock.clearance)
        if sizes.width <= pin + 2 * sizes.fit:
            problem = f"must be more than {units.length(pin + 2 * sizes.fit)}, to leave material round a pin's hole"
            raise DesignError(problem, "part.width", {"part.width": units.round_up(_WIDTH_IN_PINS * pin)})
        if sizes.fit >= sizes.lip:
            raise DesignError(
                f"must be less than {units.length(sizes.lip)}, or the collars would fall through", "part.fit"
            )
        return sizes

    @property
    def margin(self) -> float:
        """The material beside a hole or a slot."""
        return (self.width - self.pin) / 2

    @property
    def lip(self) -> float:
        """How far a collar or a spacer reaches past its pin, or past a shoe."""
        return min(self.pin, self.margin) / 2

    def ring_radius(self, width: float) -> float:
        """The outer radius of the collars and spacers that retain a pin or a shoe of this width."""
        return width / 2 + self.lip

    @property
    def shoe_width(self) -> float:
        return self.pin + 2 * self.lip

    @property
    def collar(self) -> float:
        """A collar's thickness. Two can pass each other in one gap."""
        return 0.4 * self.gap

    @property
    def stub(self) -> float:
        """How far the drive shaft stands out under the base, for a handle or a motor."""
        return 4 * self.pin
