"""The centrodes as curves to report, and the drawing that shows them with the rod and its guides."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from mechcad.gears.centrodes.centrodes import CentrodePair
from mechcad.gears.centrodes.rod_motion import RodMotion
from mechcad.geometry.contour import Contour
from mechcad.geometry.intervals import fit_intervals
from mechcad.model.drawing import Drawing, ReportedCurve

DRAWN_DISTANCE = 4.0
"""In sizes of the mechanism. A centrode that runs to infinity is cut off at this distance from the rod."""


@dataclass(frozen=True, eq=False)
class CentrodeCurves:
    """The centrodes as lines and arcs, each in its own coordinates, with the guides of M and N likewise.

    `reported` holds the curves of the result.
    """

    fixed: tuple[Contour, ...]
    moving: tuple[Contour, ...]
    guides: list[tuple[Contour, ...]]
    reported: dict[str, ReportedCurve]

    @classmethod
    def of(cls, centrodes: CentrodePair, tolerance: float) -> CentrodeCurves:
        rod = centrodes.rod
        guides = [fit_intervals(guide, [(guide.start, guide.end)], tolerance) for guide in rod.guides]
        paths: dict[str, ReportedCurve] = {"M_path": rod.motion.path(0), "N_path": rod.motion.path(rod.length)}
        if not centrodes.exists:
            return cls((), (), guides, paths)
        ranges = centrodes.finite_ranges if centrodes.is_finite else centrodes.ranges_within(DRAWN_DISTANCE)
        fit_fixed = partial(fit_intervals, centrodes.fixed, ranges)
        fit_moving = partial(fit_intervals, centrodes.moving, ranges)
        reported = {"fixed_centrode": fit_fixed, "moving_centrode": fit_moving, **paths}
        return cls(fit_fixed(tolerance), fit_moving(tolerance), guides, reported)


def centrode_drawing(rod: RodMotion, curves: CentrodeCurves) -> Drawing:
    """The moving centrode and the rod are shown where they are at the first input."""
    pose = rod.motion.pose(rod.motion.breaks[0], 0)
    turn = complex(pose.angle.cis().value)
    origin = complex(pose.origin.value)
    layers = {
        "guides": (*curves.guides[0], *curves.guides[1]),
        "fixed": curves.fixed,
        "moving": tuple(contour.placed(turn, origin) for contour in curves.moving),
        "rod": (Contour.polyline([0, rod.length]).placed(turn, origin),),
    }
    return Drawing("centrodes", layers)
