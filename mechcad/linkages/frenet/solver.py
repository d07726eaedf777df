"""A chain's columns, figures and checks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from mechcad.geometry.intervals import intervals_where
from mechcad.geometry.jet import Array
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import grid, maxima
from mechcad.linkages.frenet.chain import Link, chain_links
from mechcad.linkages.frenet.guide import Guide
from mechcad.linkages.frenet.picture import chain_drawing, chain_scene, paths
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure, Solution
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.frenet.design import FrenetChain


def solve_chain(design: FrenetChain, context: Context) -> Solution:
    guide = Guide.of(design, context)
    links = chain_links(design.links, guide, context.units)
    repeats = all(abs(np.diff(curve(grid(curve.breaks)[[0, -1]]))[0]) < 1e-5 for curve in paths(links).values())
    figures: dict[str, Figure] = {"travel_mm": guide.end - guide.start, "repeats": repeats}
    for link in links:
        figures |= _figures(link, guide, design.speed)
    shown = guide.parameters(np.linspace(guide.start, guide.end, design.positions, endpoint=not repeats))
    return Solution(
        [_continuity(links, guide, context.units), *(_envelope_check(link, guide) for link in links)],
        figures,
        _columns(links, guide, design.output.samples, design.speed),
        scene=chain_scene(links, guide, repeats=repeats),
        plots=_plots(links, _columns(links, guide, 720, design.speed)),
        drawings=[chain_drawing(links, shown, design.output.tolerance)],
    )


def _heading(link: Link, t: Array) -> Array:
    """The link's angle with its whole turns counted, however far apart the parameters are."""
    survey = grid(link.breaks, 8192)
    rough = np.unwrap(link.motion.pose(survey, 0).angle.value)
    rough -= TURN * np.round(rough[0] / TURN)
    angle = link.motion.pose(t, 0).angle.value
    return np.asarray(angle + TURN * np.round((np.interp(t, survey, rough) - angle) / TURN))


def _columns(links: list[Link], guide: Guide, steps: int, speed: float) -> dict[str, Array]:
    columns = {"s_mm": np.linspace(guide.start, guide.end, steps + 1)}
    clock = guide.clock(columns["s_mm"], speed)
    t = clock.value
    for name, curve in paths(links).items():
        point = curve.at(clock)
        columns |= point_columns(name, point.value)
        columns |= point_columns(name, point.d(1), "v") | point_columns(name, point.d(2), "a")
    for link in links:
        (frame, s), pose, along, name = link.frame(t, 1), link.motion.pose(t, 2), link.contact(t), link.name
        angle, tangent = pose.angle.compose(clock), frame.angle.compose(clock)
        columns |= {
            f"{name}_s_mm": s.value,
            f"{name}_deg": np.degrees(_heading(link, t)),
            f"{name}_deg_s": np.degrees(angle.d(1)),
            f"{name}_deg_s2": np.degrees(angle.d(2)),
            f"{name}_frame_deg_s": np.degrees(tangent.d(1)),
            f"{name}_relative_deg_s": np.degrees((angle - tangent).d(1)),
            **point_columns(f"{name}_envelope", pose.carry(along).value),
            f"{name}_contact_mm": along,
        }
    return columns


def _figures(link: Link, guide: Guide, speed: float) -> dict[str, Figure]:
    def greatest(rate: Callable[[Array], Array]) -> float:
        """In time, of a rate along the parameter. It is infinite if it grows without end toward a cusp of the guide."""
        floors = np.array([[1e-4], [1e-6]])
        near, nearer = maxima(lambda t: abs(rate(t)) / np.maximum(guide.speeds(t), floors), link.breaks)
        return speed * nearer.value if nearer.value <= 10 * near.value + 1e-3 else np.inf

    ends, joint = grid(link.breaks)[[0, -1]], link.name[1]
    return {
        f"{link.name}_turn_deg": np.degrees(np.diff(_heading(link, ends))[0]).round(5),
        f"max_{link.name}_velocity_deg_s": np.degrees(greatest(lambda t: link.motion.pose(t, 1).angle.d(1))),
        f"{joint}_path_length_mm": link.end.length,
        f"max_{joint}_speed_mm_s": greatest(lambda t: link.end.jet(t, 1).d(1)),
    }


def _continuity(links: list[Link], guide: Guide, units: Units) -> Check:
    """A link jumps where the path that guides it has a corner or a cusp."""
    for link in links:
        inner, step = link.breaks[1:-1], min(1e-8 * np.ptp(link.breaks), np.diff(link.breaks).min() / 2)
        before, after = (link.frame(inner + side, 0)[0].angle.value for side in (-step, step))
        turns = abs(np.angle(np.exp(1j * (after - before))))
        if (turns > 1e-3).any():
            first = np.argmax(turns > 1e-3)
            message = (
                f"the path of {link.name[0]} turns {np.degrees(turns[first]):.3g}° at once at s = "
                f"{units.length(guide.distances(inner)[first])} along the guide, so {link.name} jumps; "
                "choose a range that leaves it out"
            )
            return Check("continuity", "warn", message)
    return Check("continuity", "pass", "no link jumps")


def _envelope_check(link: Link, guide: Guide) -> Check:
    name = f"{link.name}_envelope"
    if np.isnan(link.contact(grid(link.breaks))).all():
        return Check(name, "warn", f"{link.name} does not turn, so it has no envelope")
    share = 100 * np.diff(guide.distances(intervals_where(link.touches, link.breaks))).sum() / (guide.end - guide.start)
    message = f"{link.name} itself touches its line's envelope over {share:.0f}% of the travel"
    return Check(name, "pass", message, share, None, "percent")


def _plots(links: list[Link], columns: dict[str, Array]) -> list[Plot]:
    s, names = columns["s_mm"], [link.name for link in links]
    speeds = {name: np.hypot(columns[f"{name}_vx"], columns[f"{name}_vy"]).round(8) for name in paths(links)}
    return [
        Plot("Angle", "°", s, {name: columns[f"{name}_deg"] for name in names}),
        Plot("Angular velocity", "°/s", s, {name: columns[f"{name}_deg_s"].round(8) for name in names}),
        Plot("Speed", "mm/s", s, speeds),
    ]
