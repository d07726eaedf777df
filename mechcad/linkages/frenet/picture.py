"""A chain's drawing, and its motion in the report."""

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.geometry.intervals import fit_intervals, intervals_where
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid, merged, roots
from mechcad.linkages.frenet.chain import Link
from mechcad.linkages.frenet.guide import Guide
from mechcad.model.scene import COLOURS, Body, Drawing, Scene, Trace, planar


def paths(links: list[Link]) -> dict[str, Curve]:
    """The path of every joint and marked point, by its name."""
    found = {"A": links[0].path}
    for link in links:
        found[link.name[1]] = link.end
        found |= {name: link.motion.path(complex(*point)) for name, point in link.spec.points.items()}
    return found


def chain_drawing(links: list[Link], shown: Array, tolerance: float) -> Drawing:
    """The links at each parameter `shown`, every path, and every envelope as far out as the mechanism is wide."""
    curves = paths(links)
    reached = np.concatenate([curve(grid(curve.breaks)) for curve in curves.values()])
    middle = reached.mean()
    reach = 2 * (abs(reached - middle).max() + max(max(link.spec.extend) for link in links))
    layers = {f"{link.name}_positions": tuple(map(Contour.polyline, _ends(link, shown))) for link in links}
    for name, curve in curves.items():
        layers["guide" if name == "A" else f"{name}_path"] = fit_intervals(curve, [(curve.start, curve.end)], tolerance)
    for link in links:
        layers |= _envelope_layers(link, middle, reach, tolerance)
    return Drawing("drawing", layers)


def _ends(link: Link, t: Array) -> Array:
    """Rows of the link's two ends, extensions included, wherever it has a length."""
    (pose, length), (back, on) = link.state(t, 0), link.spec.extend
    ends = np.column_stack([pose.carry(-back).value, pose.carry(length + on).value])
    return np.asarray(ends[abs(ends[:, 1] - ends[:, 0]) > 1e-4])


def _envelope_layers(link: Link, middle: complex, reach: float, tolerance: float) -> dict[str, tuple[Contour, ...]]:
    if np.isnan(link.contact(grid(link.breaks))).all():
        return {}
    envelope = link.motion.line_envelope(0, 0)
    breaks = merged(link.breaks, roots(lambda t, order: link.motion.pose(t, order + 1).angle.derivative(), link.breaks))

    def beyond(t: Array) -> Array:
        return np.asarray(np.isfinite(link.contact(t)) & ~link.touches(t) & (abs(envelope(t) - middle) < reach))

    return {
        f"{link.name}_envelope": fit_intervals(envelope, intervals_where(link.touches, breaks), tolerance),
        f"{link.name}_line_envelope": fit_intervals(envelope, intervals_where(beyond, breaks), tolerance),
    }


def chain_scene(links: list[Link], guide: Guide, *, repeats: bool) -> Scene:
    traces = [
        Trace(name, lambda s, curve=curve: curve(guide.parameters(s)), COLOURS[(k + 3) % len(COLOURS)])  # type: ignore[misc]
        for k, (name, curve) in enumerate(paths(links).items())
    ]
    bodies = tuple(_body(link, guide, COLOURS[k % len(COLOURS)]) for k, link in enumerate(links))
    return Scene(bodies, tuple(traces), guide.start, guide.end, "mm", "Distance along the guide", repeats)


def _body(link: Link, guide: Guide, colour: str) -> Body:
    """A link whose length varies is shown at its longest, with its second joint sliding along it."""

    def placement(inputs: Array) -> Array:
        pose = link.motion.pose(guide.parameters(inputs), 0)
        return planar(pose.origin.value, pose.angle.value)

    (back, on), longest = link.spec.extend, link.state(grid(link.breaks), 0)[1].value.max()
    lines = [Contour.polyline([-back, longest + on])]
    lines += [Contour.polyline([np.clip(x, -back, longest + on), complex(x, y)]) for x, y in link.spec.points.values()]
    return Body(link.name, None, placement, colour, tuple(lines))
