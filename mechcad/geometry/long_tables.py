"""Long tables of smooth quantities, at the speed of a matrix product and to about twelve digits."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from mechcad.geometry.jet import Array

_DEGREE = 11
_NODES = chebpts2(_DEGREE + 1)
_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _DEGREE)).T
_BLOCKS = 256
_TILE = 8  # blocks of one row that are written at a time, few enough to stay in the processor's cache
_SPLIT = 12
_SHORTEST = 4 * len(_NODES)


def long_table(quantities: Callable[[Array], Array], inputs: Array) -> Array:
    """A row for each quantity, at evenly spaced inputs.

    A long table is filled in blocks, each from the Chebyshev series through a few exact values. A block whose series
    does not die away, at a kink or a pole, is split, and in the end evaluated input by input.
    """
    length = len(inputs) // _BLOCKS
    if length < _SHORTEST:
        return quantities(inputs)
    starts = np.arange(_BLOCKS) * length
    series = _series(quantities, inputs[starts], inputs[starts + length - 1])
    table, tiles = np.empty((len(series), len(inputs))), (len(series), _BLOCKS // _TILE, _TILE, -1)
    np.matmul(series.reshape(tiles), _basis(length), out=table[:, : _BLOCKS * length].reshape(tiles))
    left, starts = np.arange(_BLOCKS * length, len(inputs)), starts[~_settled(series)]
    while len(starts) and (shorter := -(-length // _SPLIT)) >= _SHORTEST:
        # The last of the shorter blocks may overlap the one before it.
        starts = (starts[:, None] + np.minimum(np.arange(0, length, shorter), length - shorter)).ravel()
        series, basis = _series(quantities, inputs[starts], inputs[starts + shorter - 1]), _basis(shorter)
        for start, block in zip(starts, series.swapaxes(0, 1), strict=True):
            table[:, start : start + shorter] = block @ basis
        starts, length = starts[~_settled(series)], shorter
    left = np.union1d(left, starts[:, None] + np.arange(length))
    for low in range(0, len(left), 8192):
        table[:, left[low : low + 8192]] = quantities(inputs[left[low : low + 8192]])
    return table


def _series(quantities: Callable[[Array], Array], first: Array, last: Array) -> Array:
    """The coefficients of each quantity in each block."""
    values = quantities((first[:, None] + (last - first)[:, None] * (_NODES + 1) / 2).ravel())
    return np.asarray(values.reshape(len(values), len(first), -1) @ _COEFFICIENTS)


def _settled(series: Array) -> Array:
    """For each block, whether every series dies away."""
    sizes = abs(series[..., :3]).sum(axis=2)
    usual = np.median(np.nan_to_num(sizes), axis=1, keepdims=True)
    return np.asarray((abs(series[..., -2:]).max(axis=2) < 1e-12 * (sizes + usual + 10)).all(axis=0))


def _basis(length: int) -> Array:
    return np.ascontiguousarray(chebvander(np.linspace(-1, 1, length), _DEGREE).T)
