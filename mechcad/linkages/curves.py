"""The paths, centrodes and envelopes that a design asks for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import fit_intervals, intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Pose
from mechcad.linkages.chain import GROUND
from mechcad.linkages.design import Linkage
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.reading import LinkLine, read_envelope_lines
from mechcad.model.drawing import Drawing

_MIN_ANGULAR_RATE = 1e-9  # a link that turns more slowly than this has its instant centre at infinity
_DRAWN_RADIUS = 2.5  # curves are drawn out to this many times the radius of the linkage


@dataclass(frozen=True, eq=False)
class LinkCurve:
    """A curve as lines and arcs, in the frame of a link."""

    name: str
    frame: str
    contours: tuple[Contour, ...]


@dataclass(frozen=True, eq=False)
class LinkLocus:
    """A centrode or an envelope: the locus of a point that follows from the pose and the velocity of `link`."""

    name: str
    kinematics: LinkageKinematics
    link: str
    frame: str
    """The link in whose frame the point is given."""
    locate: Callable[[Pose], Jet]
    """Gives the point, with one derivative fewer than the pose has."""

    def points(self, inputs: Array) -> Array:
        """The point at each input. It is NaN where the link does not turn."""
        pose = self.kinematics.pose(self.link, inputs, 1)
        return np.where(abs(pose.angle.d(1)) > _MIN_ANGULAR_RATE, self.locate(pose).value, complex(np.nan, np.nan))

    def fit(self, tolerance: float) -> tuple[Contour, ...]:
        """The stretches that lie near the linkage, as lines and arcs."""
        kinematics = self.kinematics
        joints = np.array([point.value for point in kinematics.samples.points.values()])
        radius = _DRAWN_RADIUS * abs(joints - joints.mean()).max()
        center = joints.mean() if self.frame == GROUND else np.mean(list(kinematics.chain.links[self.frame].values()))
        near = intervals_where(
            lambda inputs: abs(self.points(inputs) - center) < radius,
            kinematics.breaks,
            2 * kinematics.input.sample_count,
        )
        curve = Curve(lambda t, order: self.locate(kinematics.pose(self.link, t, order + 1)), kinematics.breaks)
        return fit_intervals(curve, near, tolerance)


def centrodes_and_envelopes(design: Linkage, kinematics: LinkageKinematics) -> list[LinkLocus]:
    loci = []
    for link in dict.fromkeys(design.centrodes):
        loci.append(LinkLocus(f"{link}_fixed_centrode", kinematics, link, GROUND, Pose.pole))
        loci.append(LinkLocus(f"{link}_moving_centrode", kinematics, link, link, lambda pose: pose.inverse().pole()))
    return loci + [_envelope(line, kinematics) for line in read_envelope_lines(design, kinematics.chain)]


def _envelope(line: LinkLine, kinematics: LinkageKinematics) -> LinkLocus:
    angle = float(np.angle(line.end - line.start))
    name = f"{line.name}_envelope"
    return LinkLocus(name, kinematics, line.link, GROUND, lambda pose: pose.line_contact(line.start, angle))


def fit_curves(design: Linkage, kinematics: LinkageKinematics, loci: Iterable[LinkLocus]) -> list[LinkCurve]:
    """The path of each joint that `trace` names, and then the centrodes and envelopes."""
    tolerance = design.output.tolerance
    whole_range = [kinematics.breaks[[0, -1]]]
    paths = [
        LinkCurve(f"{joint}_path", GROUND, fit_intervals(kinematics.path(joint), whole_range, tolerance))
        for joint in dict.fromkeys(design.trace or ())
    ]
    return paths + [LinkCurve(locus.name, locus.frame, locus.fit(tolerance)) for locus in loci]


def curves_drawing(curves: Iterable[LinkCurve], kinematics: LinkageKinematics) -> Drawing:
    """A layer for each curve. One that a link carries is drawn in that link's first pose."""
    layers = {}
    for curve in curves:
        first = kinematics.motion(curve.frame).sampled(np.array([kinematics.input.start]))
        layers[curve.name] = tuple(contour.placed(first.turns[0], first.origins[0]) for contour in curve.contours)
    return Drawing("curves", layers)
