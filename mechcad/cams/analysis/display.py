"""A cam's figures, columns and plots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.scale import Scale
from mechcad.geometry.jet import Array
from mechcad.geometry.search import grid
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure

_RATES = ("lift", "velocity", "acceleration", "jerk")
_SIGNS = str.maketrans({"_": "/", "2": "²", "3": "³"})


def figures(walls: Sequence[CamFlank], scale: Scale) -> dict[str, Figure]:
    """A rate has no peak if one below it jumps."""
    drive, every = walls[0].drive, [wall.measures for wall in walls]
    found: dict[str, Figure] = {f"stroke_{scale.unit()}": drive.lift.stroke * scale.factor()}
    for order, peak in enumerate(every[0].peaks, 1):
        bounded = not any(drive.lift.steps[:order])
        found[f"max_{_RATES[order]}_{scale.unit(order)}"] = peak * scale.factor(order) if bounded else None
    found["max_pressure_angle_deg"] = np.degrees(max(each.pressure_angle.value for each in every))
    found["min_curvature_radius_mm"] = min(each.radius.value for each in every)
    found["min_hollow_radius_mm"] = min(each.hollow.value for each in every)
    if drive.guide.flat:
        found["face_width_mm"] = every[0].face.size
    found["rest_angle_deg" if scale.swings else "rest_height_mm"] = drive.rest * scale.factor()
    return found


def columns(walls: Sequence[CamFlank], scale: Scale, inputs: Array) -> dict[str, Array]:
    lift = walls[0].drive.lift(inputs, 3)
    found = {f"input_{scale.input_unit}": (inputs * scale.input_factor).round(10)}
    found |= {f"{name}_{scale.unit(k)}": lift.d(k) * scale.factor(k) for k, name in enumerate(_RATES)}
    for wall in walls:
        touch = wall.drive.contact(inputs, lift)
        found.setdefault(wall.roller_named("pressure_angle_deg"), np.degrees(touch.pressure_angle))
        found[wall.named("curvature_radius_mm")] = np.where(np.isfinite(touch.hollow), -touch.hollow, touch.radius)
        for name, points in wall.drive.points(inputs, touch).items():
            found |= point_columns(wall.named(name), points)
    return found


def plots(walls: Sequence[CamFlank], scale: Scale, steepest: float) -> list[Plot]:
    """`steepest` is the limit on the pressure angle."""
    inputs = grid(walls[0].drive.lift.breaks, 720)
    lift, across = walls[0].drive.lift(inputs, 3), (inputs * scale.input_factor).round(6)
    found, angles, bends = [], dict[str, Array](), {}
    for order, name in enumerate(_RATES):
        unit = scale.unit(order).translate(_SIGNS).replace("deg", "°")
        found.append(Plot(name.capitalize(), unit, across, {name: lift.d(order) * scale.factor(order)}))
    for wall in walls:
        touch, roller = wall.drive.contact(inputs, lift), wall.roller_named("pressure angle").replace("_", " ")
        angles.setdefault(roller, np.degrees(touch.pressure_angle).round(9))
        bends[wall.name or "curvature"] = (1 / touch.radius - 1 / touch.hollow).round(9)
    return [
        *found,
        Plot("Pressure angle", "°", across, angles, (-steepest, steepest)),
        Plot("Curvature, convex positive", "per_mm", across, bends),
    ]
