"""SVG at true size, with the same lines and arcs as the DXF."""

from collections.abc import Iterable, Mapping, Sequence
from xml.sax.saxutils import quoteattr

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.model.units import Units

_COLOURS = {"CUT": "#000000", "ENGRAVE": "#0000ff"}
_OTHER_COLOURS = ("#8a929b", "#c0392b", "#2e8b57", "#2b6cb0", "#8e44ad", "#12939a", "#d9822b")


def path_data(contours: Iterable[Contour], digits: int = 6) -> str:
    """The `d` of a path, with y negated, because SVG's points down."""

    def place(point: complex) -> str:
        return f"{round(point.real, digits) + 0:.12g} {round(-point.imag, digits) + 0:.12g}"

    words = []
    for contour in contours:
        arcs = contour.arcs
        words.append(f"M{place(complex(contour.points[0]))}")
        # SVG finds an arc's centre from its ends, which is ill-conditioned near a half turn: those go in two.
        halves = arcs.point(arcs.length / 2).tolist()
        for end, half, curvature, sweep, length in zip(
            arcs.end.tolist(), halves, arcs.curvature.tolist(), arcs.sweep.tolist(), arcs.length.tolist(), strict=True
        ):
            if abs(sweep) * length / 8 < 10**-digits:
                words.append(f"L{place(end)}")
            else:
                radius = f"{round(1 / abs(curvature), digits):.12g}"
                words += [
                    f"A{radius} {radius} 0 0 {int(curvature < 0)} {place(to)}"
                    for to in ([half, end] if abs(sweep) > 2 else [end])
                ]
        if contour.closed:
            words.append("Z")
    return "".join(words)


def view_box(contours: Iterable[Contour], margin: float) -> tuple[float, float, float, float]:
    """Left, top, width and height, in SVG's coordinates."""
    points = np.concatenate([contour.flattened(0.01) for contour in contours]).conj()
    left, top = points.real.min() - margin, points.imag.min() - margin
    left, top, width, height = np.round(
        [left, top, points.real.max() + margin - left, points.imag.max() + margin - top], 3
    ).tolist()
    return left, top, width, height


def layer_colour(name: str, number: int) -> str:
    return _COLOURS.get(name, _OTHER_COLOURS[number % len(_OTHER_COLOURS)])


def svg(layers: Mapping[str, Sequence[Contour]], units: Units, page: complex | None = None) -> bytes:
    """Contours, given in millimetres, in a group for each layer. The drawing's origin is the part's.

    The page fits round them, or runs from the origin to the corner `page`.
    """
    scale = 1 / units.millimetres
    every = (contour for each in layers.values() for contour in each)
    box = view_box(every, 1.0) if page is None else (0, -page.imag, page.real, page.imag)
    left, top, width, height = (round(side * scale, 6) for side in box)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}{units.symbol}" height="{height}{units.symbol}" '
        f'viewBox="{left} {top} {width} {height}">',
    ]
    for number, (name, contours) in enumerate(layers.items()):
        if contours:
            stroke = f'stroke="{layer_colour(name, number)}" stroke-width="{0.1 * scale:.4g}"'
            lines.append(f'<g id={quoteattr(name)} fill="none" {stroke}>')
            lines += [f'<path d="{path_data([contour.placed(scale)], 8)}"/>' for contour in contours]
            lines.append("</g>")
    return "\n".join([*lines, "</svg>", ""]).encode()
