"""The report's plots: matplotlib's SVG, and the values that the page shows beside it as the slider moves."""

import io
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechcad.export.formatting import number_text
from mechcad.geometry.jet import Array
from mechcad.model.body import COLOURS
from mechcad.model.input import Input
from mechcad.model.quantity import Plot
from mechcad.model.units import Units, unit_sign

FRAME = {"left": 0.17, "bottom": 0.12, "width": 0.79, "height": 0.81}
"""Where the axes lie, in fractions of the picture. It is fixed, so that the page can put a cursor over them."""

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mechcad",
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "axes.edgecolor": "#b9c0c8",
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "grid.color": "#e9ecef",
    **{f"{axis}tick.color": "#55606c" for axis in "xy"},
    "xtick.bottom": False,
    "ytick.left": False,
}
_CONSTANT = 1e-7  # a series that varies by less than this fraction of its size varies only by rounding
_END_MARGIN = 1e-5  # as a fraction of the range: a plot's samples may stop just short of the motion's ends
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class ChartLine:
    """`readings` are its values at the frames of the moving picture, with spaces between them."""

    name: str
    colour: str
    readings: str


@dataclass(frozen=True)
class Chart:
    """The axes run from the input `start` to `end`."""

    title: str
    unit: str
    input_label: str
    svg: Markup
    start: float
    end: float
    lines: list[ChartLine]
    limits: list[str]


def charts(plots: Sequence[Plot], input: Input, units: Units, frames: Sequence[float]) -> list[Chart]:
    """The plots that have something to show, in the design's units, as `frames` are."""
    unit, factor = units.named(input.unit)
    label = f"{input.label} ({unit_sign(unit)})"
    shown = [plot for plot in plots if any(np.isfinite(plot.inputs + each).any() for each in plot.series.values())]
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()  # whatever style a notebook has chosen
        matplotlib.rcParams.update(_STYLE)
        return [_chart(_converted(plot, units, factor), label, unit, np.array(frames)) for plot in shown]


def _converted(plot: Plot, units: Units, input_factor: float) -> Plot:
    """In the design's units, with its inputs rising."""
    unit, factor = units.named(plot.unit)
    order = np.argsort(plot.inputs, kind="stable")
    return replace(
        plot,
        unit=unit_sign(unit),
        inputs=plot.inputs[order] * input_factor,
        series={name: np.where(np.isfinite(each), each * factor, np.nan)[order] for name, each in plot.series.items()},
        limits=tuple(limit * factor for limit in plot.limits if np.isfinite(limit)),
        view=plot.view and (plot.view[0] * factor, plot.view[1] * factor),
    )


@cache
def _axes() -> Axes:
    """Every plot is drawn on these, because making axes and their ticks costs far more than drawing them."""
    figure = Figure(figsize=(4, 2), frameon=False)
    axes = figure.add_axes((FRAME["left"], FRAME["bottom"], FRAME["width"], FRAME["height"]))
    # Left to themselves, the title and the labels would measure every tick to find their places.
    axes.set_title("", y=1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)
    return axes


def _chart(plot: Plot, input_label: str, input_unit: str, frames: Array) -> Chart:
    axes = _axes()
    lines = []
    for old in list(axes.lines):
        old.remove()
    start, end = _span(plot.inputs, margin=_END_MARGIN)
    low, high = plot.view or _span(np.concatenate([*plot.series.values(), plot.limits]), margin=0.06)
    for (name, values), colour in zip(plot.series.items(), cycle(COLOURS)):
        axes.plot(plot.inputs, values, color=colour, linewidth=1.4, scalex=False, scaley=False)
        readings = np.where((frames >= start) & (frames <= end), np.interp(frames, plot.inputs, values), np.nan)
        lines.append(ChartLine(name, colour, _listed(readings, high - low)))
    for limit in plot.limits:
        axes.axhline(limit, color="#b3261e", linewidth=0.9, linestyle="--")
    axes.set_xlim(start, end)
    axes.set_ylim(low, high)
    axes.xaxis.set_major_locator(_locator(input_unit == "deg" and end - start >= 90))
    axes.yaxis.set_major_locator(_locator(plot.unit == "°" and high - low >= 120))
    limits = [number_text(float(f"{limit:.4g}")) for limit in plot.limits]
    return Chart(plot.title, plot.unit, input_label, inline_svg(axes.figure.figure), start, end, lines, limits)


def _span(values: Array, margin: float) -> tuple[float, float]:
    """A constant gets room round it, so that its rounding errors are not magnified into a curve."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if high - low <= _CONSTANT * max(1.0, abs(high)):
        room = abs(high) / 10 if abs(high) > _CONSTANT else 1.0
        return low - room, high + room
    return low - margin * (high - low), high + margin * (high - low)


def _locator(is_wide_angle: bool) -> MaxNLocator:
    return MaxNLocator(9, steps=[1.5, 3, 4.5, 6, 9]) if is_wide_angle else MaxNLocator(6, steps=[1, 2, 2.5, 5])


def _listed(readings: Array, span: float) -> str:
    """To a thousandth of the plot's span or finer, which is what interpolating between its points bears."""
    decimals = int(np.clip(3 - np.floor(np.log10(abs(span))), 0, 12))
    return " ".join(f"{each:z.{decimals}f}" for each in readings.tolist()).replace("nan", "none")


def inline_svg(figure: Figure) -> Markup:
    """A figure to put in a page beside others: without its style sheet, which would leak, or its groups' ids."""
    text, undated = io.StringIO(), dict.fromkeys(["Date", "Creator", "Format", "Type"])
    FigureCanvasSVG(figure).print_svg(text, metadata=undated)  # type: ignore[no-untyped-call]
    body = text.getvalue()[text.getvalue().index("<svg") :]
    return Markup(re.sub(r'(?s)<style.*?</style>| xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"|\n *(?=<)', "", body))
