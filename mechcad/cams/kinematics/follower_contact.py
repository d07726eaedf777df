"""Lets a follower down on to an exported outline. It knows only lines and arcs: no law, and no envelope."""

import numpy as np

from mechcad.cams.kinematics.followers import Guide, Oscillating
from mechcad.geometry.arcs import Arcs
from mechcad.geometry.contour import Contour, xy
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.offset import parallel_arcs

_BLOCK = 1_000_000  # pairs of a pose and an arc that are held at once


def ride(
    cam: Contour, guide: Guide, turns: Array, shifts: Array | float = 0.0, push: int = 1, beyond: int = 1
) -> Array:
    """The follower's position on a contour that is turned anticlockwise by each angle, and then shifted.

    The material lies on the contour's left. It holds the follower up if `push` is 1, and down if it is -1.
    `beyond` is the sign of the positions to look among. Where the follower misses, the position is infinite.
    """
    count = 1 + len(turns) * len(cam) // _BLOCK
    poses = np.array_split(np.exp(1j * turns), count), np.array_split(shifts + np.zeros(len(turns)), count)
    if guide.flat:
        return np.concatenate([_face_positions(cam, guide, *block) for block in zip(*poses, strict=True)])
    centers = parallel_arcs(cam, guide.radius)
    return np.concatenate(
        [_center_positions(centers, guide, turn, shift, push, beyond) for turn, shift in zip(*poses, strict=True)]
    )


def _center_positions(centers: Arcs, guide: Guide, turn: Array, shift: Array, push: int, beyond: int) -> Array:
    """The last place at which the follower's track comes out through the arcs that lie one radius from the cam."""
    track, ones = guide.track(), np.ones(len(turn))
    tracks = Arcs((track.start - shift) / turn, track.tangent / turn, track.curvature * ones, ones)
    pose, arc = _within(tracks, centers.point(centers.length / 2), centers.length / 2 + 1e-6)
    # Lengthened a little, so that a track through a joint cannot slip between two arcs.
    near = centers[arc].between(np.full(len(arc), -1e-5), centers.length[arc] + 1e-5)
    along = near.crossings(tracks[pose])
    points, outward = near.point(along) * turn[pose] + shift[pose], -1j * near.heading(along) * turn[pose]
    found = guide.position_on(points)
    held = (push * (outward * guide.travel(points).conj()).real >= 0) & (beyond * found > 0)
    positions = np.full(len(turn), -np.inf)
    np.maximum.at(positions, pose, np.where(held, push * found, -np.inf).max(axis=0))
    return np.asarray(push * positions)


def _within(tracks: Arcs, points: Array, distances: Array) -> tuple[Array, ...]:
    """The pairs of a whole track and a point that are no farther apart than the point's distance."""
    if tracks.curvature.any():
        return np.nonzero(abs(abs(points - tracks.center[:, None]) - 1 / tracks.curvature[0]) <= distances)
    across = 1j * tracks.tangent
    return np.nonzero(abs(xy(across) @ xy(points).T - (tracks.start * across.conj()).real[:, None]) <= distances)


def _face_positions(cam: Contour, guide: Guide, turn: Array, shift: Array) -> Array:
    """Lifts the face to the point that stands farthest through it, until none does."""
    positions = np.zeros(len(turn))
    for _ in range(50 if isinstance(guide, Oscillating) else 1):
        normal = 1j * np.exp(1j * guide.pose(Jet([positions])).angle.value) / turn
        before, positions = positions, guide.position_on(_farthest(cam, normal) * turn + shift)
        if not (abs(positions - before) > 1e-12).any():
            break
    return np.where(np.isnan(positions), -np.inf, positions)


def _farthest(cam: Contour, directions: Array) -> Array:
    """The point of an anticlockwise contour that reaches farthest in each unit direction."""
    arcs, across = cam.arcs, xy(directions)
    points = cam.points[(across @ xy(cam.points).T).argmax(axis=1)]
    rising, falling = across @ xy(arcs.tangent).T > 0, across @ xy(arcs.heading(arcs.length)).T < 0
    row, arc = np.nonzero(np.where(arcs.sweep < np.pi, rising & falling, rising | falling) & (arcs.curvature > 0))
    crests = arcs[arc].point(np.angle(1j * directions[row] / arcs.tangent[arc]) % (2 * np.pi) / arcs.curvature[arc])
    heights = (crests / directions[row]).real
    rank = np.argsort(heights)
    rank = rank[heights[rank] > (points / directions).real[row[rank]]]
    points[row[rank]] = crests[rank]
    return np.asarray(points)
