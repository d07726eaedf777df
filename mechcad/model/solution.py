"""What a kind's solver hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.model.check import Check
from mechcad.model.part import Part
from mechcad.model.scene import Drawing, Plot, Scene, SpaceCurve

Figure = float | int | str | bool | None


@dataclass(frozen=True, eq=False)
class Solution:
    """Everything in millimetres and degrees, with the unit at the end of each figure's and column's name.

    `tables` are written as `<name>.csv`, beside motion.csv. `documents` are text files by their whole name,
    such as a design that was synthesised, and are written whatever the formats.
    `paths` become paths.dxf and paths.step. An infinity in `motion` is reported as no value; a solver that knows
    there is none says so with `never_infinite`, which saves searching a long table.
    """

    checks: Sequence[Check]
    figures: Mapping[str, Figure] = field(default_factory=dict)
    motion: Mapping[str, Array] = field(default_factory=dict)
    parts: Sequence[Part] = ()
    scene: Scene | None = None
    plots: Sequence[Plot] = ()
    drawings: Sequence[Drawing] = ()
    tables: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    documents: Mapping[str, str] = field(default_factory=dict)
    paths: Sequence[SpaceCurve] = ()
    never_infinite: bool = False


def point_columns(name: str, points: Array, rate: str = "") -> dict[str, Array]:
    """The columns of complex points, or of rows of x, y and z. `rate` is "v" or "a" for their rates."""
    if np.iscomplexobj(points):
        points = np.column_stack([points.real, points.imag])
    points = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.nan)
    return {f"{name}_{rate}{axis}": column for axis, column in zip("xyz", points.T, strict=False)}
