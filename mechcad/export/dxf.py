"""DXF at 1:1, of polylines and circles only."""

import io
import re
from collections.abc import Mapping, Sequence

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.filemanagement import new
from ezdxf.layouts import Modelspace

from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array
from mechcad.model.units import INCHES, Units

Layers = Mapping[str, Sequence[Contour | Array]]

_COLOURS = {"CUT": 7, "ENGRAVE": 5}
_OTHER_COLOURS = (8, 1, 3, 5, 6, 4, 30)


def dxf(layers: Layers, units: Units, version: str = "R2000") -> bytes:
    """Contours, or curves in space as rows of x, y and z, given in millimetres, on named layers."""
    fixed = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True  # no dates or GUIDs
    try:
        drawing = _drawing(layers, units, version)
        text = io.StringIO()
        drawing.write(text)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = fixed
    return drawing.encode(text.getvalue())


def _drawing(layers: Layers, units: Units, version: str) -> Drawing:
    drawing = new(version, units=0 if version == "R12" else 1 if units == INCHES else 4)
    space, points = drawing.modelspace(), []
    for number, (name, contours) in enumerate(layers.items()):
        layer = re.sub(r'[<>/\\":;?*|=`,\s\x00-\x1f]', "_", name)[:200]
        if contours and layer not in drawing.layers:
            drawing.layers.add(layer, color=_COLOURS.get(layer, _OTHER_COLOURS[number % len(_OTHER_COLOURS)]))
        for contour in contours:
            if isinstance(contour, Contour):
                _add(space, contour.placed(1 / units.millimetres), layer, version)
                points.append(xy(contour.flattened(0.01)) / units.millimetres)
            else:
                _add_in_space(space, contour / units.millimetres, layer)
                points.append(contour[:, :2] / units.millimetres)
    if points:
        low, high = np.concatenate(points).min(axis=0).round(6), np.concatenate(points).max(axis=0).round(6)
        space.reset_extents((*low.tolist(), 0), (*high.tolist(), 0))
        drawing.set_modelspace_vport(1.1 * float((high - low).max()), ((low + high) / 2).tolist())
    # ezdxf registers the classes in use from a set, whose order differs from one run to the next.
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    return drawing


def _add_in_space(space: Modelspace, points: Array, layer: str) -> None:
    closed = bool(abs(points[-1] - points[0]).max() < 1e-8)
    rows = points[: len(points) - closed].round(9) + 0
    space.add_polyline3d(rows.tolist(), close=closed, dxfattribs={"layer": layer})


def _add(space: Modelspace, contour: Contour, layer: str, version: str) -> None:
    attributes = {"layer": layer}
    if circle := contour.as_circle():
        center, radius = circle
        space.add_circle((round(center.real, 7) + 0, round(center.imag, 7) + 0), round(radius, 8), attributes)
        return
    rows = np.zeros((len(contour), 5))
    rows[:, :2], rows[:, 4] = xy(contour.points).round(9) + 0, contour.bulges.round(12) + 0
    if version == "R12":
        space.add_polyline2d(rows[:, [0, 1, 4]].tolist(), "xyb", close=contour.closed, dxfattribs=attributes)
    else:
        # Appending the points one by one would take time that grows with the square of their number.
        space.add_lwpolyline([], close=contour.closed, dxfattribs=attributes).lwpoints.extend(rows)
