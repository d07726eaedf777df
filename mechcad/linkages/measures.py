"""The figures of a linkage that are not the extremes of a quantity: its Grashof class and its output's stroke."""

from typing import cast

from mechcad.geometry.jet import Function
from mechcad.linkages.analysis import LinkageAnalysis
from mechcad.linkages.chain import GROUND, PlanarChain
from mechcad.model.solution import Figure
from mechcad.model.stroke import Stroke
from mechcad.model.units import ANGLE

_MAX_LIMIT_POSITIONS = 8  # that become figures
_EQUAL_LENGTHS = 1e-9  # as a fraction of the linkage's size: sums of lengths that are nearer differ only by rounding


def linkage_figures(analysis: LinkageAnalysis) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    if name := grashof_class(analysis.chain):
        figures["grashof_class"] = name
    figures |= _output_figures(analysis)
    least = analysis.transmission.minimum
    figures["min_transmission_angle_deg"] = least.angle * ANGLE.factor if least else None
    return figures


def grashof_class(chain: PlanarChain) -> str | None:
    """The class of a four-bar by Grashof's condition, which says which links can turn fully, whichever one drives."""
    pins = {link: [each for each in places if len(chain.links_at(each)) == 2] for link, places in chain.links.items()}
    if chain.sliders or [len(each) for each in pins.values()] != [2, 2, 2, 2]:
        return None
    lengths = {link: abs(chain.links[link][a] - chain.links[link][b]) for link, (a, b) in pins.items()}
    shortest, second, third, longest = sorted(lengths, key=lengths.__getitem__)
    excess = lengths[shortest] + lengths[longest] - lengths[second] - lengths[third]
    if abs(excess) < _EQUAL_LENGTHS * chain.size:
        return "change-point"
    if excess > 0:
        return "triple-rocker"
    if shortest == GROUND:
        return "double-crank"
    return "crank-rocker" if chain.pivot(shortest) else "double-rocker"


def _output_figures(analysis: LinkageAnalysis) -> dict[str, Figure]:
    """The figures `dead_point_1` and so on are the limit positions: the inputs at which the output reverses."""
    output = analysis.output
    if output is None:
        return {}
    input = analysis.kinematics.input
    stroke = Stroke.of(cast(Function, output.function), input.cycle, input.sample_count)
    figures: dict[str, Figure] = {
        "output": analysis.chain.output,
        f"stroke_{output.dimension.unit}": None if stroke.size is None else stroke.size * output.dimension.factor,
        "time_ratio": stroke.time_ratio,
    }
    for number, at in enumerate(stroke.limit_positions[:_MAX_LIMIT_POSITIONS], 1):
        figures[f"dead_point_{number}_{input.unit}"] = at * input.dimension.factor
    return figures
