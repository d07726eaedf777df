"""What the report shows of a linkage besides its kit: the links as lines, its curves, and its joints."""

from collections.abc import Collection, Iterable

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.intervals import fit_intervals
from mechcad.linkages.chain import GROUND, PlanarChain
from mechcad.linkages.curves import LinkCurve
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.model.body import COLOURS, STEEL, Body, Trace

_CURVE_COLOUR = "#55606c"
_JOINT_COLOUR = "#1d2733"
_MIN_TRAVEL = 1e-6  # a slider whose parameter changes less than this stands still, and has no guide to draw


def link_colour(chain: PlanarChain, link: str, *, ground: str) -> str:
    """Each moving link has a colour of its own. `ground` is the colour for the ground."""
    return ground if link == GROUND else COLOURS[chain.moving_links.index(link) % len(COLOURS)]


def skeleton_bodies(kinematics: LinkageKinematics) -> list[Body]:
    """The kinematic diagram, for a build without parts: each link as lines between its joints, with its guides."""
    chain = kinematics.chain
    bodies = []
    for link, places in chain.links.items():
        lines = [Contour.circle(chain.size / 50, place) for place in places.values()]
        if link != GROUND:
            lines.append(Contour.polyline(list(places.values()), closed=len(places) > 2))
        for slider, slide in zip(chain.sliders, kinematics.samples.slides, strict=True):
            if slider.on == link and np.ptp(slide.value) > _MIN_TRAVEL:
                lines += fit_intervals(slider.guide, [(slide.value.min(), slide.value.max())], chain.size / 1000)
        colour = link_colour(chain, link, ground=STEEL)
        bodies.append(Body(link, None, kinematics.motion(link), colour, lines=tuple(lines)))
    return bodies


def curve_bodies(kinematics: LinkageKinematics, curves: Iterable[LinkCurve]) -> list[Body]:
    """Each curve, moving with the link that carries it."""
    return [
        Body(
            curve.name.replace("_", " "),
            None,
            kinematics.motion(curve.frame),
            link_colour(kinematics.chain, curve.frame, ground=_CURVE_COLOUR),
            lines=curve.contours,
            on_top=True,
        )
        for curve in curves
        if curve.contours
    ]


def joint_traces(kinematics: LinkageKinematics, traced: Collection[str]) -> list[Trace]:
    """A dot for every joint, and the paths of those that are traced."""
    return [
        Trace(joint, kinematics.path(joint))
        if joint in traced
        else Trace(joint, kinematics.path(joint), _JOINT_COLOUR, path=False)
        for joint in kinematics.chain.joints
    ]
