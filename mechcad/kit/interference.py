"""Runs a kit's exported outlines through the whole motion, each where the assembly puts it.

Nothing here uses the skeletons or the rules that chose the layers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
import shapely

from mechcad.geometry.jet import Array
from mechcad.geometry.motion import SampledPoses
from mechcad.geometry.sampled_motion import SampledMotion
from mechcad.kit.hardware import RODS, KitPiece, Stack
from mechcad.model.check import Check, status_of
from mechcad.model.input import Input
from mechcad.model.part import Part
from mechcad.model.units import Units

SLACK = 0.02
"""Gaps are measured to within this many millimetres."""

_SAGITTA = SLACK / 8


@dataclass(frozen=True, eq=False)
class ClosestApproach:
    """How near two pieces come, and at what input. The gap is negative where they overlap."""

    first: KitPiece
    second: KitPiece
    gap: float
    at: float


def clash_check(stack: Stack, film: SampledMotion, input: Input, clearance: float, units: Units) -> Check:
    worst = min(_encounters(stack, film, input), key=_severity, default=None)
    if worst is None:
        return Check("clash", "pass", "no part passes another", None, clearance, "mm")
    first, second, gap = worst.first.label, worst.second.label, round(worst.gap, 2) + 0
    where = f"at {input.text(worst.at, units)}"
    if worst.gap < 0:
        return Check("clash", "fail", f"{first} hits {second} {where}", 0.0, clearance, "mm")
    message = f"nothing hits: {first} passes {units.length(gap)} from {second} {where}"
    if not (within := clearance - SLACK <= worst.gap):
        message += f", under part.clearance of {units.length(clearance)}; a smaller part.pin gives more room"
    return Check("clash", status_of(within, hard=False), message, gap, clearance, "mm")


def _severity(encounter: ClosestApproach) -> tuple[int, float]:
    """Of several overlaps, that of a plate with a pin says most about the cause."""
    if encounter.gap >= 0:
        return 0, encounter.gap
    return -1 - (encounter.first.role == "plate") - (encounter.second.role in RODS), encounter.gap


def _encounters(stack: Stack, film: SampledMotion, input: Input) -> Iterator[ClosestApproach]:
    """Each overlap, and each pass that is closer than any before. Pieces made to fit count only if they bind."""
    inputs, least = film.inputs, np.inf
    shape, poses = cache(_shape), {piece: film.poses(piece.motion) for piece in stack.pieces}
    for pair in combinations(stack.pieces, 2):
        if min(piece.top for piece in pair) - max(piece.bottom for piece in pair) < 1e-6:
            continue
        # The first is the one that is seen standing still: a flat part, rather than a rod.
        first, second = sorted(pair, key=lambda piece: (piece.radius is not None, piece.role in RODS))
        seen, fits = poses[second].relative_to(poses[first]), _fits(first, second, stack)
        gaps = _gaps(first, second, seen, shape, fits)
        still = (
            abs(seen.origins - seen.origins[0]).max() + abs(seen.turns - seen.turns[0]).max() * (not second.radius)
            < 1e-7
        )
        if still or fits:
            found = gaps(np.arange(1 if still else len(inputs)))
            gap, frame = float(found.min()), int(found.argmin())
        else:
            nearest = film.least_gap(gaps, max(least, 0))
            gap, frame = nearest.gap, nearest.frame
        if gap < (-max(SLACK / 4, 2 * first.part.output.tolerance) if fits else max(least, 0)):
            least = min(least, gap)
            yield ClosestApproach(first, second, gap, float(film.inputs[frame % (len(inputs) - input.repeats)]))


def _fits(first: KitPiece, second: KitPiece, stack: Stack) -> bool:
    """Whether one is made to run in the other, or both are of one plate."""
    if first.joint is not None and first.joint == second.joint:
        return True
    if first.joint is not None and second.joint is not None:
        return False
    plate, other = (first, second) if first.joint is None else (second, first)
    return plate.link == other.link or (other.role in RODS and plate.link in stack.pins.get(str(other.joint), ()))


def _shape(part: Part) -> shapely.Geometry:
    """Shrunk a little, so that outlines which only touch do not seem to overlap."""
    shape = shapely.make_valid(part.polygon(_SAGITTA)).buffer(-SLACK / 2)
    shapely.prepare(shape)
    return shape


def _gaps(
    first: KitPiece, second: KitPiece, seen: SampledPoses, shape: Callable[[Part], shapely.Geometry], fits: bool
) -> Callable[[Array], Array]:
    """The gap in any frames, where `seen` is the second piece's pose in the frame of the first."""

    def between_rounds(frames: Array) -> Array:
        return np.asarray(abs(seen.origins[frames]) - (first.radius or 0) - (second.radius or 0))

    def round_and_flat(frames: Array) -> Array:
        centers = seen.origins[frames]
        distances = np.min([contour.distance(centers) for contour in first.part.contours], axis=0)
        inside = shapely.contains_xy(shape(first.part), centers.real, centers.imag)
        return np.asarray(np.where(inside, -distances, distances) - (second.radius or 0))

    def between_flats(frames: Array) -> Array:
        others = seen[frames].placed(shape(second.part))
        overlaps, gaps = shapely.intersects(shape(first.part), others), np.zeros(len(frames))
        if not fits:
            gaps[~overlaps] = np.maximum(shapely.distance(shape(first.part), others[~overlaps]) - SLACK, 0)
        return np.where(overlaps, -1.0, gaps)

    if second.radius is None:
        return between_flats
    threaded = fits and second.role in RODS and first.role not in RODS
    return round_and_flat if first.radius is None or threaded else between_rounds
