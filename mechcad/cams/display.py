"""A cam's figures, columns and plots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.contact import Drive
from mechcad.cams.follower import Swing
from mechcad.cams.measures import Measures
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import grid
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure, point_columns

_RATES = ("lift", "velocity", "acceleration", "jerk")


@dataclass(frozen=True)
class Scale:
    """How the lift and its rates are stated: per second at `rpm`, or without one per radian of the cam."""

    swings: bool
    rpm: float | None

    @classmethod
    def of(cls, drive: Drive, rpm: float | None) -> Scale:
        return cls(isinstance(drive.guide, Swing), rpm)

    def unit(self, order: int) -> str:
        per = f"_{'s' if self.rpm else 'rad'}{order if order > 1 else ''}" if order else ""
        return ("deg" if self.swings else "mm") + per

    def factor(self, order: int) -> float:
        return float((180 / np.pi if self.swings else 1) * (self.rpm * np.pi / 30 if self.rpm else 1) ** order)

    def figures(self, measures: Measures) -> dict[str, Figure]:
        """A rate has no peak if the one below it jumps."""
        figures: dict[str, Figure] = {f"stroke_{self.unit(0)}": measures.peaks[0] * self.factor(0)}
        for order in (1, 2, 3):
            peak = np.inf if any(measures.jumps[:order]) else measures.peaks[order]
            figures[f"max_{_RATES[order]}_{self.unit(order)}"] = peak * self.factor(order)
        return figures

    def columns(self, lift: Jet) -> dict[str, Array]:
        return {f"{name}_{self.unit(order)}": lift.d(order) * self.factor(order) for order, name in enumerate(_RATES)}

    def plots(self, inputs: Array, lift: Jet) -> list[Plot]:
        signs = str.maketrans({"_": "/", "2": "²", "3": "³"})
        return [
            Plot(name.capitalize(), self.unit(order).translate(signs).replace("deg", "°"), inputs, {name: values})
            for order, (name, values) in enumerate(zip(_RATES, self.columns(lift).values(), strict=True))
        ]


def cam_figures(drive: Drive, measures: Measures, scale: Scale) -> dict[str, Figure]:
    figures: dict[str, Figure] = {
        "base_radius_mm": measures.base_radius,
        "outer_radius_mm": measures.outer_radius,
        **scale.figures(measures),
        "max_pressure_angle_deg": np.degrees(measures.pressure_angle.value),
        "min_curvature_radius_mm": measures.radius.value,
        "min_hollow_radius_mm": measures.hollow.value,
    }
    if drive.guide.flat:
        figures["face_width_mm"] = measures.face[1] - measures.face[0]
    figures["rest_angle_deg" if scale.swings else "rest_height_mm"] = drive.rest * scale.factor(0)
    return figures


def cam_columns(drive: Drive, scale: Scale, samples: int) -> dict[str, Array]:
    inputs = np.arange(samples + 1) * 360 / samples
    angles = np.radians(inputs)
    lift = drive.lift(angles, 3)
    touch = drive.contact(angles, lift)
    return {
        "input_deg": inputs,
        **scale.columns(lift),
        "pressure_angle_deg": np.degrees(touch.pressure_angle),
        "curvature_radius_mm": np.where(np.isfinite(touch.hollow), -touch.hollow, touch.radius),
        **point_columns("contact", touch.point),
        **point_columns("surface", touch.point * np.exp(-1j * drive.sense * angles)),
    }


def cam_plots(drive: Drive, scale: Scale, pressure_angle_limit: float) -> list[Plot]:
    angles = grid(drive.lift.breaks, 720)
    inputs, lift = np.degrees(angles), drive.lift(angles, 3)
    inputs[[0, -1]] = 0, 360
    touch = drive.contact(angles, lift)
    bend = 1 / touch.radius - 1 / touch.hollow
    pressure = np.degrees(touch.pressure_angle).round(9)
    return [
        *scale.plots(inputs, lift),
        Plot(
            "Pressure angle", "°", inputs, {"pressure angle": pressure}, (-pressure_angle_limit, pressure_angle_limit)
        ),
        Plot("Curvature at the contact, convex positive", "per_mm", inputs, {"curvature": bend.round(9)}),
    ]
