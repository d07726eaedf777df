"""The gaps between moving capsules."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.segments import segment_distance

_BATCH = 8000  # distances worked out together: few enough to stay in the processor's cache


def swept(ends: Array, placements: Array) -> Array:
    """Capsules' ends (..., capsules, 2, 3) at each of their placements (capsules, poses, 4, 4).

    The answer has the shape (2, 3, ..., capsules, poses).
    """
    points = np.insert(ends, 3, 1, axis=-1)
    rows = np.ascontiguousarray(placements[:, :, :3].transpose(0, 3, 2, 1)).reshape(len(placements), 4, -1)
    moved = (points @ rows).reshape(*ends.shape, -1)
    return np.ascontiguousarray(np.moveaxis(moved, (-3, -2), (0, 1)))


def box_gaps(sweep: Array, radii: Array, pairs: Array) -> Array:
    """A quick lower bound on each pair's gap over all the poses, from the boxes that hold their sweeps."""
    low, high = sweep.min(axis=-1).min(axis=0), sweep.max(axis=-1).max(axis=0)
    a, b = pairs.T
    apart = np.maximum(np.maximum(low[..., a] - high[..., b], low[..., b] - high[..., a]), 0)
    return np.asarray(np.sqrt((apart**2).sum(axis=0)) - radii[..., a] - radii[..., b])


def gaps(sweep: Array, radii: Array, pairs: Array) -> Array:
    """The gap of each pair at each pose; negative if they overlap. Capsules are counted on through all the trials."""
    ends, poses = sweep.reshape(2, 3, radii.size, -1), sweep.shape[-1]
    distances = [
        segment_distance(*ends.take(batch[:, 0], axis=2), *ends.take(batch[:, 1], axis=2))
        for batch in np.array_split(pairs, 1 + len(pairs) * poses // _BATCH)
    ]
    return np.asarray(np.concatenate(distances) - radii.ravel()[pairs].sum(axis=1, keepdims=True))
