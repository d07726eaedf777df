"""Reads the shapes of an SVG drawing, in its user coordinates but with y upward."""

from __future__ import annotations

import gzip
import io
import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import svgelements

from mechcad.errors import DesignError
from mechcad.inputs import limits
from mechcad.inputs.drawings.edges import Affine, Edges
from mechcad.inputs.drawings.sketch import DrawingEntity, Sketch
from mechcad.inputs.text import decode_text

_PIXEL = 25.4 / 96  # mm
_UNIT_SIZES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "px": _PIXEL, "": _PIXEL}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_INKSCAPE_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_IGNORED_TAGS = ("marker", "mask", "metadata", "image", "text", "flowRoot", "foreignObject")
_GZIP_SIGNATURE = b"\x1f\x8b"
_MAX_NUMBERS_PER_SEGMENT = 7  # those of an elliptical arc


def read_svg(name: str, data: bytes, key: str) -> Sketch:
    """`data` is the content of the file, which may be compressed."""
    sketch = Sketch(name, key, implied_unit=_PIXEL)
    try:
        if data.startswith(_GZIP_SIGNATURE):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES)
        root = ElementTree.fromstring(decode_text(data, name, key).lstrip())
        if _local_tag(root) != "svg":
            raise ValueError("it has no svg element")
        _count_elements(root, {element.get("id"): element for element in root.iter()}, sketch, 0)
        _remove_undrawn(root)
        _extract_units(root, sketch)
        source = io.BytesIO(ElementTree.tostring(root))
        _add_shapes(svgelements.SVG.parse(source, reify=False, on_error="raise"), (), sketch)
    except DesignError:
        raise
    except Exception as error:  # the parsers raise errors of many classes for a damaged file
        reason = str(error)[:100].strip() or "a shape's data is incomplete"
        raise sketch.error(f"is damaged, or is not an SVG drawing ({reason})") from None
    return sketch


def _local_tag(element: ElementTree.Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def _count_elements(
    element: ElementTree.Element, by_id: dict[Any, ElementTree.Element], sketch: Sketch, depth: int
) -> None:
    """Counts an element with its children and clones. Clones of clones multiply, so this is done before any is made."""
    sketch.count_items(1, depth)
    path_data = element.get("d") or element.get("points") or ""
    sketch.check_room(len(re.findall(_NUMBER, path_data)) // _MAX_NUMBERS_PER_SEGMENT)
    children = list(element)
    if _local_tag(element) == "use":
        ids = [value[1:] for name, value in element.items() if name.endswith("href")]
        children += [by_id[each] for each in ids if each in by_id]
    for child in children:
        _count_elements(child, by_id, sketch, depth + 1)


def _remove_undrawn(root: ElementTree.Element) -> None:
    """Removes the elements that are never outlines. A symbol moves into `defs`, to be drawn only where it is used."""
    for parent in list(root.iter()):
        symbols = [child for child in parent if _local_tag(child) == "symbol"]
        parent[:] = [child for child in parent if _local_tag(child) not in (*_IGNORED_TAGS, "symbol")]
        for symbol in symbols:
            symbol.tag = "svg" if symbol.get("viewBox") else "g"
            ElementTree.SubElement(parent, "defs").append(symbol)


def _extract_units(root: ElementTree.Element, sketch: Sketch) -> None:
    """Records the size of a user unit, and removes the view box, so that the shapes keep their own coordinates."""
    view_box = [float(each) for each in re.findall(_NUMBER, root.attrib.pop("viewBox", ""))]
    page = _parse_page_size(root)
    scales = [_PIXEL]
    if len(view_box) == 4 and min(view_box[2:]) > 0:
        box = {"width": view_box[2], "height": view_box[3]}
        scales = [length * _UNIT_SIZES[unit] / box[side] for side, (length, unit) in page.items()] or scales
        if root.get("preserveAspectRatio") == "none" and len(scales) == 2:
            root.set("transform", f"scale({scales[0] / min(scales)} {scales[1] / min(scales)})")
        root.attrib.update({side: str(length) for side, length in box.items()})
    sketch.implied_unit = min(scales)
    has_real_size = any(unit not in ("", "px") for _, unit in page.values())
    if has_real_size:
        sketch.stated_unit = min(scales)
        sketch.unit_name = f"its own units of {min(scales):.6g} mm"


def _parse_page_size(root: ElementTree.Element) -> dict[str, tuple[float, str]]:
    """The page's width and height, each as a number and a unit. One that is missing or relative is left out."""
    page = {}
    for side in ("width", "height"):
        found = re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", root.get(side, "").strip().lower())
        if found and found[2] in _UNIT_SIZES and float(found[1]) > 0:
            page[side] = (float(found[1]), found[2])
    return page


def _add_shapes(group: Any, parent_layers: tuple[str, ...], sketch: Sketch) -> None:
    """Any label or id, of a group or of a shape, counts as a layer."""
    for element in group:
        attributes = element.values.get("attributes", {})
        name = attributes.get(_INKSCAPE_LABEL) or attributes.get("data-name") or attributes.get("id")
        layers = (*parent_layers, name) if name else parent_layers
        if isinstance(element, svgelements.Group | svgelements.Use):
            _add_shapes(element, layers, sketch)
        elif isinstance(element, svgelements.Shape):
            matrix = element.transform
            to_y_upward = Affine.from_axes(
                complex(matrix.a, -matrix.b), complex(matrix.c, -matrix.d), complex(matrix.e, -matrix.f)
            )
            hidden = element.values.get("visibility") in ("hidden", "collapse")
            dashed = bool(re.search("[1-9]", element.values.get("stroke-dasharray", "")))
            for edges in _convert_subpaths(element):
                sketch.add(DrawingEntity(edges.transform(to_y_upward), layers, hidden, dashed))


def _convert_subpaths(shape: Any) -> Iterator[Edges]:
    pieces: list[Edges] = []
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svgelements.Move):
            yield Edges.concatenate(pieces)
            pieces = []
        elif segment.start is not None:
            pieces.append(_convert_segment(segment))
    yield Edges.concatenate(pieces)


def _convert_segment(segment: Any) -> Edges:
    if isinstance(segment, svgelements.Arc) and segment.sweep:
        return _convert_arc(segment)
    if isinstance(segment, svgelements.CubicBezier | svgelements.QuadraticBezier):
        return Edges.from_bezier(*(_to_complex(segment[k]) for k in range(len(segment))))
    return Edges.from_polyline([_to_complex(segment.start), _to_complex(segment.end)])


def _convert_arc(arc: Any) -> Edges:
    center = _to_complex(arc.center)
    major = _to_complex(arc.prx) - center
    minor_radius = abs(_to_complex(arc.pry) - center)
    local_start = (_to_complex(arc.start) - center) / major
    eccentric_anomaly = math.atan2(local_start.imag * abs(major) / minor_radius, local_start.real)
    minor = 1j * major / abs(major) * minor_radius
    return Edges.from_ellipse(center, major, minor, eccentric_anomaly, arc.sweep)


def _to_complex(point: Any) -> complex:
    return complex(point.x, point.y)
