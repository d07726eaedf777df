"""Fills in the report's page."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
import tomli_w

from mechcad import __version__
from mechcad.errors import GeometryError
from mechcad.export.labels import figure_rows, unit_sign, verdict
from mechcad.export.report.plots import plot_svg
from mechcad.export.report.stage import stage
from mechcad.export.svg import layer_colour, path_data, view_box
from mechcad.model.part import Part
from mechcad.model.result import Result
from mechcad.model.scene import Drawing


@dataclass(frozen=True)
class Picture:
    """A still drawing: a part as it is cut, or curves on layers. Each stroke is a name, a colour and a path."""

    name: str
    caption: str
    view: str = ""
    strokes: tuple[tuple[str, str, str], ...] = ()


@cache
def environment() -> jinja2.Environment:
    """Templates in this folder, with every value escaped."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    return jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )


def report_html(result: Result) -> str:
    solution, units = result.solution, result.units
    unit, factor = units.named(solution.scene.unit if solution.scene else "deg")
    axis = f"{solution.scene.label if solution.scene else 'Input'} ({unit_sign(unit)})"
    return (
        environment()
        .get_template("page.html")
        .render(
            design=result.design,
            version=__version__,
            verdict=verdict(result),
            figures=figure_rows(result),
            checks=sorted(result.checks, key=lambda check: ("fail", "warn", "pass").index(check.status)),
            stage=stage(solution.scene, units) if solution.scene else None,
            plots=[plot_svg(plot, units, axis, factor, number) for number, plot in enumerate(solution.plots)],
            parts=[part_picture(part, result) for part in result.parts.values()],
            drawings=[_drawing_picture(drawing) for drawing in solution.drawings if any(drawing.layers.values())],
            source=tomli_w.dumps(result.design._in_full()),
        )
    )


def part_picture(part: Part, result: Result) -> Picture:
    count = f"{part.quantity} off"
    try:
        contours = part.contours
    except GeometryError:
        contours = ()
    if not contours:
        return Picture(part.name, count)
    _, _, width, height = view_box(contours, 0)
    size = " × ".join(result.units.length(side) for side in (width, height, part.thickness))
    strokes = (("cut", "#1d2733", path_data(contours, 4)), ("mark", "#2b6cb0", path_data(part.marks, 4)))
    return Picture(
        part.name, f"{count}, {size}", " ".join(map(str, view_box(contours, max(width, height) / 25))), strokes
    )


def _drawing_picture(drawing: Drawing) -> Picture:
    contours = [contour for layer in drawing.layers.values() for contour in layer]
    view = view_box(contours, max(view_box(contours, 0)[2:]) / 25)
    strokes = tuple(
        (name, layer_colour(name, number), path_data(layer, 3))
        for number, (name, layer) in enumerate(drawing.layers.items())
        if layer
    )
    return Picture(drawing.name, "", " ".join(map(str, view)), strokes)
