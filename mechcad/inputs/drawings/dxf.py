"""Reads the curves in the model space of a DXF drawing, from R12 on, as text or binary."""

from __future__ import annotations

import io
import logging
import re
import sys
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
from mechcad.geometry.periodic import TURN
from mechcad.geometry.shapes import chord_lengths
from mechcad.inputs.drawings.edges import Affine, Edges, extend_retracted_handles
from mechcad.inputs.drawings.sketch import DrawingEntity, Sketch
from mechcad.inputs.smoothing.spline import wrap_spline
from mechcad.inputs.text import decode_text

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its log is about a file's tables, not its curves

_INSUNITS = {
    1: ("inches", 25.4), 2: ("feet", 304.8), 3: ("miles", 1_609_344.0), 4: ("millimetres", 1.0),
    5: ("centimetres", 10.0), 6: ("metres", 1e3), 7: ("kilometres", 1e6), 8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254), 10: ("yards", 914.4), 13: ("micrometres", 1e-3), 14: ("decimetres", 100.0),
}  # fmt: skip
_CURVE_TYPES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
_UNREADABLE_TYPES = ("REGION", "3DSOLID", "BODY", "MESH", "3DFACE", "ACAD_PROXY_ENTITY", "IMAGE")
_DASHED_LINETYPE = re.compile("center|centre|dash|dot|hidden|phantom|divide|border|acad_iso", re.IGNORECASE)
_COUNTED_ENTITY = re.compile(rb"\n(?:LINE|ARC|VERTEX|SPLINE|LWPOLYLINE)\r?\n")
_BYTE_ORDER_MARKS = (b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")
_SPLINE_FRAME_VERTEX = 16  # a flag of a VERTEX
_MAX_TILT = 1e-3  # radians out of the xy plane, which shortens a length by less than a millionth
_WHOLE_TURN_ROUNDING = 1e-4  # radians: 2π may be written with as few as four decimals


@dataclass(frozen=True)
class _BlockContext:
    """What the entities of a block inherit from the block references round them."""

    matrix: Matrix44
    layers: tuple[str, ...] = ()
    hidden: bool = False
    linetype: str = ""
    depth: int = 0


def read_dxf(path: Path, data: bytes, key: str) -> Sketch:
    """`data` is the content of the file at `path`."""
    sketch = Sketch(path.name, key)
    sketch.check_room(len(_COUNTED_ENTITY.findall(data)))
    try:
        document = _load_document(path, data)
        if document.units in _INSUNITS:
            sketch.unit_name, sketch.stated_unit = _INSUNITS[document.units]
        _add_entities(document.modelspace(), _BlockContext(Matrix44()), document, sketch)
        if not sketch.entities:
            sketch.skipped += _count_lookalikes(document)
    except DesignError:
        raise
    except Exception as error:  # ezdxf raises errors of many classes for a damaged file
        raise sketch.error(f"is damaged, or is not a DXF drawing ({str(error)[:100].strip()})") from None
    return sketch


def _load_document(path: Path, data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return filemanagement.readfile(path)
    # A text editor may have saved it with a byte-order mark, with only carriage returns, or as UTF-16.
    if data.startswith(_BYTE_ORDER_MARKS) or b"\n" not in data or b"\0" in data[:99]:
        data = decode_text(data, path.name).encode()
    # The recovering reader would accept a file that was cut short, and its bore might be taken for its outline.
    entities_start = max(data.rfind(b"\nENTITIES"), 0)
    if not re.search(rb"\n\s*0\s*\nENDSEC", data[entities_start:]):
        raise ValueError("its list of entities has no end")
    return recover.read(io.BytesIO(data.lstrip().replace(b"\r\r\n", b"\n")))[0]


def _count_lookalikes(document: Drawing) -> Counter[str]:
    """Counts what may look like an outline on the screen, in a drawing that has none."""
    layouts = [layout for layout in document.layouts if layout.is_any_paperspace]
    on_paper = sum(len(layout.query(" ".join(_CURVE_TYPES))) for layout in layouts)
    return Counter({"hatches": len(document.modelspace().query("HATCH")), "curves outside model space": on_paper})


def _add_entities(entities: Iterable[Any], parent: _BlockContext, document: Drawing, sketch: Sketch) -> None:
    for entity in entities:
        sketch.count_items(1, parent.depth)
        entity_type = entity.dxftype()
        if entity_type in _UNREADABLE_TYPES:
            sketch.skipped[f"{entity_type} entities"] += 1
        elif entity_type == "INSERT":
            _add_block_reference(entity, _inherit_context(entity, parent, document), document, sketch)
        elif entity_type in _CURVE_TYPES:
            _add_curve(entity, _inherit_context(entity, parent, document), sketch)


def _inherit_context(entity: Any, parent: _BlockContext, document: Drawing) -> _BlockContext:
    """Resolves an entity's layer, visibility and linetype. Inside a block, layer 0 means the reference's layer."""
    name = parent.layers[-1] if entity.dxf.layer == "0" and parent.layers else entity.dxf.layer
    layer = document.layers.get(name) if name in document.layers else None
    layer_is_off = name.lower() == "defpoints" or (layer is not None and (layer.is_off() or layer.is_frozen()))
    linetype = entity.dxf.linetype.upper()
    if linetype == "BYLAYER":
        linetype = "" if layer is None else layer.dxf.linetype
    elif linetype == "BYBLOCK":
        linetype = parent.linetype
    hidden = parent.hidden or layer_is_off or bool(entity.dxf.invisible)
    return _BlockContext(parent.matrix, (*parent.layers, name), hidden, linetype, parent.depth)


def _add_block_reference(insert: Any, context: _BlockContext, document: Drawing, sketch: Sketch) -> None:
    """Adds the entities of a block, once for each copy in the reference's array."""
    block = insert.block()
    sketch.count_items(insert.mcount)
    if block is None:
        return
    copies = insert.multi_insert() if insert.mcount > 1 else [insert]
    for copy in copies:
        inside = replace(context, matrix=copy.matrix44() @ context.matrix, depth=context.depth + 1)
        _add_entities(block, inside, document, sketch)


def _add_curve(entity: Any, context: _BlockContext, sketch: Sketch) -> None:
    """Each converter gives None for a curve that is not parallel to the xy plane."""
    entity_type = entity.dxftype()
    if entity_type in ("ARC", "CIRCLE", "LWPOLYLINE") or (entity_type == "POLYLINE" and entity.is_2d_polyline):
        edges = _convert_ocs_entity(entity, context.matrix)
    elif entity_type == "ELLIPSE":
        edges = _convert_ellipse(entity, context.matrix)
    else:
        edges = _convert_wcs_entity(entity, context.matrix)
    if edges is not None:
        dashed = bool(_DASHED_LINETYPE.search(context.linetype))
        sketch.add(DrawingEntity(edges, context.layers, context.hidden, dashed))
    elif not context.hidden:
        sketch.skipped["curves that do not lie flat in the xy plane"] += 1


def _convert_ocs_entity(entity: Any, matrix: Matrix44) -> Edges | None:
    """An arc, a circle or a 2D polyline, which is drawn in its object coordinate system and then placed."""
    is_round = entity.dxftype() in ("ARC", "CIRCLE")
    elevation = entity.dxf.center if is_round else entity.dxf.elevation
    ocs = entity.ocs()
    axes = list(matrix.transform_directions([ocs.to_wcs((1, 0, 0)), ocs.to_wcs((0, 1, 0))]))
    if not _are_horizontal(axes):
        return None
    origin = matrix.transform(ocs.to_wcs((0, 0, elevation.z if isinstance(elevation, Vec3) else elevation)))
    edges = _convert_arc(entity) if is_round else _convert_2d_polyline(entity)
    return edges.transform(Affine.from_axes(*_project([*axes, origin])))


def _convert_arc(entity: Any) -> Edges:
    dxf = entity.dxf
    start, end = np.radians([dxf.start_angle, dxf.end_angle] if entity.dxftype() == "ARC" else [0, 360])
    radius = abs(dxf.radius)
    return Edges.from_ellipse(complex(*dxf.center.vec2), radius, 1j * radius, start, _measure_sweep(start, end))


def _convert_2d_polyline(entity: Any) -> Edges:
    if entity.dxftype() == "LWPOLYLINE":  # each row is x, y, two widths and the bulge
        rows = np.array(entity.lwpoints.values, float).reshape(-1, 5)[:, [0, 1, 4]]
    else:
        rows = np.array([(*each.dxf.location.vec2, each.dxf.bulge) for each in _list_vertices(entity)]).reshape(-1, 3)
    if entity.is_closed:
        rows = np.concatenate([rows, rows[:1]])
    x, y, bulges = rows.T
    return Edges.from_polyline(x + 1j * y, bulges)


def _convert_ellipse(entity: Any, matrix: Matrix44) -> Edges | None:
    axes = list(matrix.transform_directions([entity.dxf.major_axis, entity.minor_axis]))
    if not _are_horizontal(axes):
        return None
    center, major, minor = _project([matrix.transform(entity.dxf.center), *axes])
    start = entity.dxf.start_param
    return Edges.from_ellipse(center, major, minor, start, _measure_sweep(start, entity.dxf.end_param))


def _convert_wcs_entity(entity: Any, matrix: Matrix44) -> Edges | None:
    """A line, a spline or a 3D polyline, whose points are in world coordinates."""
    points = list(matrix.transform_vertices(_list_defining_points(entity)))
    if len(points) < 2 or not _are_horizontal([point - points[0] for point in points]):
        return None
    if entity.dxftype() != "SPLINE":
        return Edges.from_polyline(_project(points))
    if entity.closed and not entity.control_point_count() and not entity.dxf.hasattr("start_tangent"):
        return _interpolate_closed_spline(_project(points))
    return _convert_nurbs(entity.construction_tool(), matrix)


def _list_defining_points(entity: Any) -> list[Vec3]:
    """A POLYLINE that is a mesh has none."""
    if entity.dxftype() == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if entity.dxftype() == "SPLINE":
        return list(map(Vec3, entity.control_points if entity.control_point_count() else entity.fit_points))
    points = [vertex.dxf.location for vertex in _list_vertices(entity)] if entity.is_3d_polyline else []
    return points + points[:1] if entity.is_closed else points


def _list_vertices(polyline: Any) -> list[Any]:
    """The vertices on a polyline, without the control frame that a spline-fit one was made from."""
    return [vertex for vertex in polyline.vertices if not vertex.dxf.flags & _SPLINE_FRAME_VERTEX]


def _interpolate_closed_spline(fit_points: Array) -> Edges:
    """The periodic cubic spline through the points, with chord length as its parameter."""
    from scipy.interpolate import CubicSpline

    distinct = fit_points[abs(fit_points - np.roll(fit_points, -1)) > 0]
    loop = np.append(distinct, fit_points[0])
    knots = chord_lengths(loop)
    return Edges.from_function(wrap_spline(CubicSpline(knots, loop, bc_type="periodic")), knots)


def _convert_nurbs(spline: Any, matrix: Matrix44) -> Edges:
    """From one of ezdxf's B-splines, which may be rational."""
    from scipy.interpolate import BSpline

    knots = np.array(spline.knots())
    control_points = _project(matrix.transform_vertices(spline.control_points))
    if len(control_points) > 2:
        control_points = extend_retracted_handles(control_points, min_length=sys.float_info.min)
    weights = np.array(spline.weights() or np.ones(len(control_points)))
    numerator = wrap_spline(BSpline(knots, control_points * weights, spline.degree))
    denominator = wrap_spline(BSpline(knots, weights, spline.degree))

    def evaluate(t: Array, order: int) -> Jet:
        return numerator(t, order) / (denominator(t, order) if np.ptp(weights) else weights[0])

    return Edges.from_function(evaluate, np.unique(knots[spline.degree : len(knots) - spline.degree]))


def _project(points: Iterable[Vec3]) -> Array:
    """The points in the xy plane, as complex numbers."""
    return np.array([complex(point.x, point.y) for point in points])


def _are_horizontal(vectors: list[Vec3]) -> bool:
    return bool(max(abs(each.z) for each in vectors) <= _MAX_TILT * max(each.magnitude for each in vectors))


def _measure_sweep(start: float, end: float) -> float:
    """The anticlockwise angle from `start` to `end`. Ends that are a whole turn apart make a whole turn, and not 0."""
    sweep = (end - start) % TURN
    ends_coincide = min(sweep, TURN - sweep) < _WHOLE_TURN_ROUNDING
    return TURN if ends_coincide and abs(end - start) > np.pi else sweep
