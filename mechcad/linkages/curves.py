"""The paths, centrodes and envelopes that a design asks for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import fit_intervals, intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Pose
from mechcad.linkages.chain import GROUND
from mechcad.linkages.outputs import LinkageAnalysis, LinkLine

_STILL = 1e-9  # a link that turns more slowly than this has its pole at infinity
_REACH = 2.5  # curves are drawn out to this many times the radius of the linkage


@dataclass(frozen=True, eq=False)
class Locus:
    """A point found from the pose of `link`, one order lower, and given in the frame of the link `frame`."""

    name: str
    link: str
    frame: str
    find: Callable[[Pose], Jet]

    def points(self, pose: Pose) -> Array:
        """NaN where the link does not turn."""
        return np.where(abs(pose.angle.d(1)) > _STILL, self.find(pose).value, complex(np.nan, np.nan))


@dataclass(frozen=True, eq=False)
class LinkCurve:
    """A curve as lines and arcs, in the frame of a link."""

    name: str
    frame: str
    contours: tuple[Contour, ...]


def loci(study: LinkageAnalysis) -> Iterator[Locus]:
    for link in dict.fromkeys(study.design.centrodes):
        yield Locus(f"{link}_fixed_centrode", link, GROUND, Pose.pole)
        yield Locus(f"{link}_moving_centrode", link, link, lambda pose: pose.inverse().pole())
    yield from map(_envelope, study.edges)


def _envelope(edge: LinkLine) -> Locus:
    angle = float(np.angle(edge.end - edge.start))
    return Locus(f"{edge.name}_envelope", edge.link, GROUND, lambda pose: pose.line_contact(edge.start, angle))


def sketches(study: LinkageAnalysis) -> list[LinkCurve]:
    """Each path that the design names, and as much of each centrode and envelope as lies near the linkage."""
    movement, tolerance = study.movement, study.design.output.tolerance
    paths = [
        LinkCurve(f"{joint}_path", GROUND, fit_intervals(movement.path(joint), [movement.breaks[[0, -1]]], tolerance))
        for joint in dict.fromkeys(study.design.trace or ())
    ]
    return [*paths, *(_sketch(locus, study) for locus in loci(study))]


def _sketch(locus: Locus, study: LinkageAnalysis) -> LinkCurve:
    movement, motion = study.movement, study.movement.motion(locus.link)
    points = np.array([point.value for point in movement.survey.points.values()])
    reach = _REACH * abs(points - points.mean()).max()
    center = points.mean() if locus.frame == GROUND else np.mean(list(study.chain.links[locus.frame].values()))
    near = intervals_where(
        lambda t: abs(locus.points(motion.pose(t, 1)) - center) < reach, movement.breaks, 2 * movement.span.count
    )
    curve = Curve(lambda t, order: locus.find(motion.pose(t, order + 1)), movement.breaks)
    return LinkCurve(locus.name, locus.frame, fit_intervals(curve, near, study.design.output.tolerance))
