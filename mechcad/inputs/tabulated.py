"""A quantity given as a table against an angle: a cam's lift, or a speed ratio."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Function
from mechcad.geometry.shapes import spline
from mechcad.inputs.tables import read_pairs
from mechcad.model.context import Context
from mechcad.model.spec import Number, Spec


@dataclass(frozen=True, eq=False)
class Fit:
    """A smooth function of an angle in radians. Its breaks hold its first and last angle."""

    function: Function
    breaks: Array


class Tabulated(Spec):
    """Rows of an angle in degrees and a value."""

    file: str | None = None
    """A file that holds the table."""
    points: tuple[tuple[Number, Number], ...] | None = None
    """The rows themselves, instead of a file."""

    def fit(self, context: Context, key: str, quantity: Literal["length", "angle", "ratio"], *, periodic: bool) -> Fit:
        """The table as a function, with lengths in millimetres and angles in radians.

        A periodic table covers one turn, with or without its closing row. Any other starts and ends at rest.
        """
        if self.file is not None and self.points is None:
            key = f"{key}.file"
            rows = read_pairs(context.file(self.file, key), key)
        elif self.file is None and self.points is not None and len(self.points) >= 3:
            key, rows = f"{key}.points", np.array(self.points)
        else:
            raise DesignError("a table needs either a file or at least three points", key)
        angles, values = rows.T
        if (np.diff(angles) <= 0).any():
            raise DesignError(
                f"the angles must rise, and do not after {angles[np.argmax(np.diff(angles) <= 0)]:g}°", key
            )
        if periodic:
            missing = angles[0] + 360 - angles[-1]
            if not -1e-9 < missing < 1.5 * np.diff(angles).max():
                raise DesignError(f"the table covers {360 - missing:g}°, and must cover 360°", key)
            if missing > 1e-9:
                angles, values = np.append(angles, angles[0] + 360), np.append(values, values[0])
            if values[-1] != values[0]:
                raise DesignError(f"the table starts at {values[0]:g} and must end there, not at {values[-1]:g}", key)
        angles = np.radians(angles)
        values = values * {"length": context.units.millimetres, "angle": np.pi / 180, "ratio": 1}[quantity]
        return Fit(spline(angles, values, periodic=periodic, at_rest=not periodic), angles[[0, -1]])
