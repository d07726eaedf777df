"""Long tables of smooth quantities, at the speed of a matrix product and to about twelve digits."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander

from mechcad.geometry.jet import Array

_DEGREE = 11
_NODES = chebpts2(_DEGREE + 1)
_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _DEGREE)).T
_BLOCKS = 256
_SPLIT = 12
_SHORTEST = 4 * len(_NODES)


def long_table(quantities: Callable[[Array], Array], inputs: Array) -> Array:
    """A row for each quantity, at evenly spaced inputs.

    A long table is filled in blocks, each from the Chebyshev series through a few exact values. A block whose series
    does not die away, at a kink or a pole, is split, and in the end evaluated input by input.
    """
    length = -(-len(inputs) // _BLOCKS)
    if length < _SHORTEST:
        return quantities(inputs)
    table = np.empty((len(quantities(inputs[:1])), len(inputs)))
    starts = _cut(np.zeros(1, int), len(inputs), length)
    while length >= _SHORTEST and len(starts):
        rough = starts[~_interpolate(quantities, inputs, starts, length, table)]
        starts, length = _cut(rough, length, -(-length // _SPLIT)), -(-length // _SPLIT)
    rest = np.unique(starts[:, None] + np.arange(length))
    for low in range(0, len(rest), 8192):
        table[:, rest[low : low + 8192]] = quantities(inputs[rest[low : low + 8192]])
    return table


def _cut(starts: Array, length: int, shorter: int) -> Array:
    """The starts of shorter blocks that cover each block. The last may overlap the one before."""
    return np.asarray(starts[:, None] + np.minimum(np.arange(0, length, shorter), length - shorter)).ravel()


def _interpolate(
    quantities: Callable[[Array], Array], inputs: Array, starts: Array, length: int, table: Array
) -> Array:
    """Fills the blocks that are smooth, and says which those are."""
    first, last = inputs[starts, None], inputs[starts + length - 1, None]
    values = quantities((first + (last - first) * (_NODES + 1) / 2).ravel()).reshape(len(table), len(starts), -1)
    series, sizes = values @ _COEFFICIENTS, abs(values).max(axis=2)
    usual = np.median(np.nan_to_num(sizes), axis=1, keepdims=True)
    settled = abs(series[..., -2:]).max(axis=2) < 1e-12 * (sizes + usual + 10)
    smooth = (settled | np.isnan(values).all(axis=2)).all(axis=0)
    basis = chebvander(np.linspace(-1, 1, length), _DEGREE).T.copy()
    for block in np.flatnonzero(smooth):
        np.matmul(series[:, block], basis, out=table[:, starts[block] : starts[block] + length])
    return np.asarray(smooth)
