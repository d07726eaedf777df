"""Runs the plotter's exported outlines through a turn. Its plates share their layers only with round things."""

from itertools import combinations

import numpy as np
import shapely

from mechcad.geometry.jet import Array
from mechcad.geometry.shapes import TURN
from mechcad.linkages.kit.film import Poses
from mechcad.model.check import Check, judged
from mechcad.model.units import Units, degrees
from mechcad.tracers.plotter.kit import Piece

_TURNS = np.linspace(0, TURN, 1440, endpoint=False)


def clash_check(pieces: list[Piece], clearance: float, units: Units) -> Check:
    """Pins are left out, as spacers and collars stand round them; and so is each roller against its own cam."""
    solid = [piece for piece in pieces if piece.part.outline is not None]
    poses, passes = {piece: piece.moves(_TURNS) for piece in solid}, []
    for pair in combinations(solid, 2):
        first, second = sorted(pair, key=lambda piece: piece.round)
        level = min(first.top, second.top) - max(first.bottom, second.bottom) > 1e-6
        if level and not (first.name.startswith("cam") and second.name == first.name.replace("cam", "roller")):
            gaps = _gaps(first, second, poses[second].seen_from(poses[first]))
            passes.append((float(gaps.min()), first.name, second.name, degrees(_TURNS[gaps.argmin()])))
    gap, one, other, where = min(passes)
    cure = "; use a larger plotter.pivot or plotter.arm, or a smaller part.width"
    if gap < 0:
        return Check("clash", "fail", f"{one} hits {other} at {where}{cure}", 0.0, clearance, "mm")
    message = f"nothing hits; {one} passes {units.length(round(gap, 2))} from {other} at {where}"
    if gap < clearance:
        message += f", under part.clearance of {units.length(clearance)}{cure}"
    return Check("clash", judged(gap >= clearance, binding=False), message, round(gap, 2), clearance, "mm")


def _gaps(first: Piece, second: Piece, seen: Poses) -> Array:
    """The second is round, and `seen` is where it is in the frame of the first."""
    radius, centers, outline = abs(second.part.contours[0].flattened(0.002)).max(), seen.origins, first.part.contours[0]
    if first.round:
        return np.asarray(abs(centers) - abs(outline.flattened(0.002)).max() - radius)
    inside = shapely.contains_xy(outline.polygon(0.01), centers.real, centers.imag)
    return np.asarray(np.where(inside, -1, 1) * outline.distance(centers) - radius)
