"""A chain's columns, figures and checks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mechcad.geometry.clipping import stretches
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid, maximum
from mechcad.geometry.shapes import TURN
from mechcad.linkages.frenet.chain import STILL, Link, chain_links
from mechcad.linkages.frenet.picture import chain_drawing, chain_scene, paths
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure, Solution, point_columns
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.frenet.design import FrenetChain


def solve_chain(design: FrenetChain, context: Context) -> Solution:
    links = chain_links(design, context)
    guide, repeats = links[0].path, _repeats(links)
    figures: dict[str, Figure] = {"travel_mm": guide.end - guide.start, "repeats": repeats}
    for link in links:
        figures |= _figures(link, design.speed)
    shown = np.linspace(guide.start, guide.end, design.positions, endpoint=not repeats)
    return Solution(
        [_continuity(links, context.units), *(_envelope_check(link) for link in links)],
        figures,
        _columns(links, np.linspace(guide.start, guide.end, design.output.samples + 1), design.speed),
        scene=chain_scene(links, repeats=repeats),
        plots=_plots(links, design.speed),
        drawings=[chain_drawing(links, _defined(links, shown), design.output.tolerance)],
    )


def _defined(links: list[Link], inputs: Array) -> Array:
    """The inputs, each moved just off any place where a joint stops, and so has no tangent."""
    guide = links[0].path
    step = 1e-9 * (guide.end - guide.start)
    stopped = np.any([~(abs(link.path.jet(inputs, 1).d(1)) > STILL / 1000) for link in links], axis=0)
    return np.asarray(inputs + stopped * np.where(inputs < guide.end, step, -step))


def _repeats(links: list[Link]) -> bool:
    ends = _defined(links, links[0].path.breaks[[0, -1]])
    return all(abs(np.diff(curve(ends))[0]) < 1e-5 for curve in paths(links).values())


def _heading(link: Link, inputs: Array) -> Array:
    """The link's angle with its whole turns counted, however far apart the inputs are."""
    survey = grid(link.breaks, 8192)
    rough = np.unwrap(link.motion.pose(survey, 0).angle.value)
    rough -= TURN * np.round(rough[0] / TURN)
    angle = link.motion.pose(inputs, 0).angle.value
    return np.asarray(angle + TURN * np.round((np.interp(inputs, survey, rough) - angle) / TURN))


def _columns(links: list[Link], distances: Array, speed: float) -> dict[str, Array]:
    columns, inputs = {"s_mm": distances}, _defined(links, distances)
    rated = np.where(inputs == distances, speed, np.nan)
    for name, curve in paths(links).items():
        point = curve.jet(inputs, 2)
        columns |= point_columns(name, point.value)
        columns |= point_columns(name, point.d(1) * rated, "v") | point_columns(name, point.d(2) * rated**2, "a")
    for link in links:
        pose, along, name = link.motion.pose(inputs, 2), link.contact(inputs), link.name
        turning, frame = pose.angle.d(1), link.path.jet(inputs, 2).derivative().angle().d(1)
        columns |= {
            f"{name}_s_mm": link.path.arc_length(inputs, 0).value + link.first,
            f"{name}_deg": np.degrees(_heading(link, inputs)),
            f"{name}_deg_s": np.degrees(turning) * rated,
            f"{name}_deg_s2": np.degrees(pose.angle.d(2)) * rated**2,
            f"{name}_frame_deg_s": np.degrees(frame) * rated,
            f"{name}_relative_deg_s": np.degrees(turning - frame) * rated,
            **point_columns(f"{name}_envelope", pose.carry(along).value),
            f"{name}_contact_mm": along,
        }
    return columns


def _figures(link: Link, speed: float) -> dict[str, Figure]:
    ends, joint = grid(link.breaks)[[0, -1]], link.name[1]
    fastest = maximum(lambda t: abs(link.motion.pose(t, 1).angle.d(1)), link.breaks)
    return {
        f"{link.name}_turn_deg": np.degrees(np.diff(_heading(link, ends))[0]).round(5),
        f"max_{link.name}_velocity_deg_s": np.degrees(fastest.value) * speed,
        f"{joint}_path_length_mm": link.end.length,
        f"max_{joint}_speed_mm_s": maximum(lambda t: abs(link.end.jet(t, 1).d(1)), link.breaks).value * speed,
    }


def _continuity(links: list[Link], units: Units) -> Check:
    """A link jumps where the path that guides it has a corner or a cusp."""
    for link in links:
        inner, step = link.breaks[1:-1], 1e-6 * np.diff(link.breaks).min()
        turns = abs(np.angle(link.path.tangent(inner + step).value / link.path.tangent(inner - step).value))
        if (turns > 1e-3).any():
            first = np.argmax(turns > 1e-3)
            message = (
                f"the path of {link.name[0]} turns {np.degrees(turns[first]):.3g}° at once at s = "
                f"{units.length(inner[first])} along the guide, so {link.name} jumps; choose a range that leaves it out"
            )
            return Check("continuity", "warn", message)
    return Check("continuity", "pass", "no link jumps")


def _envelope_check(link: Link) -> Check:
    name = f"{link.name}_envelope"
    if np.isnan(link.contact(grid(link.breaks))).all():
        return Check(name, "warn", f"{link.name} does not turn, so it has no envelope")
    share = 100 * np.diff(stretches(link.touches, link.breaks)).sum() / np.ptp(link.breaks)
    message = f"{link.name} itself touches its line's envelope over {share:.0f}% of the travel"
    return Check(name, "pass", message, share, None, "percent")


def _plots(links: list[Link], speed: float) -> list[Plot]:
    inputs = grid(links[-1].breaks, 720)
    turning = {link.name: np.degrees(link.motion.pose(inputs, 1).angle.d(1)).round(10) * speed for link in links}
    speeds = {name: abs(curve.jet(inputs, 1).d(1)).round(10) * speed for name, curve in paths(links).items()}
    return [
        Plot("Angle", "°", inputs, {link.name: np.degrees(_heading(link, inputs)) for link in links}),
        Plot("Angular velocity", "°/s", inputs, turning),
        Plot("Speed", "mm/s", inputs, speeds),
    ]
