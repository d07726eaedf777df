"""A chain's paths and envelopes, and the drawing that shows them with positions of the links."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.intervals import fit_intervals, intervals_where
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import merge_breaks, roots, sample_parameters
from mechcad.linkages.frenet.chain import FrenetLink, point_paths
from mechcad.model.drawing import Drawing

CurveFit = Callable[[float], tuple[Contour, ...]]
"""Fits the branches of a curve with lines and arcs, to a tolerance."""

_MIN_DRAWN_LENGTH = 1e-4  # mm; a shorter link is a point, and is left out of the drawing


def chain_curves(links: Sequence[FrenetLink]) -> dict[str, CurveFit]:
    """Every path and envelope, by the name of its layer. Envelopes are cut off at twice the mechanism's radius."""
    paths = point_paths(links)
    curves: dict[str, CurveFit] = {}
    for name, path in paths.items():
        layer = "guide" if name == links[0].first_joint else f"{name}_path"
        curves[layer] = partial(fit_intervals, path, [(path.start, path.end)])
    reached = np.concatenate([path(sample_parameters(path.breaks)) for path in paths.values()])
    center = reached.mean()
    radius = abs(reached - center).max() + max(max(link.spec.extend) for link in links)
    for link in links:
        if link.has_envelope:
            curves |= _envelope_curves(link, center, 2 * radius)
    return curves


def chain_drawing(
    links: Sequence[FrenetLink], curves: Mapping[str, CurveFit], positions: Array, tolerance: float
) -> Drawing:
    """The curves, and the links at each of the guide's parameters in `positions`."""
    layers = {f"{link.name}_positions": _position_lines(link, positions) for link in links}
    layers |= {name: fit(tolerance) for name, fit in curves.items()}
    return Drawing("drawing", layers)


def _position_lines(link: FrenetLink, t: Array) -> tuple[Contour, ...]:
    """A line from end to end of the link, extensions included, at each parameter."""
    pose, length = link.pose_and_length(t, 0)
    behind, beyond = link.spec.extend
    tails = pose.carry(-behind).value
    tips = pose.carry(length + beyond).value
    lines = np.column_stack([tails, tips])[abs(tips - tails) > _MIN_DRAWN_LENGTH]
    return tuple(map(Contour.polyline, lines))


def _envelope_curves(link: FrenetLink, center: complex, cutoff: float) -> dict[str, CurveFit]:
    """The part of the line's envelope that the link itself touches, and the rest within `cutoff` of `center`."""
    envelope = link.motion.line_envelope(0, 0)

    def angular_velocity(t: Array, order: int) -> Jet:
        return link.motion.pose(t, order + 1).angle.derivative()

    def off_link(t: Array) -> Array:
        exists = np.isfinite(link.contact_distance(t))
        return np.asarray(exists & ~link.touches_envelope(t) & (abs(envelope(t) - center) < cutoff))

    breaks = merge_breaks(link.breaks, roots(angular_velocity, link.breaks))  # where the envelope runs to infinity
    return {
        f"{link.name}_envelope": partial(fit_intervals, envelope, intervals_where(link.touches_envelope, breaks)),
        f"{link.name}_line_envelope": partial(fit_intervals, envelope, intervals_where(off_link, breaks)),
    }
