"""A linkage in motion, for the report and the assembly."""

from collections.abc import Collection, Iterable
from functools import partial

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.intervals import fit_intervals
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.chain import GROUND, SliderJoint
from mechcad.linkages.curves import LinkCurve
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.posture import Configuration
from mechcad.model.scene import COLOURS, STEEL, Body, Placement, Scene, Trace, planar

_GROUND_COLOUR = "#c9ced4"
_CURVE_COLOUR = "#55606c"
_ON_TOP = 1e6  # a height at which curves are drawn over every part
_DOT_COLOUR = "#1d2733"


class Rig:
    """Placements, at inputs in the scene's unit. All that are asked for the same inputs share one solution."""

    def __init__(self, movement: LinkageKinematics) -> None:
        self.movement = movement
        self._last: tuple[Array, Configuration] | None = None

    def colour(self, link: str) -> str:
        return _GROUND_COLOUR if link == GROUND else COLOURS[self.movement.chain.moving.index(link) % len(COLOURS)]

    def points(self, joint: str, inputs: Array) -> Array:
        return self._posture(inputs).points[joint].value

    def on_link(self, link: str, z: float = 0.0) -> Placement:
        def placement(inputs: Array) -> Array:
            posture = self._posture(inputs)
            return planar(self.movement.origin(link, posture).value, np.angle(posture.turns[link].value), z)

        return placement

    def at_joint(self, joint: str, z: float) -> Placement:
        return lambda inputs: planar(self.points(joint, inputs), 0.0, z)

    def in_slot(self, track: SliderJoint, z: float) -> Placement:
        """Of a shoe, which lies along its guide."""

        def placement(inputs: Array) -> Array:
            posture = self._posture(inputs)
            heading = track.at(Jet.variable(posture.slides[track.number].value, 1)).d(1)
            return planar(posture.points[track.joint].value, np.angle(posture.turns[track.on].value * heading), z)

        return placement

    def _posture(self, inputs: Array) -> Configuration:
        last = self._last
        if last is None or not np.array_equal(last[0], inputs):
            last = self._last = np.array(inputs), self.movement.posture(inputs / self.movement.span.factor, 0)
        return last[1]


def stick_bodies(rig: Rig) -> list[Body]:
    """Each link as lines between its joints, with the guides that it carries: for a build without parts."""
    movement, bodies = rig.movement, []
    chain = movement.chain
    for link, places in chain.links.items():
        lines = [Contour.circle(chain.size / 50, place) for place in places.values()]
        if link != GROUND:
            lines.append(Contour.polyline(list(places.values()), closed=len(places) > 2))
        for track, slide in zip(chain.tracks, movement.survey.slides, strict=True):
            if track.on == link and np.ptp(slide.value) > 1e-6:
                lines += fit_intervals(track.guide, [(slide.value.min(), slide.value.max())], chain.size / 1000)
        bodies.append(Body(link, None, rig.on_link(link), STEEL if link == GROUND else rig.colour(link), tuple(lines)))
    return bodies


def linkage_scene(rig: Rig, bodies: Iterable[Body], traced: Collection[str], sketches: Iterable[LinkCurve]) -> Scene:
    movement, span = rig.movement, rig.movement.span
    curves = (
        Body(
            sketch.name.replace("_", " "),
            None,
            rig.on_link(sketch.frame, _ON_TOP),
            _CURVE_COLOUR if sketch.frame == GROUND else rig.colour(sketch.frame),
            sketch.contours,
        )
        for sketch in sketches
        if sketch.contours
    )
    return Scene(
        (*bodies, *curves),
        tuple(
            Trace(joint, partial(rig.points, joint))
            if joint in traced
            else Trace(joint, partial(rig.points, joint), _DOT_COLOUR, path=False)
            for joint in movement.chain.joints
        ),
        float(f"{span.start * span.factor:.14g}"),
        float(f"{span.end * span.factor:.14g}"),
        span.unit,
        f"Travel of {movement.chain.pusher.joint}" if movement.chain.pusher else f"Angle of {movement.chain.driver}",
        movement.repeats,
    )
