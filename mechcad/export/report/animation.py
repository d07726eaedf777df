"""The moving picture. That of a plane mechanism is its exported outlines, and their places frame by frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.errors import GeometryError
from mechcad.export.formatting import unit_sign
from mechcad.export.report.animation3d import space_data
from mechcad.export.svg import path_data
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array
from mechcad.model.scene import Body, Scene, Trace
from mechcad.model.units import Units


@dataclass(frozen=True)
class Animation:
    """`template` draws `shapes` and animates them from `data`, whose "inputs" drive the slider."""

    template: str
    label: str
    unit: str
    shapes: dict[str, Any]
    data: dict[str, Any]


def frames(scene: Scene) -> Array:
    """The inputs at which the picture is exact: every half degree of a turn."""
    turns = abs(scene.end - scene.start) / 360 if scene.unit == "deg" else 1
    return np.linspace(scene.start, scene.end, 720 * int(np.clip(np.ceil(turns), 1, 4)) + 1)


def listed(values: Array, digits: int) -> list[Any]:
    """For JSON: rounded, with None where there is no value."""
    rows: list[Any] = np.where(np.isfinite(values), values.round(digits) + 0, None).tolist()  # type: ignore[call-overload]
    return rows


def animation(scene: Scene, units: Units) -> Animation:
    inputs, (unit, factor) = frames(scene), units.named(scene.unit)
    timing = {"inputs": listed(inputs * factor, 6), "repeats": bool(scene.repeats)}
    with np.errstate(all="ignore"):
        if scene.in_space:
            legend = {"traces": scene.traces, "overlays": scene.overlays}
            return Animation("space.html", scene.label, unit_sign(unit), legend, timing | space_data(scene, inputs))
        placed = sorted(((body, body.placement(inputs)) for body in scene.bodies), key=lambda pair: pair[1][0, 2, 3])
        traced = [(trace, np.asarray(trace.points(inputs))) for trace in scene.traces]
    reached, poses, shapes = [], [], []
    for body, matrices in placed:
        origins, turns = matrices[:, 0, 3] + 1j * matrices[:, 1, 3], matrices[:, 0, 0] + 1j * matrices[:, 1, 0]
        solid, lines = _edges(body)
        for contour in (*solid[:1], *(() if solid else lines)):
            reached.append((origins[::8, None] + turns[::8, None] * contour.flattened(0.2)).ravel())
        rows = np.column_stack([origins.real, -origins.imag, -np.degrees(np.angle(turns))])
        poses.append(listed(rows[:1] if (rows == rows[0]).all() else rows, 4))
        shapes.append(
            {"name": body.name, "colour": body.colour, "solid": path_data(solid, 4), "lines": path_data(lines, 4)}
        )
    points = np.concatenate([np.zeros(1, complex), *reached, *(path for trace, path in traced if trace.path)])
    corners = xy(points[np.isfinite(points)].conj())
    size = max(float(np.ptp(corners, axis=0).max()), 1.0)
    view = [*(corners.min(axis=0) - size / 25), *(np.ptp(corners, axis=0) + 2 * size / 25)]
    return Animation(
        "plane.html",
        scene.label,
        unit_sign(unit),
        {
            "view": " ".join(f"{side:.3f}" for side in view),
            "bodies": shapes,
            "traces": [_trace_shape(trace, path) for trace, path in traced],
        },
        {
            **timing,
            "poses": poses,
            "traces": [listed(xy(path.conj()), 3) for _, path in traced],
        },
    )


def _edges(body: Body) -> tuple[tuple[Contour, ...], tuple[Contour, ...]]:
    """The contours to fill, and the lines to draw over them."""
    if body.part is None:
        return (), body.lines
    try:
        steps = [prism.outline for prism in (*body.part.bosses, *body.part.pockets)]
        steps += [hole for prism in (*body.part.bosses, *body.part.pockets) for hole in prism.holes]
        return body.part.contours, (*body.lines, *body.part.marks, *(step.contour(0.01) for step in steps))
    except GeometryError:
        return (), body.lines


def _trace_shape(trace: Trace, points: Array) -> dict[str, str]:
    stretches = np.split(points, np.flatnonzero(~np.isfinite(points))) if trace.path else []
    lines = [Contour.polyline(run) for stretch in stretches if len(run := stretch[np.isfinite(stretch)]) > 1]
    return {"name": trace.name, "colour": trace.colour, "path": path_data(lines, 3)}
