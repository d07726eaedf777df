"""A curve from a file: a drawing's outline, or a table of points."""

from pathlib import Path
from typing import Literal

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry import shapes
from mechcad.geometry.contour import Contour
from mechcad.geometry.curve import Curve
from mechcad.inputs.tables import read_pairs
from mechcad.model.context import Context
from mechcad.model.spec import Spec


class FileCurve(Spec):
    """The largest outline of a drawing, or the smooth curve through a table of points."""

    type: Literal["file"] = "file"
    file: str
    """The file, relative to the design file."""
    layer: str | None = None
    """Look only on this layer of a drawing."""

    def curve(self, context: Context, key: str) -> Curve:
        key = f"{key}.file"
        path = context.file(self.file, key)
        if path.suffix.lower() == ".dxf":
            return _largest_outline(path, self.layer, key).curve()
        points = read_pairs(path, key) @ [1, 1j] * context.units.millimetres
        points = points[np.append(True, np.diff(points) != 0)]
        closed = abs(points[-1] - points[0]) <= 2 * abs(np.diff(points)).max()
        return shapes.through(points[:-1] if points[-1] == points[0] else points, closed=closed)


def _largest_outline(path: Path, layer: str | None, key: str) -> Contour:
    from ezdxf.entities import Circle, LWPolyline
    from ezdxf.filemanagement import readfile
    from ezdxf.lldxf.const import DXFError

    try:
        drawing = readfile(path)
    except (OSError, DXFError) as error:
        raise DesignError(f"{path.name} is not a DXF drawing: {error}", key) from None
    outlines = []
    for entity in drawing.modelspace():
        if layer not in (None, entity.dxf.layer):
            continue
        if isinstance(entity, LWPolyline) and entity.closed:
            rows = np.array(entity.get_points("xyb"))
            outlines.append(Contour(rows[:, :2] @ [1, 1j], rows[:, 2]))
        elif type(entity) is Circle:
            outlines.append(Contour.circle(entity.dxf.radius, complex(*entity.dxf.center.vec2)))
    if not outlines:
        raise DesignError(f"{path.name} has no closed polyline or circle", key)
    return max(outlines, key=lambda outline: abs(outline.area)).placed(25.4 if drawing.units == 1 else 1)
