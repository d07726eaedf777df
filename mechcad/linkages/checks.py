"""The checks of a linkage's motion."""

import numpy as np

from mechcad.geometry.periodic import TURN
from mechcad.linkages.chain import listed
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.measures import Squeeze
from mechcad.linkages.outputs import LinkageAnalysis
from mechcad.linkages.spec import TRANSMISSION_ANGLE
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.units import Units, degrees

_FAR_FROM_ROUGH = 0.4  # of the linkage's size
_NEARLY_STRAIGHT = 2.0  # degrees


def motion_checks(study: LinkageAnalysis, squeeze: Squeeze | None) -> list[Check]:
    movement, units = study.movement, study.units
    checks = [_assembly(movement, units), _range(movement, units), _change_points(movement, units)]
    if movement.loops.mobility < 1:
        message = (
            "the linkage has more constraints than it needs, and moves only because its lengths agree; "
            "cut it accurately, or give it a looser part.fit"
        )
        checks.append(Check("constraints", "warn", message, movement.loops.mobility, 1))
    return [*checks, _transmission(study, squeeze)] if squeeze else checks


def _assembly(movement: LinkageKinematics, units: Units) -> Check:
    chain, at = movement.chain, np.clip(movement.posed_at, movement.span.low, movement.span.high)
    points, where = movement.postures(np.array([movement.posed_at]), 0).points, movement.span.words(at, units)
    misses = {joint: float(abs(points[joint].value[0] - place)) for joint, place in chain.rough.items()}
    joint = max(misses, key=misses.__getitem__)
    if movement.ambiguous:
        message = (
            "the rough places are at a dead point or a change point, from which the linkage could go two ways, "
            "and the nearer way was taken; to choose, give [joints] in another pose"
        )
        return Check("assembly", "warn", message, misses[joint], None, "mm")
    if misses[joint] > _FAR_FROM_ROUGH * chain.size:
        place = complex(points[joint].value[0]) / units.millimetres
        message = (
            f"in the nearest assembly, at {where}, {joint} is {units.length(misses[joint])} from its rough place; "
            f"if that is the one you mean, write {joint} = [{place.real:.4g}, {place.imag:.4g}]"
        )
        return Check("assembly", "warn", message, misses[joint], _FAR_FROM_ROUGH * chain.size, "mm")
    message = (
        f"the linkage assembles with every joint within {units.length(round(misses[joint], 3))} of its rough place"
    )
    return Check("assembly", "pass", message, misses[joint], _FAR_FROM_ROUGH * chain.size, "mm")


def _range(movement: LinkageKinematics, units: Units) -> Check:
    span, name = movement.span, movement.chain.input_name
    message = f"{name} goes from {span.words(span.start, units)} to {span.words(span.end, units)}"
    if movement.dead_ends:
        ends = listed(span.words(end, units) for end in movement.dead_ends)
        message += f", but cannot drive the linkage out of its dead point at {ends}; a shorter drive.range avoids that"
        return Check("range", "warn", message)
    turns = (span.high - span.low) / TURN
    if span.unit == "deg" and abs(turns - round(turns)) < 1e-9 and not movement.repeats:
        further = np.degrees([span.start, 2 * span.end - span.start])
        message += (
            ", which does not bring the linkage back to its first pose; if it is to keep turning, "
            f"try drive.range = [{further[0]:.10g}, {further[1]:.10g}]"
        )
        return Check("range", "warn", message)
    return Check("range", "pass", message + ", and the motion repeats" * movement.repeats)


def _change_points(movement: LinkageKinematics, units: Units) -> Check:
    if not movement.change_points:
        return Check("change_point", "pass", "no other assembly crosses this one")
    places = listed(movement.span.words(at, units) for at in movement.change_points[:6])
    message = (
        f"another assembly crosses this one at {places}; the motion here goes straight on, "
        "but a real linkage needs momentum or a second coupling to do so"
    )
    return Check("change_point", "warn", message)


def _cure(movement: LinkageKinematics, angle: float) -> str:
    if movement.change_points or movement.dead_ends:
        return "a drive.range that stops short of there avoids it"
    if angle < _NEARLY_STRAIGHT:
        return "it all but locks there; if a change point is meant, as in a parallelogram, make the lengths agree"
    return "a shorter crank or a shorter drive.range keeps those links further out of line"


def _transmission(study: LinkageAnalysis, squeeze: Squeeze) -> Check:
    stated = study.design.limits.transmission_angle
    value, limit = float(np.degrees(squeeze.angle)), stated or TRANSMISSION_ANGLE
    message = (
        f"the least transmission angle is {degrees(squeeze.angle)}, between "
        f"{listed(study.chain.holders(squeeze.joint))} at joint {squeeze.joint}, "
        f"at {study.movement.span.words(squeeze.at, study.units)}"
    )
    if not (within := at_most(limit, value)):
        message += f", under the {'limit' if stated else 'rule of thumb'} of {limit:g}°; {_cure(study.movement, value)}"
    return Check("transmission_angle", status_of(within, hard=stated is not None), message, value, limit, "deg")
