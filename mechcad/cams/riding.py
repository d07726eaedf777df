"""Lets a follower down on to an exported outline. It knows only lines and arcs: no law, and no envelope."""

import numpy as np

from mechcad.cams.follower import Guide
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.offset import parallel_arcs

_BLOCK = 1_000_000  # pairs of an angle and an arc that are held at once


def ride(cam: Contour, guide: Guide, turns: Array) -> Array:
    """The follower's position on an anticlockwise contour turned anticlockwise by each angle; -inf if it misses."""
    blocks = np.array_split(np.exp(1j * turns), 1 + len(turns) * len(cam) // _BLOCK)
    if guide.flat:
        return np.concatenate([_face_positions(cam, guide, block) for block in blocks])
    centers = parallel_arcs(cam, guide.radius)
    return np.concatenate([_center_positions(centers, guide, block) for block in blocks])


def _center_positions(centers: Arcs, guide: Guide, turn: Array) -> Array:
    """The highest place at which the follower's track meets the arcs that lie one radius from the cam."""
    track, ones = guide.track(), np.ones(len(turn))
    tracks = Arcs(track.start / turn, track.tangent / turn, track.curvature * ones, ones)
    pose, arc = np.nonzero(abs(tracks[:, None].side(centers.point(centers.length / 2))) <= centers.length / 2 + 1e-6)
    # Lengthened a little, so that a track through a joint cannot slip between two arcs.
    near = centers[arc].between(np.full(len(arc), -1e-5), centers.length[arc] + 1e-5)
    found = guide.position_on(near.point(near.crossings(tracks[pose])) * turn[pose])
    positions = np.full(len(turn), -np.inf)
    np.fmax.at(positions, pose, np.fmax(*found))
    return positions


def _face_positions(cam: Contour, guide: Guide, turn: Array) -> Array:
    """Lifts the face to the point that stands farthest through it, until none does."""
    positions = np.zeros(len(turn))
    for _ in range(50):
        normal = 1j * np.exp(1j * guide.pose(Jet([positions])).angle.value) / turn
        before, positions = positions, guide.position_on(farthest(cam, normal) * turn)
        if not np.isfinite(guide.highest) or not (abs(positions - before) > 1e-12).any():
            break
    return np.where(np.isnan(positions), -np.inf, positions)


def farthest(cam: Contour, directions: Array) -> Array:
    """The point of an anticlockwise contour that reaches farthest in each unit direction."""
    arcs, across = cam.arcs, xy(directions)
    points = cam.points[(across @ xy(cam.points).T).argmax(axis=1)]
    rising, falling = across @ xy(arcs.tangent).T > 0, across @ xy(arcs.heading(arcs.length)).T < 0
    row, arc = np.nonzero(rising & falling & (arcs.curvature > 0))
    crests = arcs[arc].point(np.angle(1j * directions[row] / arcs.tangent[arc]) % (2 * np.pi) / arcs.curvature[arc])
    heights = (crests / directions[row]).real
    rank = np.argsort(heights)
    rank = rank[heights[rank] > (points / directions).real[row[rank]]]
    points[row[rank]] = crests[rank]
    return np.asarray(points)
