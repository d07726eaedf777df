"""The checks of a linkage's motion."""

import numpy as np

from mechcad.geometry.periodic import TURN
from mechcad.linkages.analysis import LinkageAnalysis
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.loops import LoopEquations
from mechcad.linkages.transmission import MinTransmissionAngle
from mechcad.model.check import Check, Limit, advised, listed
from mechcad.model.units import ANGLE, Units, degrees

_MAX_ASSEMBLY_DISTANCE = 0.4  # as a fraction of the linkage's size; farther off, another assembly may have been meant
_NEAR_TOGGLE = np.radians(2)  # a transmission angle below this suggests a change point with mistyped lengths
_MAX_LISTED = 6  # change points in a message
_ROUNDING = 1e-9  # of a turn


def motion_checks(analysis: LinkageAnalysis, units: Units) -> list[Check]:
    kinematics = analysis.kinematics
    checks = [check(kinematics, units) for check in (_check_assembly, _check_range, _check_change_points)]
    mobility = LoopEquations(kinematics.chain).mobility
    if mobility < 1:
        finding = "the linkage is overconstrained, and moves only because its lengths agree"
        overconstrained = Check("constraints", "warn", finding, mobility, 1)
        checks.append(advised(overconstrained, "cut it accurately, or give it a looser part.fit"))
    if analysis.transmission.minimum:
        checks.append(_check_transmission(analysis, analysis.transmission.minimum, units))
    return checks


def _check_assembly(kinematics: LinkageKinematics, units: Units) -> Check:
    chain = kinematics.chain
    assembled = kinematics.configuration([kinematics.assembled_at], 0).points
    distances = {joint: float(abs(assembled[joint].value[0] - place)) for joint, place in chain.approximate.items()}
    joint = max(distances, key=distances.__getitem__)
    if kinematics.ambiguous:
        finding = (
            "the approximate positions are at a dead point or a change point, from which the linkage could move in "
            "two ways, and the nearer way was taken"
        )
        ambiguous = Check("assembly", "warn", finding, distances[joint], None, "mm")
        return advised(ambiguous, "to choose, give [joints] in another pose")
    input = kinematics.input
    where = input.text(np.clip(kinematics.assembled_at, input.low, input.high), units)
    distance = units.length(round(distances[joint], 3))
    limit = Limit.maximum("mm", rule_of_thumb=_MAX_ASSEMBLY_DISTANCE * chain.size)
    if limit.allows(distances[joint]):
        finding = f"the linkage assembles at most {distance} from its approximate positions"
    else:
        finding = f"in the nearest assembly, at {where}, {joint} is {distance} from its approximate position"
    place = complex(assembled[joint].value[0]) / units.millimetres
    advice = f"if that is the assembly you mean, write {joint} = [{place.real:.4g}, {place.imag:.4g}]"
    return limit.check("assembly", distances[joint], finding, units, advice)


def _check_range(kinematics: LinkageKinematics, units: Units) -> Check:
    input = kinematics.input
    start, end = (input.text(at, units) for at in (input.start, input.end))
    finding = f"{kinematics.chain.input_name} goes from {start} to {end}"
    if input.dead_points:
        ends = listed(input.text(at, units) for at in input.dead_points)
        finding += f", but cannot drive the linkage out of toggle at its dead point at {ends}"
        return advised(Check("range", "warn", finding), "a shorter drive.range avoids that")
    if input.repeats:
        return Check("range", "pass", f"{finding}, and the motion repeats")
    turns = input.cycle.length / TURN
    if input.is_angle and abs(turns - round(turns)) < _ROUNDING:
        finding += ", which does not bring the linkage back to its first position"
        first, last = np.degrees([input.start, 2 * input.end - input.start])
        advice = f"if it is to keep turning, try drive.range = [{first:.10g}, {last:.10g}]"
        return advised(Check("range", "warn", finding), advice)
    return Check("range", "pass", finding)


def _check_change_points(kinematics: LinkageKinematics, units: Units) -> Check:
    if not kinematics.change_points:
        return Check("change_point", "pass", "no other assembly crosses this one")
    inputs = listed(kinematics.input.text(at, units) for at in kinematics.change_points[:_MAX_LISTED])
    crossed = Check("change_point", "warn", f"another assembly crosses this one at {inputs}")
    advice = "the computed motion goes straight on, but a real linkage needs momentum or a second coupling to do so"
    return advised(crossed, advice)


def _check_transmission(analysis: LinkageAnalysis, least: MinTransmissionAngle, units: Units) -> Check:
    kinematics = analysis.kinematics
    finding = (
        f"the minimum transmission angle is {degrees(least.angle)}, between "
        f"{listed(kinematics.chain.links_at(least.joint))} at joint {least.joint}, "
        f"at {kinematics.input.text(least.at, units)}"
    )
    if kinematics.change_points or kinematics.dead_points:
        advice = "a drive.range that stops short of there avoids it"
    elif least.angle < _NEAR_TOGGLE:
        advice = "it is almost in toggle; if a change point is meant, as in a parallelogram, make the lengths agree"
    else:
        advice = "a shorter crank or a shorter drive.range keeps those links further out of line"
    return analysis.transmission_limit.check("transmission_angle", least.angle * ANGLE.factor, finding, units, advice)
