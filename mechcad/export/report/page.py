"""Fills in the report's page."""

import re
from functools import cache
from pathlib import Path

import jinja2

from mechcad import __version__
from mechcad.export.formatting import figure_rows, verdict, worst_first
from mechcad.export.report.animation import animation
from mechcad.export.report.pictures import drawing_picture, part_picture
from mechcad.export.report.plots import FRAME, charts
from mechcad.export.report.tables import short_tables
from mechcad.model.result import Result
from mechcad.model.scene import Scene
from mechcad.model.toml_text import toml_text


@cache
def environment() -> jinja2.Environment:
    """Templates in this folder, with every value escaped."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    return jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )


def report_html(result: Result) -> str:
    solution, units, page = result.solution, result.units, environment().get_template("page.html")
    scene = solution.scene or Scene(())
    moving = animation(scene, units) if solution.scene else None
    return page.render(
        design=result.design,
        units=units,
        version=__version__,
        verdict=verdict(result),
        figures=figure_rows(result),
        checks=worst_first(result.checks),
        animation=moving,
        legend=_legend(scene),
        charts=charts(solution.plots, scene, units, moving.data["inputs"] if moving else []),
        frame=FRAME,
        parts=[part_picture(part, units) for part in result.parts.values()],
        drawings=[drawing_picture(drawing, units) for drawing in solution.drawings if any(drawing.layers.values())],
        tables=short_tables(result),
        source=_source(result),
    )


def _legend(scene: Scene) -> dict[str, list[str]]:
    """What each colour stands for. A part that is used many times is named once."""
    names: dict[str, dict[str, None]] = {}
    for body in scene.bodies:
        names.setdefault(body.colour, {})[body.part.name if body.part else body.name] = None
    return {colour: list(each) for colour, each in names.items()}


def _source(result: Result) -> str:
    """The design as TOML, with each list of numbers on one line."""
    text = toml_text(result.design._in_full())
    return re.sub(r"\[\n((?: +[-+.e\d]+,\n)+) *\]", lambda found: f"[{' '.join(found[1].split())[:-1]}]", text)
