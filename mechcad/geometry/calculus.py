"""New functions from old: joined end to end, integrated and inverted, all with exact derivatives."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import SAMPLE_COUNT, bracketed_newton, sample_parameters

T = TypeVar("T")

_QUADRATURE_TOLERANCE = 1e-13  # as a fraction of the integral of the function's size: near rounding error
_MAX_PANELS = 20_000  # a function that needs more is noise, which halving will not resolve
_NODES = (np.polynomial.legendre.leggauss(10)[0] + 1) / 2
_POWERS = np.vander(_NODES, increasing=True)
_LEGENDRE = np.linalg.inv(np.polynomial.legendre.legvander(2 * _NODES - 1, 9))


def dispatch(functions: Sequence[Function], choice: Array, t: Array, order: int) -> Jet:
    """Evaluates `functions[choice]` at each parameter, with one call for each function in use."""
    used = np.flatnonzero(np.bincount(choice.ravel())).tolist()
    if len(used) <= 1:
        return functions[used[0] if len(used) else 0](t, order)
    masks = [choice == k for k in used]
    jets = [functions[k](t[mask], order) for k, mask in zip(used, masks, strict=True)]
    terms = np.empty((order + 1, *t.shape), np.result_type(float, *(jet.value for jet in jets)))
    for mask, jet in zip(masks, jets, strict=True):
        for whole, term in zip(terms, jet.terms, strict=False):
            whole[mask] = term
    return Jet(list(terms))


def piecewise(breaks: ArrayLike, functions: Sequence[Function]) -> Function:
    """One function for each span between breaks. At a break the later one applies."""
    inner = np.asarray(breaks, float)[1:-1]
    return lambda t, order: dispatch(functions, np.asarray(np.searchsorted(inner, t, "right")), t, order)


def constant(value: complex) -> Function:
    return lambda t, order: Jet.constant(np.full(np.shape(t), value), order)


def polynomial(coefficients: ArrayLike) -> Function:
    """The polynomial with these coefficients, constant term first."""
    rising = np.asarray(coefficients)

    def evaluate(t: Array, order: int) -> Jet:
        terms = [np.zeros(np.shape(t), np.result_type(rising, float))] * (order + 1)
        for coefficient in rising[::-1]:
            terms = [term * t + lower for term, lower in zip(terms, [coefficient, *terms], strict=False)]
        return Jet(terms)

    return evaluate


def antiderivative(function: Function, breaks: ArrayLike) -> Function:
    """The integral of a real or complex function from its first break, to about 12 digits.

    It is adaptive Gauss-Legendre quadrature: a panel is halved until the last two terms of its Legendre series vanish.
    """
    edges = np.asarray(breaks, float)
    parts = np.linspace(0, 1, max(2, 64 // (len(edges) - 1)) + 1)[:-1]
    starts = (edges[:-1, None] + np.diff(edges)[:, None] * parts).ravel()
    widths = np.diff(starts, append=edges[-1])
    panels = []
    tolerance = None
    for depth in range(40):
        values = function(starts[:, None] + widths[:, None] * _NODES, 0).value
        if tolerance is None:
            tolerance = _QUADRATURE_TOLERANCE * (abs(values).mean(axis=1) @ widths)
        unconverged = abs(values @ _LEGENDRE[-2:].T).sum(axis=1) * widths > tolerance
        unconverged &= depth < 39 and unconverged.sum() < _MAX_PANELS
        panels.append((starts[~unconverged], widths[~unconverged], values[~unconverged]))
        if not unconverged.any():
            break
        widths = np.tile(widths[unconverged] / 2, 2)
        starts = np.tile(starts[unconverged], 2) + widths * np.repeat([0, 1], unconverged.sum())
    starts, widths, values = (np.concatenate(column) for column in zip(*panels, strict=True))
    rank = np.argsort(starts)
    starts, widths = starts[rank], widths[rank]
    coefficients = np.linalg.solve(_POWERS, values[rank].T) * widths / np.arange(1, len(_NODES) + 1)[:, None]
    totals = coefficients.sum(axis=0)
    before = np.cumsum(totals) - totals

    def evaluate(t: Array, order: int) -> Jet:
        panel = np.searchsorted(starts[1:], t, "right")
        x = (t - starts[panel]) / widths[panel]
        value = 0.0
        for row in coefficients[::-1]:
            value = (value + row[panel]) * x
        value += before[panel]
        return function(t, order - 1).integral(value) if order else Jet([value])

    return evaluate


def inverse(function: Function, breaks: ArrayLike, count: int = SAMPLE_COUNT) -> Function:
    """The inverse of a real function that only rises or only falls. Values beyond its range give its ends."""
    edges = np.asarray(breaks, float)
    t = sample_parameters(edges, count)
    t[[0, -1]] = edges[[0, -1]]
    values = function(t, 0).value
    if values[-1] < values[0]:
        t, values = t[::-1], values[::-1]
    values = np.maximum.accumulate(values)

    def evaluate(wanted: Array, order: int) -> Jet:
        wanted = np.clip(wanted, values[0], values[-1])
        k = np.searchsorted(values[1:-1], wanted, "right")
        found = bracketed_newton(lambda at, n: function(at, n) - wanted, t[k], t[k + 1], np.interp(wanted, values, t))
        return function(found, order).inverse(found) if order else Jet([found])

    return evaluate


def composed(outer: Function, inner: Function) -> Function:
    """The outer function of the inner one. The outer one's values may be vectors or matrices."""
    return lambda t, order: evaluate_at(outer, inner(t, order))


def evaluate_at(function: Function, argument: Jet) -> Jet:
    """A function's values and derivatives at an argument that itself varies, by the chain rule."""
    series = function(argument.value, argument.order)
    if extra_axes := series.value.ndim - argument.value.ndim:
        argument = argument[(..., *[None] * extra_axes)]
    return series.compose(argument)


def share_last_result(solve: Callable[[Array, int], T]) -> Callable[[Array, int], T]:
    """Lets several functions of one parameter share a costly solution, such as a linkage's configuration.

    A call at the same parameters as the last gets the last result, if that has enough derivatives. So a result may
    have more derivatives than were asked for.
    """
    last: tuple[Array, int, T] | None = None

    def shared(t: Array, order: int) -> T:
        nonlocal last
        known = last
        if known is None or known[1] < order or not np.array_equal(known[0], t):
            known = last = np.array(t), order, solve(t, order)
        return known[2]

    return shared


def rescaled(function: Function, unit: float, factor: float) -> Function:
    """`factor` times a function whose own parameter is counted in units of `unit`."""
    return lambda t, order: function(t / unit, order).compose(Jet.variable(t, order) / unit) * factor
