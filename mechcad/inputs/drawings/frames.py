"""Tells a drawing's frame and title block from the part that they surround."""

from collections.abc import Sequence

import numpy as np
import shapely

from mechcad.geometry.contour import xy
from mechcad.inputs.drawings.chains import EntityChain
from mechcad.inputs.drawings.edges import Edges
from mechcad.inputs.drawings.sketch import DrawingEntity


def is_rectangle(chain: EntityChain) -> bool:
    """With its sides along the axes."""
    return chain.closed and _is_ruled(chain.edges) and abs(chain.edges.area) >= 0.999 * chain.hull.envelope.area


def framed(rectangle: EntityChain, chains: Sequence[EntityChain]) -> EntityChain | None:
    """The largest curve inside a rectangle, unless that could be the bore of a rectangular part."""
    inside = [chain for chain in chains if not _is_ruled(chain.edges) and rectangle.holds(chain)]
    if not inside or inside[0].size < 1e-4 * rectangle.size:
        return None
    largest = inside[0]
    has_hole = any(other.closed and other.size < 0.99 * largest.size and largest.holds(other) for other in inside)
    return largest if has_hole or not is_bore(largest) else None


def frame_of(part: EntityChain, strokes: Sequence[DrawingEntity]) -> set[DrawingEntity]:
    """The borders and tables: the strokes that run only along the axes, and away from the part."""
    reach = part.hull.buffer(0.01 * part.across)
    ruled = [stroke for stroke in strokes if _is_ruled(stroke.edges)]
    return {stroke for stroke in ruled if not reach.intersects(shapely.MultiPoint(xy(stroke.edges.samples.ravel())))}


def _is_ruled(edges: Edges) -> bool:
    return bool(edges.straight.all() and (abs(np.sin(2 * np.angle(edges.end - edges.start))) < 1e-3).all())


def is_bore(chain: EntityChain) -> bool:
    """Whether all of an outline that is curved lies on one circle, as in a round, D-shaped or keyed hole."""
    points = chain.edges.samples[~chain.edges.straight].ravel()
    if not chain.closed or not len(points):
        return False
    points -= points.mean()
    rows, squares = np.column_stack([xy(points), np.ones(len(points))]), abs(points) ** 2
    return bool(abs(rows @ np.linalg.lstsq(rows, squares)[0] - squares).max() < 0.005 * squares.mean())
