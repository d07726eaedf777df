"""The centrodes' columns, drawing, plots and moving picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.gears.centrodes.centrodes import FARTHEST, CentrodePair
from mechcad.gears.centrodes.wheels import Wheels
from mechcad.geometry.contour import Contour
from mechcad.geometry.intervals import fit_intervals
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.model.quantity import point_columns
from mechcad.model.scene import COLOURS, STEEL, Body, Drawing, Placement, Plot, Scene, Trace, planar, standing

_DRAWN = 4.0  # sizes of the mechanism out to which an endless centrode is drawn


@dataclass(frozen=True, eq=False)
class Lines:
    """Both centrodes, each in its own frame, and the two guides."""

    fixed: tuple[Contour, ...]
    moving: tuple[Contour, ...]
    guides: Sequence[tuple[Contour, ...]]

    @classmethod
    def of(cls, poles: CentrodePair, tolerance: float) -> "Lines":
        guides = [fit_intervals(guide, [(guide.start, guide.end)], tolerance) for guide in poles.glide.guides]
        if poles.translates or poles.pivots:
            return cls((), (), guides)
        reach = FARTHEST if poles.is_finite else _DRAWN
        near = poles.where(lambda t: poles.within(t, reach))
        return cls(fit_intervals(poles.fixed, near, tolerance), fit_intervals(poles.moving, near, tolerance), guides)


def centrode_drawing(poles: CentrodePair, lines: Lines) -> Drawing:
    """The moving centrode and the rod are shown where they are at the first input."""
    pose = poles.glide.motion.pose(poles.glide.motion.breaks[0], 0)
    place = complex(np.exp(1j * pose.angle.value)), complex(pose.origin.value)
    layers = {
        "guides": (*lines.guides[0], *lines.guides[1]),
        "fixed": lines.fixed,
        "moving": tuple(contour.placed(*place) for contour in lines.moving),
        "rod": (Contour.polyline([0, poles.glide.rod]).placed(*place),),
    }
    return Drawing("centrodes", layers)


def centrode_columns(poles: CentrodePair, samples: int) -> dict[str, Array]:
    glide = poles.glide
    t = np.linspace(glide.motion.breaks[0], glide.motion.breaks[-1], samples + 1)
    pose = glide.motion.pose(t, 1)
    moving = pose.inverse().pole().value
    moving = np.where(abs(moving) < 1e7 * glide.size, moving, np.nan)
    return {
        f"input_{glide.unit}": t * glide.shown,
        "rod_deg": np.degrees(pose.angle.value),
        **point_columns("M", pose.origin.value),
        **point_columns("N", pose.carry(glide.rod).value),
        **point_columns("fixed", pose.carry(moving).value),
        **point_columns("moving", moving),
    }


def centrode_plots(poles: CentrodePair) -> list[Plot]:
    glide = poles.glide
    t = grid(glide.motion.breaks, 720)
    pose = glide.motion.pose(t, 1)
    pole = pose.inverse().pole().value
    pole = np.where(abs(pole) < 2 * _DRAWN * glide.size, pole, np.nan)
    plots = [Plot("Rod angle", "°", t * glide.shown, {"rod": np.degrees(pose.angle.value)})]
    if np.isfinite(pole).any():
        distances = {"M": abs(pole).round(6), "N": abs(pole - glide.rod).round(6)}
        plots.append(Plot("Distance from the pole", "mm", t * glide.shown, distances))
    return plots


def centrode_scene(poles: CentrodePair, lines: Lines, wheels: Wheels | None, inputs: Array) -> Scene:
    """Over the `inputs` on which the wheels roll. Without wheels it shows the centrodes themselves."""
    glide = poles.glide

    def carried(z: float = 0.0) -> Placement:
        def placement(shown: Array) -> Array:
            pose = glide.pose(shown / glide.shown, 0)
            return planar(pose.origin.value, pose.angle.value, z)

        return placement

    def pole(shown: Array) -> Array:
        return np.where(poles.within(shown / glide.shown, _DRAWN), poles.fixed(shown / glide.shown), np.nan)

    rod = (Contour.polyline([0, glide.rod]),)
    if wheels is None:
        bodies = [
            Body("fixed", None, standing(), COLOURS[0], lines.fixed),
            Body("moving", None, carried(), COLOURS[1], (*lines.moving, *rod)),
        ]
    else:
        bodies = [
            Body("fixed", wheels.fixed, standing(), COLOURS[0]),
            Body("moving", wheels.moving, carried(), COLOURS[1], rod),
        ]
        if wheels.rod:
            bodies.append(Body("rod", wheels.rod, carried(wheels.moving.thickness), STEEL))
    traces = (
        Trace("M", lambda shown: glide.ends(shown / glide.shown)[0], COLOURS[2]),
        Trace("N", lambda shown: glide.ends(shown / glide.shown)[1], COLOURS[4]),
        Trace("pole", pole, path=False),
    )
    repeats = glide.repeats and bool(np.ptp(inputs) > np.ptp(glide.motion.breaks) * (1 - 1e-9))
    start, end = inputs * glide.shown
    return Scene(tuple(bodies), traces, start, end, glide.unit, glide.label, repeats)
