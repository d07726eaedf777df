"""DXF at 1:1, of polylines and circles only."""

import io
import re
from collections.abc import Mapping, Sequence

import numpy as np
from ezdxf.entities import Polyline
from ezdxf.layouts import VirtualLayout
from ezdxf.lldxf.tagwriter import TagWriter

from mechcad.export.dxf_frame import FIRST_HANDLE, frame
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array
from mechcad.model.units import INCHES, Units

Layers = Mapping[str, Sequence[Contour | Array]]


def dxf(layers: Layers, units: Units, version: str = "R2000") -> bytes:
    """Contours, or curves in space as rows of x, y and z, given in millimetres, on named layers."""
    space, points, used = VirtualLayout(), [], []
    for number, (name, contours) in enumerate(layers.items()):
        layer = re.sub(r'[<>/\\":;?*|=`,\s\x00-\x1f]', "_", name)[:200]
        used += [(number, layer)] if contours else []
        for contour in contours:
            if isinstance(contour, Contour):
                _add(space, contour.placed(1 / units.millimetres), layer, version)
                points.append(xy(contour.flattened(0.01)))
            else:
                _add_in_space(space, contour / units.millimetres, layer)
                points.append(contour[:, :2])
    corners = np.concatenate(points or [np.eye(2)]) / units.millimetres
    rest, text, count = frame(version, 1 if units == INCHES else 4, tuple(used)), io.StringIO(), 0
    writer = TagWriter(text, rest.acad_version)
    for entity in space:
        if isinstance(entity, Polyline):
            entity.new_seqend()
        for each in (entity, *(entity.all_sub_entities() if isinstance(entity, Polyline) else ())):
            each.dxf.handle, each.dxf.owner = f"{FIRST_HANDLE + count:X}", rest.owner
            count += 1
        entity.export_dxf(writer)
    return rest.around(text.getvalue(), count, corners.min(axis=0), corners.max(axis=0))


def _add_in_space(space: VirtualLayout, points: Array, layer: str) -> None:
    closed = bool(abs(points[-1] - points[0]).max() < 1e-8)
    rows = points[: len(points) - closed].round(9) + 0
    space.add_polyline3d(rows.tolist(), close=closed, dxfattribs={"layer": layer})


def _add(space: VirtualLayout, contour: Contour, layer: str, version: str) -> None:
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
