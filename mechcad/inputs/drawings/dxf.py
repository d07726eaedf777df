"""The curves in a DXF drawing's model space, from R12 on, as text or binary."""

from __future__ import annotations

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import filemanagement, recover
from ezdxf.document import Drawing
from ezdxf.math import Matrix44, Vec3

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Jet
from mechcad.inputs.drawings.edges import Affine, Edges
from mechcad.inputs.drawings.sketch import DrawingEntity, Sketch
from mechcad.inputs.smoothing.spline import as_function
from mechcad.inputs.text import decoded

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its remarks on a file's tables concern no outline

_UNITS = {
    1: ("inches", 25.4), 2: ("feet", 304.8), 3: ("miles", 1_609_344.0), 4: ("millimetres", 1.0),
    5: ("centimetres", 10.0), 6: ("metres", 1e3), 7: ("kilometres", 1e6), 8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254), 10: ("yards", 914.4), 13: ("micrometres", 1e-3), 14: ("decimetres", 100.0),
}  # fmt: skip
_CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
_SHAPES = ("REGION", "3DSOLID", "BODY", "MESH", "3DFACE", "ACAD_PROXY_ENTITY", "IMAGE")
_DASHED = re.compile("center|centre|dash|dot|hidden|phantom|divide|border|acad_iso", re.IGNORECASE)


@dataclass(frozen=True)
class _BlockContext:
    """What a block's entities take from the references round them."""

    matrix: Matrix44
    layers: tuple[str, ...] = ()
    hidden: bool = False
    linetype: str = ""
    depth: int = 0


def read_dxf(path: Path, data: bytes, key: str) -> Sketch:
    sketch = Sketch(path.name, key)
    sketch.expect(len(re.findall(rb"\n(?:LINE|ARC|VERTEX|SPLINE|LWPOLYLINE)\r?\n", data)))
    try:
        drawing = _loaded(path, data)
        if drawing.units in _UNITS:
            sketch.unit_name, sketch.unit = _UNITS[drawing.units]
        _add_all(drawing.modelspace(), _BlockContext(Matrix44()), drawing, sketch)
        if not sketch.strokes:
            sketch.skipped += _stand_ins(drawing)
    except DesignError:
        raise
    except Exception as error:  # a damaged file fails in as many ways as it has kinds of entity
        raise sketch.error(f"is damaged, or is not a DXF drawing ({str(error)[:100].strip()})") from None
    return sketch


def _stand_ins(drawing: Drawing) -> Counter[str]:
    """What may look like an outline on the screen, in a drawing that has none."""
    sheets = [layout for layout in drawing.layouts if layout.is_any_paperspace]
    outside = sum(len(layout.query(" ".join(_CURVES))) for layout in sheets)
    return Counter({"hatches": len(drawing.modelspace().query("HATCH")), "curves outside model space": outside})


