"""The report's plots, as inline SVG."""

import io
import re
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechcad.model.scene import COLOURS, Plot
from mechcad.model.units import Units

_LEFT, _RIGHT = 0.14, 0.97
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mechcad",
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a929b",
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e9ed",
    "xtick.color": "#55606c",
    "ytick.color": "#55606c",
    "axes.labelcolor": "#55606c",
}


@dataclass(frozen=True)
class Chart:
    """The inputs from `start` to `end` lie between the shares `left` and `right` of the picture's width."""

    title: str
    svg: Markup
    start: float
    end: float
    left: float = _LEFT
    right: float = _RIGHT


def plot_svg(plot: Plot, units: Units, axis: str, axis_factor: float, number: int) -> Chart:
    unit, factor = units.named(plot.unit)
    unit = unit.replace("per_", "1/")
    inputs = plot.inputs * axis_factor
    start, end = float(inputs.min()), float(inputs.max())
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(4.8, 2.5))
        axes = figure.add_axes((_LEFT, 0.18, _RIGHT - _LEFT, 0.75))
        lines = [
            axes.plot(
                inputs,
                np.where(np.isfinite(values), values * factor, np.nan),
                color=COLOURS[k % len(COLOURS)],
                linewidth=1.5,
            )[0]
            for k, values in enumerate(plot.series.values())
        ]
        for limit in plot.limits:
            axes.axhline(limit * factor, color="#c0392b", linewidth=0.9, linestyle="--")
        if plot.view:
            axes.set_ylim(plot.view[0] * factor, plot.view[1] * factor)
        axes.set_xlim(start, end)
        axes.set_xlabel(axis)
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 1.5, 3, 4.5, 9, 10] if "°" in axis else [1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        if len(lines) > 1:
            axes.legend(
                lines, list(plot.series), fontsize=8, framealpha=0.85, edgecolor="none", ncols=1 + len(lines) // 5
            )
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    body = text.getvalue()[text.getvalue().index("<svg") :]
    # Several plots share one page, so their ids must differ and their style sheet must not leak.
    body = re.sub(r"<style.*?</style>| xmlns(:xlink)?=\"[^\"]*\"", "", body, flags=re.DOTALL)
    body = re.sub(r'( id="|href="#|url\(#)', rf"\1plot{number}-", body)
    return Chart(f"{plot.title} ({unit})" if unit else plot.title, Markup(body), start, end)
