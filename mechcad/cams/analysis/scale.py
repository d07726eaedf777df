"""How a cam's input, its lift and the rates of that are stated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.model.units import Units, degrees


@dataclass(frozen=True)
class Scale:
    """For a cam that `turns` or slides, at `speed`: in rpm, or in mm/s.

    Rates are per second if there is a speed, and otherwise per radian or per millimetre of the cam.
    """

    turns: bool
    swings: bool
    speed: float | None
    units: Units

    @property
    def input_unit(self) -> str:
        return "deg" if self.turns else "mm"

    @property
    def input_factor(self) -> float:
        return 180 / np.pi if self.turns else 1.0

    @property
    def speed_unit(self) -> str:
        return "rpm" if self.turns else "mm_s"

    @property
    def rate(self) -> float:
        """Radians or millimetres of input in a second; 1 without a speed."""
        return self.speed * (np.pi / 30 if self.turns else 1) if self.speed else 1.0

    def unit(self, order: int = 0) -> str:
        """Of the lift, or of one of its rates."""
        per = "s" if self.speed else "rad" if self.turns else "mm"
        return ("deg" if self.swings else "mm") + (f"_{per}{order if order > 1 else ''}" if order else "")

    def factor(self, order: int = 0) -> float:
        return float((180 / np.pi if self.swings else 1) * self.rate**order)

    def place(self, at: float) -> str:
        """An input, for a message."""
        return degrees(at) if self.turns else self.units.length(round(at, 6))

    def lift_text(self, lift: float) -> str:
        """A small lift, for a message."""
        if self.swings:
            return f"{np.degrees(lift):.2g}°"
        return f"{lift / self.units.millimetres:.2g} {self.units.symbol}"

    def speed_text(self, speed: float) -> str:
        return f"{speed:.4g} rpm" if self.turns else f"{self.units.length(speed)}/s"
