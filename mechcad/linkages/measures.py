"""A linkage's figures, each found to rounding error whatever the number of samples."""

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import maxima, minimum, roots
from mechcad.linkages.chain import GROUND, PlanarChain
from mechcad.linkages.outputs import LinkageAnalysis
from mechcad.model.solution import Figure

_LISTED = 8  # dead points that become figures


@dataclass(frozen=True)
class Squeeze:
    """The least transmission angle, in radians, with its joint and its input."""

    angle: float
    joint: str
    at: float


def least_transmission(study: LinkageAnalysis) -> Squeeze | None:
    movement, transmission = study.movement, study.transmission
    if not transmission.joints:
        return None

    def angles(inputs: Array) -> Array:
        return transmission.angles(movement.posture(inputs, 0))

    least = minimum(lambda inputs: angles(inputs).min(axis=0), movement.breaks, movement.span.count)
    joint = transmission.joints[int(angles(np.array([least.at])).argmin())]
    singular = (*movement.dead_ends, *movement.change_points)
    if singular and least.value < 1e-3:
        return Squeeze(0.0, joint, min(singular, key=lambda at: abs(at - least.at)))
    return Squeeze(least.value, joint, least.at)


def linkage_figures(study: LinkageAnalysis, squeeze: Squeeze | None) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    if kind := grashof_class(study.chain):
        figures["grashof_class"] = kind
    if study.chain.output:
        figures |= _output_figures(study)
    figures["min_transmission_angle_deg"] = np.degrees(squeeze.angle) if squeeze else None
    return figures | _peak_figures(study)


def grashof_class(chain: PlanarChain) -> str | None:
    """Of a four-bar. It says which links can turn fully, whichever drives."""
    pins = {link: [joint for joint in places if len(chain.holders(joint)) == 2] for link, places in chain.links.items()}
    if chain.tracks or [len(each) for each in pins.values()] != [2] * 4:
        return None
    lengths = {link: abs(chain.links[link][a] - chain.links[link][b]) for link, (a, b) in pins.items()}
    shortest, second, third, longest = sorted(lengths, key=lengths.__getitem__)
    excess = lengths[shortest] + lengths[longest] - lengths[second] - lengths[third]
    if abs(excess) < 1e-9 * chain.size:
        return "change-point"
    if excess > 0:
        return "triple-rocker"
    return "double-crank" if shortest == GROUND else "crank-rocker" if chain.pivot(shortest) else "double-rocker"


def _output_figures(study: LinkageAnalysis) -> dict[str, Figure]:
    """The dead points are the inputs at which the output stops and turns back."""
    movement, span = study.movement, study.movement.span

    def output(inputs: Array, order: int) -> Jet:
        return study.output(inputs, movement.posture(inputs, order))

    # A motion that repeats is searched from a little before its start, which may itself be a dead point.
    period = span.high - span.low
    early = 1.234e-4 * period * movement.repeats
    stops = roots(lambda t, order: output(t, order + 1).derivative(), [span.low - early, span.high - early], span.count)
    stops = np.sort(np.where(stops < span.low - 1e-9 * period, stops + period, np.maximum(stops, span.low)))
    places = output(np.concatenate([[span.low, span.high], stops]), 0).value
    stroke = float(np.ptp(places))
    stops = stops if stroke > 1e-7 else stops[:0]
    returns = movement.repeats and abs(places[1] - places[0]) < 1e-5
    there = (stops[1] - stops[0]) / period if returns and len(stops) == 2 else None
    return {
        "output": study.chain.output,
        f"stroke_{study.output_unit}": stroke if returns or not movement.repeats else None,
        "time_ratio": max(there / (1 - there), (1 - there) / there) if there else None,
        **{f"dead_point_{k}_{span.unit}": at * span.factor for k, at in enumerate(stops[:_LISTED], 1)},
    }


def _peak_figures(study: LinkageAnalysis) -> dict[str, Figure]:
    """The greatest effort, and the size of each traced path with the greatest speed along it."""
    movement, figures = study.movement, dict[str, Figure]()
    bounded = np.inf if movement.dead_ends else 1.0

    def peaks(joint: str | None) -> list[float]:
        def rows(inputs: Array) -> list[Array]:
            posture = movement.posture(inputs, 1)
            if joint is None:
                return [abs(study.effort(posture))]
            point = posture.points[joint]
            return [point.value.real, -point.value.real, point.value.imag, -point.value.imag, abs(point.d(1))]

        return [peak.value for peak in maxima(rows, movement.breaks, movement.span.count)]

    if study.design.loads:
        figures[f"max_{study.effort_name}"] = peaks(None)[0] * bounded
    for joint in study.traced:
        right, left, top, bottom, speed = peaks(joint)
        figures[f"{joint}_width_mm"], figures[f"{joint}_height_mm"] = right + left, top + bottom
        figures[f"max_{joint}_speed_{study.rate_unit('mm', 1)}"] = speed * abs(study.pace) * bounded
    return figures
