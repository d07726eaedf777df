"""The dimensions of a kit's hardware, which all follow from the `[part]` table."""

from __future__ import annotations

from dataclasses import dataclass

from mechcad.errors import DesignError
from mechcad.linkages.spec import KitStock
from mechcad.model.units import Units


@dataclass(frozen=True)
class KitSizes:
    thickness: float
    width: float
    pin: float
    fit: float
    gap: float
    clearance: float

    @classmethod
    def of(cls, stock: KitStock, units: Units) -> KitSizes:
        """The width and the pin each default to suit the other."""
        pin = stock.pin or (stock.width or 12.0) / 3
        sizes = cls(stock.thickness, stock.width or 3 * pin, pin, stock.fit, stock.gap, stock.clearance)
        if sizes.width <= pin + 2 * sizes.fit:
            least = units.length(pin + 2 * sizes.fit)
            raise DesignError(f"must be more than {least}, to leave material round a pin's hole", "part.width")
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

    @property
    def shoe_width(self) -> float:
        return self.pin + 2 * self.lip

    @property
    def collar(self) -> float:
        """A collar's thickness. Two can pass each other in one gap."""
        return 0.4 * self.gap

    @property
    def stub(self) -> float:
        """How far the drive shaft stands out under the ground plate, for a handle or a motor."""
        return 4 * self.pin