def _loaded(path: Path, data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return filemanagement.readfile(path)
    if data.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")) or b"\n" not in data or b"\0" in data[:99]:
        data = decoded(data, path.name).encode()
    # The recovering reader would take what is left of a file that was cut short, and give its bore for its outline.
    if not re.search(rb"\n\s*0\s*\nENDSEC", data[max(data.rfind(b"\nENTITIES"), 0) :]):
        raise ValueError("its list of entities has no end")
    return recover.read(io.BytesIO(data.lstrip().replace(b"\r\r\n", b"\n")))[0]


def _add_all(entities: Iterable[Any], place: _BlockContext, drawing: Drawing, sketch: Sketch) -> None:
    for entity in entities:
        sketch.count(1, place.depth)
        kind = entity.dxftype()
        if kind in _SHAPES:
            sketch.skipped[f"{kind} entities"] += 1
        elif kind == "INSERT":
            own, block = _inherited(entity, place, drawing), entity.block()
            sketch.count(entity.mcount)
            for copy in (entity.multi_insert() if entity.mcount > 1 else [entity]) if block is not None else ():
                inside = replace(own, matrix=copy.matrix44() @ place.matrix, depth=place.depth + 1)
                _add_all(block, inside, drawing, sketch)
        elif kind in _CURVES:
            _add(entity, _inherited(entity, place, drawing), sketch)


def _inherited(entity: Any, place: _BlockContext, drawing: Drawing) -> _BlockContext:
    name = entity.dxf.layer if entity.dxf.layer != "0" or not place.layers else place.layers[-1]
    layer = drawing.layers.get(name) if name in drawing.layers else None
    off = name.lower() == "defpoints" or (layer is not None and (layer.is_off() or layer.is_frozen()))
    own = entity.dxf.linetype.upper()
    linetype = {"BYLAYER": layer.dxf.linetype if layer is not None else "", "BYBLOCK": place.linetype}.get(own, own)
    hidden = place.hidden or off or bool(entity.dxf.invisible)
    return _BlockContext(place.matrix, (*place.layers, name), hidden, linetype, place.depth)


def _add(entity: Any, place: _BlockContext, sketch: Sketch) -> None:
    """An entity with a plane of its own is drawn there and then placed; any other's points are placed first."""
    kind, matrix = entity.dxftype(), place.matrix
    if kind in ("ARC", "CIRCLE", "LWPOLYLINE") or (kind == "POLYLINE" and entity.is_2d_polyline):
        height = entity.dxf.center.z if kind in ("ARC", "CIRCLE") else entity.dxf.elevation
        ocs = entity.ocs()
        x, y = matrix.transform_directions([ocs.to_wcs((1, 0, 0)), ocs.to_wcs((0, 1, 0))])
        origin = matrix.transform(ocs.to_wcs((0, 0, height.z if isinstance(height, Vec3) else height)))
        edges = _in_own_plane(entity).mapped(Affine.of_axes(*_flat([x, y, origin]))) if _level([x, y]) else None
    elif kind == "ELLIPSE":
        axes = list(matrix.transform_directions([entity.dxf.major_axis, entity.minor_axis]))
        center, major, minor = _flat([matrix.transform(entity.dxf.center), *axes])
        start = entity.dxf.start_param
        edges = Edges.conic(center, major, minor, start, _sweep(start, entity.dxf.end_param)) if _level(axes) else None
    else:
        points = list(matrix.transform_vertices(_points(entity)))
        level = len(points) > 1 and _level([point - points[0] for point in points])
        edges = (
            None
            if not level
            else _spline(entity, _flat(points), matrix)
            if kind == "SPLINE"
            else Edges.polyline(_flat(points))
        )
    if edges is not None:
        sketch.add(DrawingEntity(edges, place.layers, place.hidden, bool(_DASHED.search(place.linetype))))
    elif not place.hidden:
        sketch.skipped["curves that do not lie flat in the xy plane"] += 1


def _flat(points: Iterable[Vec3]) -> Array:
    return np.array([complex(point.x, point.y) for point in points])


def _level(directions: list[Vec3]) -> bool:
    return bool(max(abs(each.z) for each in directions) <= 1e-3 * max(each.magnitude for each in directions))


def _sweep(start: float, end: float) -> float:
    """Anticlockwise. Ends that differ by a whole turn, however coarsely pi was written, make one."""
    sweep = (end - start) % (2 * np.pi)
    whole = abs(end - start) > 6 and min(sweep, 2 * np.pi - sweep) < 1e-4
    return 2 * np.pi if whole else sweep


def _in_own_plane(entity: Any) -> Edges:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind in ("ARC", "CIRCLE"):
        start, end = np.radians([dxf.start_angle, dxf.end_angle] if kind == "ARC" else [0, 360])
        return Edges.conic(complex(*dxf.center.vec2), abs(dxf.radius), 1j * abs(dxf.radius), start, _sweep(start, end))
    if kind == "LWPOLYLINE":
        rows = np.array(entity.lwpoints.values, float).reshape(-1, 5)[:, [0, 1, 4]]
    else:
        rows = np.array([(*each.dxf.location.vec2, each.dxf.bulge) for each in _vertices(entity)]).reshape(-1, 3)
    rows = np.concatenate([rows, rows[:1]]) if entity.is_closed else rows
    return Edges.polyline(rows[:, 0] + 1j * rows[:, 1], rows[:, 2])


def _vertices(polyline: Any) -> list[Any]:
    """Without the frame that a spline-fit polyline was made from."""
    return [vertex for vertex in polyline.vertices if not vertex.dxf.flags & 16]


def _points(entity: Any) -> list[Vec3]:
    if entity.dxftype() == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if entity.dxftype() == "SPLINE":
        return list(map(Vec3, entity.control_points if entity.control_point_count() else entity.fit_points))
    points = [vertex.dxf.location for vertex in _vertices(entity)] if entity.is_3d_polyline else []
    return points + points[:1] if entity.is_closed else points


def _spline(entity: Any, points: Array, matrix: Matrix44) -> Edges:
    from scipy.interpolate import BSpline, CubicSpline

    if not entity.control_point_count() and entity.closed and not entity.dxf.hasattr("start_tangent"):
        loop = np.append(points[np.abs(points - np.roll(points, -1)) > 0], points[0])
        knots = np.append(0, np.cumsum(abs(np.diff(loop))))
        return Edges.following(as_function(CubicSpline(knots, loop, bc_type="periodic")), knots)
    tool = entity.construction_tool()
    knots, poles = np.array(tool.knots()), _flat(matrix.transform_vertices(tool.control_points))
    # A pole that doubles its neighbour would leave the curve without a direction there.
    for end, handle, beyond in ((0, 1, 2), (-1, -2, -3)) if len(poles) > 2 else ():
        poles[handle] += 1e-4 * (poles[beyond] - poles[end]) * (poles[handle] == poles[end])
    weights = np.array(tool.weights() or np.ones(len(poles)))
    top, bottom = (as_function(BSpline(knots, each, tool.degree)) for each in (poles * weights, weights))

    def rational(t: Array, order: int) -> Jet:
        return top(t, order) / bottom(t, order) if np.ptp(weights) else top(t, order) / weights[0]

    return Edges.following(rational, np.unique(knots[tool.degree : len(knots) - tool.degree]))
