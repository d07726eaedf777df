"""Text as single strokes in Hershey's sans-serif, and a place for it on a piece."""

import textwrap
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import shapely

from mechcad.geometry.contour import Contour, points_of, xy
from mechcad.geometry.jet import Array
from mechcad.sheets.piece import SheetPiece

HEIGHTS = (4.0, 3.0, 2.2, 1.5)
"""Of capitals, in millimetres. The first that fits is used."""
CLEARANCE = 0.5
"""From a label to any cut or mark, in millimetres."""

_CAPITAL, _LINE = 21, 32  # heights in the font's own units
_GRID = 24


def engraved(piece: SheetPiece, text: str) -> tuple[Contour, ...]:
    """The strokes of the text, wholly on the piece's material; none if it has no room, or the font lacks a letter."""
    blocks = [_strokes(lines) for lines in dict.fromkeys(_wrappings(text))]
    room = _room(piece)
    if not blocks or room.is_empty:
        return ()
    centers, edge = _centers(room), room.boundary
    for height, strokes, turn in product(HEIGHTS, blocks, (1, 1j)):
        half = abs(xy(np.concatenate(strokes) * height * turn)).max(axis=0)
        boxes = shapely.box(*(xy(centers) - half).T, *(xy(centers) + half).T)
        if (free := shapely.contains(room, boxes)).any():
            roomiest = centers[free][shapely.distance(edge, boxes[free]).round(1).argmax()]
            return tuple(Contour.polyline(stroke * height * turn + roomiest) for stroke in strokes)
    return ()


def _room(piece: SheetPiece) -> shapely.Geometry:
    *holes, outline = (shapely.make_valid(contour.polygon(0.02)) for contour in piece.cuts)
    marks = [shapely.linestrings(xy(mark.flattened(0.02))).buffer(0.01) for mark in piece.marks]
    room = outline.difference(shapely.union_all([*holes, *marks])).buffer(-CLEARANCE - 0.05).simplify(0.02)
    shapely.prepare(room)
    return room


def _centers(room: shapely.Geometry) -> Array:
    """Places to try, the most central first: a grid, and a ring of points in the thick of the material."""
    left, bottom, right, top = room.bounds
    grid = (np.linspace(left, right, _GRID + 1) + 1j * np.linspace(bottom, top, _GRID + 1)[:, None]).ravel()
    core = room.buffer(-0.9 * shapely.maximum_inscribed_circle(room, 0.05).length).boundary
    ring = points_of(shapely.line_interpolate_point(core, np.linspace(0, 1, 4 * _GRID), normalized=True))
    points = np.concatenate([grid, ring])
    points = points[shapely.contains_xy(room, points.real, points.imag)]
    return np.asarray(points[np.argsort(abs(points - points_of(room.centroid)).round(3), kind="stable")])


def _wrappings(text: str) -> Iterator[tuple[str, ...]]:
    """The text without its accents on one line, and then on more, broken at spaces and underscores."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    if plain.strip() and set(plain) <= _glyphs().keys():
        words = plain.replace("_", "_ ")
        for lines in (1, 2, 3, 5):
            wrapped = textwrap.wrap(words, -(-len(words) // lines), break_long_words=False, break_on_hyphens=False)
            yield tuple(line.replace("_ ", "_") for line in wrapped)


def _strokes(lines: tuple[str, ...]) -> list[Array]:
    """Centred on the origin, with capitals of height 1."""
    strokes = []
    for row, line in enumerate(lines):
        glyphs = [_glyphs()[letter] for letter in line]
        pen = complex(-sum(glyph.char_width for glyph in glyphs) / 2, -row * _LINE)
        for glyph in glyphs:
            strokes += [np.array(stroke) @ [1, -1j] + pen - glyph.left_offset for stroke in glyph.strokes]
            pen += glyph.char_width
    points = xy(np.concatenate(strokes))
    middle = complex(*(points.min(axis=0) + points.max(axis=0)) / 2)
    return [(stroke - middle) / _CAPITAL for stroke in strokes]


@cache
def _glyphs() -> dict[str, Any]:
    from HersheyFonts import HersheyFonts

    font = HersheyFonts()
    font.load_default_font("futural")
    return {letter: glyph for letter, glyph in font.all_glyphs.items() if letter.isprintable()}
