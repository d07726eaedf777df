"""A linkage's columns and plots."""

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.chain import GROUND
from mechcad.linkages.curves import loci
from mechcad.linkages.outputs import LinkageAnalysis
from mechcad.linkages.posture import Configuration
from mechcad.model.scene import Plot

_RATES = ("", "_velocity", "_acceleration")
_MOST_SERIES = 8


def linkage_columns(study: LinkageAnalysis) -> dict[str, Array]:
    span, samples = study.movement.span, study.design.output.samples
    first, last = (float(f"{end * span.factor:.14g}") for end in (span.start, span.end))
    inputs = first + np.arange(samples + 1.0) * (last - first) / samples
    names: list[str] = []

    def rows(at: Array) -> Array:
        columns = _columns(study, at)
        names[:] = columns
        values = np.array(list(columns.values()))
        values[np.isinf(values)] = np.nan
        return values

    table = rows(inputs / span.factor)
    return {f"input_{span.unit}": inputs, **dict(zip(names, table, strict=True))}


def _columns(study: LinkageAnalysis, inputs: Array) -> dict[str, Array]:
    """Every place first, then every velocity, then every acceleration."""
    movement, chain = study.movement, study.chain
    posture = movement.posture(inputs, 2)
    angles = {link: movement.angle(link, inputs, posture) * (180 / np.pi) for link in chain.moving}
    travels, columns = _travels(study, posture), dict[str, Array]()
    for order, rate in enumerate(_RATES):
        pace = _pace(study, inputs) ** order
        for joint in chain.joints:
            if not order or joint not in chain.links[GROUND]:
                point = posture.points[joint].d(order) * pace
                columns |= {f"{joint}_{rate[1:2]}x": point.real, f"{joint}_{rate[1:2]}y": point.imag}
        for unit, jets in (("deg", angles), ("mm", travels)):
            columns |= {
                f"{name}{rate}_{study.rate_unit(unit, order)}": jet.d(order) * pace for name, jet in jets.items()
            }
    if study.transmission.joints:
        columns["transmission_angle_deg"] = np.degrees(study.transmission.angles(posture).min(axis=0))
    if study.design.loads:
        columns[study.effort_name] = study.effort(posture) * _pace(study, inputs) / study.pace
    for locus in loci(study):
        point = locus.points(movement.pose(locus.link, inputs, posture))
        columns |= {f"{locus.name}_x": point.real, f"{locus.name}_y": point.imag}
    return columns


def _pace(study: LinkageAnalysis, inputs: Array) -> Array:
    """The input's rate; NaN at a dead point, where no other rate exists."""
    span = study.movement.span
    dead = (abs(inputs[:, None] - np.array(study.movement.dead_ends)) < 1e-9 * (span.high - span.low)).any(axis=1)
    return np.where(dead, np.nan, study.pace)


def _travels(study: LinkageAnalysis, posture: Configuration) -> dict[str, Jet]:
    """Each slider's distance along its guide. A joint with two sliders has them named after their links."""
    joints = [track.joint for track in study.chain.tracks]
    return {
        f"{track.joint}{f'_{track.on}' * (joints.count(track.joint) > 1)}_travel": track.distance(slide)
        for track, slide in zip(study.chain.tracks, posture.slides, strict=True)
    }


def linkage_plots(study: LinkageAnalysis, transmission_limit: float) -> list[Plot]:
    movement, chain = study.movement, study.chain
    inputs, posture = movement.inputs, movement.survey
    pace, plots = _pace(study, inputs), []

    def plot(title: str, unit: str, series: dict[str, Array], limits: tuple[float, ...] = ()) -> None:
        sign = unit.translate(str.maketrans({"_": "/", "2": "²"})).replace("deg", "°").replace("N/m", "N·m")
        shown = {name: values.round(9) for name, values in list(series.items())[:_MOST_SERIES]}
        plots.append(Plot(title, sign, inputs * movement.span.factor, shown, limits))

    if chain.output:
        output = study.output(inputs, posture)
        for order, title in enumerate(("position", "velocity", "acceleration")):
            unit = study.rate_unit(study.output_unit, order)
            plot(f"Output {title}", unit, {chain.output: output.d(order) * pace**order})
    if study.traced:
        speeds = {joint: abs(posture.points[joint].d(1) * pace) for joint in study.traced}
        plot("Speed", study.rate_unit("mm", 1), speeds)
    if study.transmission.joints:
        angles = dict(zip(study.transmission.joints, np.degrees(study.transmission.angles(posture)), strict=True))
        plot("Transmission angle", "deg", angles, (transmission_limit,))
    if study.design.loads:
        _, what, unit = study.effort_name.split("_", 2)
        plot(f"Input {what}", unit, {what: study.effort(posture) * pace / study.pace})
    return plots
