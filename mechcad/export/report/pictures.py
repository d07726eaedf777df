"""Still pictures of parts and drawings."""

from collections.abc import Sequence
from dataclasses import dataclass

from mechcad.errors import GeometryError
from mechcad.export.svg import layer_colour, path_data, view_box
from mechcad.geometry.contour import Contour
from mechcad.model.part import Part
from mechcad.model.scene import Drawing
from mechcad.model.units import Units


@dataclass(frozen=True)
class Stroke:
    name: str
    colour: str
    path: str
    fill: str = "none"


@dataclass(frozen=True)
class Picture:
    """A part as it is cut, or curves on layers. A part that is not flat has no strokes."""

    name: str
    caption: str = ""
    view: str = ""
    strokes: tuple[Stroke, ...] = ()


def part_picture(part: Part, units: Units) -> Picture:
    count = f"{part.quantity} off"
    try:
        contours = part.contours
    except GeometryError:
        contours = ()
    if not contours:
        return Picture(part.name, count)
    width, height, thickness = (units.length(side) for side in (*view_box(contours, 0)[2:], part.thickness))
    strokes = (
        Stroke("cut", "#1d2733", path_data(contours, 4), fill="#e8edf3"),
        Stroke("marks", "#2b6cb0", path_data(part.marks, 4)),
    )
    return Picture(part.name, f"{count}, {width.split()[0]} × {height}, {thickness} thick", _view(contours), strokes)


def drawing_picture(drawing: Drawing) -> Picture:
    strokes = tuple(
        Stroke(name, layer_colour(name, number), path_data(layer, 3))
        for number, (name, layer) in enumerate(drawing.layers.items())
        if layer
    )
    return Picture(drawing.name, "", _view([each for layer in drawing.layers.values() for each in layer]), strokes)


def _view(contours: Sequence[Contour]) -> str:
    return " ".join(map(str, view_box(contours, max(view_box(contours, 0)[2:]) / 25)))
