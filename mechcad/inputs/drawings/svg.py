"""The shapes in an SVG drawing, in its user coordinates with y turned upward."""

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
from mechcad.inputs.text import decoded

PIXEL = 25.4 / 96
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "px": PIXEL, "": PIXEL}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_NEVER_DRAWN = ("marker", "mask", "metadata", "image", "text", "flowRoot", "foreignObject")


def read_svg(name: str, data: bytes, key: str) -> Sketch:
    sketch = Sketch(name, key, usual=PIXEL)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES)
        root = ElementTree.fromstring(decoded(data, name, key).lstrip())
        if _tag(root) != "svg":
            raise ValueError("it has no svg element")
        _count(root, {element.get("id"): element for element in root.iter()}, sketch, 0)
        _prune(root)
        _take_units(root, sketch)
        source = io.BytesIO(ElementTree.tostring(root))
        _add_all(svgelements.SVG.parse(source, reify=False, on_error="raise"), (), sketch)
    except DesignError:
        raise
    except Exception as error:  # a damaged file fails in as many ways as it has kinds of element
        reason = str(error)[:100].strip() or "a shape's data is incomplete"
        raise sketch.error(f"is damaged, or is not an SVG drawing ({reason})") from None
    return sketch


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _count(element: ElementTree.Element, named: dict[Any, ElementTree.Element], sketch: Sketch, depth: int) -> None:
    """Clones of clones multiply, so they are counted before any is made."""
    sketch.count(1, depth)
    if data := element.get("d") or element.get("points"):
        sketch.expect(len(re.findall(_NUMBER, data)) // 7)  # no segment has more numbers
    links = [value[1:] for name, value in element.items() if name.endswith("href")] if _tag(element) == "use" else []
    for child in [*element, *(named[link] for link in links if link in named)]:
        _count(child, named, sketch, depth + 1)


def _prune(root: ElementTree.Element) -> None:
    """Leaves only what is drawn where it stands. A symbol is drawn where it is used."""
    for parent in list(root.iter()):
        symbols = [child for child in parent if _tag(child) == "symbol"]
        parent[:] = [child for child in parent if _tag(child) not in (*_NEVER_DRAWN, "symbol")]
        for symbol in symbols:
            symbol.tag = "svg" if symbol.get("viewBox") else "g"
            parent.append(store := ElementTree.Element("defs"))
            store.append(symbol)


def _take_units(root: ElementTree.Element, sketch: Sketch) -> None:
    """Works out the size of a user unit, and takes the page away so that shapes keep their own coordinates."""
    box = [float(each) for each in re.findall(_NUMBER, root.attrib.pop("viewBox", ""))]
    sides = [
        re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", root.get(side, "").strip().lower()) for side in ("width", "height")
    ]
    known = [(k, side) for k, side in enumerate(sides) if side and side[2] in _MILLIMETRES and float(side[1]) > 0]
    real = any(side[2] not in ("", "px") for _, side in known)
    if len(box) == 4 and min(box[2:]) > 0:
        scales = [float(side[1]) * _MILLIMETRES[side[2]] / box[2 + k] for k, side in known] or [PIXEL]
        if root.get("preserveAspectRatio") == "none" and len(scales) == 2:
            root.set("transform", f"scale({scales[0] / min(scales)} {scales[1] / min(scales)})")
        root.attrib.update(width=str(box[2]), height=str(box[3]))
    else:
        scales = [PIXEL]
    sketch.usual = min(scales)
    if real:
        sketch.unit, sketch.unit_name = min(scales), f"its own units of {min(scales):.6g} mm"


def _add_all(group: Any, layers: tuple[str, ...], sketch: Sketch) -> None:
    for element in group:
        own = element.values.get("attributes", {})
        name = own.get(_LABEL) or own.get("data-name") or own.get("id")
        inside = (*layers, name) if name else layers
        if isinstance(element, svgelements.Group | svgelements.Use):
            _add_all(element, inside, sketch)
        elif isinstance(element, svgelements.Shape):
            m, style = element.transform, element.values
            upward = Affine.of_axes(complex(m.a, -m.b), complex(m.c, -m.d), complex(m.e, -m.f))
            hidden = style.get("visibility") in ("hidden", "collapse")
            dashed = bool(re.search("[1-9]", style.get("stroke-dasharray", "")))
            for edges in _subpaths(element):
                sketch.add(DrawingEntity(edges.mapped(upward), inside, hidden, dashed))


def _subpaths(shape: Any) -> Iterator[Edges]:
    parts: list[Edges] = []
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svgelements.Move):
            yield Edges.joined(parts)
            parts = []
        elif segment.start is not None:
            parts.append(_edges(segment))
    yield Edges.joined(parts)


def _edges(segment: Any) -> Edges:
    if isinstance(segment, svgelements.Arc) and segment.sweep:
        center, start = _point(segment.center), _point(segment.start)
        major, across = _point(segment.prx) - center, abs(_point(segment.pry) - center)
        local = (start - center) / major
        angle = math.atan2(local.imag * abs(major) / across, local.real)
        return Edges.conic(center, major, 1j * major / abs(major) * across, angle, segment.sweep)
    if isinstance(segment, svgelements.CubicBezier | svgelements.QuadraticBezier):
        return Edges.bezier(*(_point(segment[k]) for k in range(len(segment))))
    return Edges.polyline([_point(segment.start), _point(segment.end)])


def _point(point: Any) -> complex:
    return complex(point.x, point.y)
