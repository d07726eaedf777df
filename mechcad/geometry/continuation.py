"""Follows the curve on which n equations in n + 1 unknowns hold (Dragilev's method), by its arc length.

Every step is corrected back on to the equations. The curve is followed through dead points, where an unknown
turns back, and straight through change points, where another branch crosses it. Scale the unknowns and the
equations so that each is of order 1: radians, and lengths divided by the size of the mechanism.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechcad.errors import GeometryError
from mechcad.geometry.calculus import inverse, polynomial
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import roots

Equations = Callable[[Sequence[Jet]], Sequence[Jet]]
"""Takes a real jet for each unknown, all of one shape; gives a real jet for each equation's residual."""

_TURN = 0.12  # the most that the tangent may turn in one step, in radians
_SINGULAR = 1e-6  # the least singular value of a Jacobian that still gives a tangent
_BRIDGE = 0.01  # arc length each side of a change point within which Newton's method is not trusted


class StalledError(GeometryError):
    """The curve cannot be followed from `point`: it has no single tangent there, or ends."""

    def __init__(self, message: str, point: Array | None = None) -> None:
        super().__init__(message)
        self.point = point


def linearised(equations: Equations, points: Array) -> tuple[Array, Array]:
    """The residuals (..., n) and Jacobians (..., n, m) at points of shape (..., m)."""
    seeds = np.eye(points.shape[-1])
    residuals = equations([Jet([points[..., k, None], seed]) for k, seed in enumerate(seeds)])
    values = np.stack([np.broadcast_to(each.terms[0], points.shape)[..., 0] for each in residuals], axis=-1)
    return values, np.stack([np.broadcast_to(each.terms[1], points.shape) for each in residuals], axis=-2)


def settle(equations: Equations, guess: ArrayLike, across: ArrayLike | None = None) -> Array:
    """The solutions nearest to guesses of shape (..., m); NaN where there is none near.

    With `across`, a direction for each, a solution stays in the plane through its guess normal to that.
    """
    points = np.array(guess, float)
    with np.errstate(all="ignore"):
        for _ in range(60):
            values, jacobian = (np.nan_to_num(each, nan=1.0) for each in linearised(equations, points))
            if across is not None:
                values, jacobian = _bordered(values, 0.0, jacobian, np.asarray(across, float))
            step = (np.linalg.pinv(jacobian, 1e-12) @ values[..., None])[..., 0]
            size = np.linalg.norm(step, axis=-1, keepdims=True)
            points -= step * np.minimum(1, 0.5 / np.maximum(size, 1e-300))
            if size.max(initial=0) < 1e-10:
                break
    return np.where(abs(values).max(axis=-1, keepdims=True) < 1e-8, points, np.nan)


def _bordered(values: Array, extra: ArrayLike, jacobian: Array, row: Array) -> tuple[Array, Array]:
    """A linear system with one more equation."""
    row = np.broadcast_to(row, (*values.shape[:-1], jacobian.shape[-1]))
    last = np.broadcast_to(extra, values.shape[:-1])[..., None]
    return np.concatenate([values, last], axis=-1), np.concatenate([jacobian, row[..., None, :]], axis=-2)


@dataclass(frozen=True)
class _Node:
    point: Array
    tangent: Array
    handed: bool  # the sign of the Jacobian bordered by the tangent, which changes only at a change point

    @classmethod
    def at(cls, equations: Equations, point: Array, toward: Array) -> _Node | None:
        jacobian = linearised(equations, point)[1]
        if not np.isfinite(jacobian).all():
            return None
        _, strengths, directions = np.linalg.svd(jacobian)
        if strengths[-1] < _SINGULAR:
            return None
        tangent = directions[-1] * (1 if directions[-1] @ toward >= 0 else -1)
        return cls(point, tangent, bool(np.linalg.det(np.vstack([jacobian, tangent])) > 0))

    def distance(self, other: _Node) -> float:
        """The arc length to a near node, from the chord and the angles that the tangents make with it."""
        chord = other.point - self.point
        length = float(np.linalg.norm(chord))
        a, b = self.tangent - chord / length, other.tangent - chord / length
        return length * (1 + float(2 * a @ a + 2 * b @ b - a @ b) / 30)


def _hermite(lengths: Array, points: Array, tangents: Array, s: Array) -> tuple[Array, Array]:
    """Cubic interpolation between nodes: rough points, and their directions."""
    k = np.searchsorted(lengths[1:-1], s, "right")
    width = (lengths[k + 1] - lengths[k])[..., None]
    t, chord = (s - lengths[k])[..., None] / width, points[k + 1] - points[k]
    a, b = tangents[k] * width, tangents[k + 1] * width
    square, cube = 3 * chord - 2 * a - b, a + b - 2 * chord
    return points[k] + ((cube * t + square) * t + a) * t, ((3 * cube * t + 2 * square) * t + a) / width


def _change_point(equations: Equations, before: _Node, after: _Node) -> float | None:
    """How far past `before` another branch crosses; None if the step only jumped to a branch that passes near."""
    nodes = (
        np.array([0, before.distance(after)]),
        np.array([before.point, after.point]),
        np.array([before.tangent, after.tangent]),
    )
    low, high = nodes[0]
    for _ in range(6):
        s = np.linspace(low, high, 33)
        points, tangents = _hermite(*nodes, s)
        values, jacobians = linearised(equations, points)
        same = (np.linalg.det(_bordered(values, 0.0, jacobians, tangents)[1]) > 0) == before.handed
        k = int(np.clip(same.sum(), 1, 32))
        low, high = s[k - 1], s[k]
    weakest = np.linalg.svd(jacobians[k])[0][:, -1]
    return float(low) if abs(weakest @ values[k]) < 1e-10 else None


def trace(
    equations: Equations,
    start: ArrayLike,
    toward: ArrayLike,
    *,
    periods: ArrayLike = 0.0,
    inside: Callable[[Array], bool] = lambda point: True,
    step: float = 0.1,
) -> Branch:
    """Follows the curve from the solution nearest `start`, setting out on the side of the direction `toward`.

    It ends when it is back at its start, with each unknown that has a period a whole number of periods on, or
    at the first point that is not `inside`.
    """
    origin = settle(equations, start)
    first = _Node.at(equations, origin, np.asarray(toward, float)) if np.isfinite(origin).all() else None
    if first is None:
        raise StalledError("the motion has no single direction at its start", origin)
    period = np.zeros(len(origin)) + np.asarray(periods, float)
    nodes, lengths, changes, stride = [first], [0.0], [], step / 4
    while len(nodes) < 20_000:
        last = nodes[-1]
        home = origin + period * np.round((last.point - origin) / np.where(period, period, 1))
        ahead = float((home - last.point) @ last.tangent)
        aside = np.linalg.norm(home - last.point - ahead * last.tangent)
        closing = len(nodes) > 2 and 0 < ahead <= 1.3 * stride and aside < _TURN * ahead
        guess = last.point + last.tangent * (ahead if closing else stride)
        point = settle(equations, guess, last.tangent)
        node = _Node.at(equations, point, last.tangent) if np.linalg.norm(point - guess) < _TURN * stride else None
        turn = np.linalg.norm(node.tangent - last.tangent) if node else np.inf
        crossing = (
            _change_point(equations, last, node) if node and turn < _TURN and node.handed != last.handed else None
        )
        if node is None or turn >= _TURN or (node.handed != last.handed and crossing is None):
            stride *= 0.43
            if stride < 1e-9:
                raise StalledError("the motion cannot be followed further", last.point)
            continue
        if crossing is not None:
            changes.append(lengths[-1] + crossing)
        nodes.append(node)
        lengths.append(lengths[-1] + last.distance(node))
        closed = bool(closing and np.linalg.norm(point - home) < 1e-7 and node.tangent @ first.tangent > 0.99)
        if closed or not inside(point):
            points, tangents = np.array([n.point for n in nodes]), np.array([n.tangent for n in nodes])
            return Branch(equations, np.array(lengths), points, tangents, closed, np.array(changes))
        stride = min(step, stride * min(2.0, 0.7 * _TURN / max(float(turn), 1e-9)))
    raise StalledError("the motion neither closes nor ends", nodes[-1].point)


@dataclass(frozen=True, eq=False)
class Branch:
    """A traced curve. Its points and derivatives satisfy the equations to rounding error at any arc length.

    The arc length itself is only a label, good to about six digits.
    """

    equations: Equations
    lengths: Array
    points: Array
    tangents: Array
    closed: bool
    change_points: Array

    @property
    def length(self) -> float:
        return float(self.lengths[-1])

    def jets(self, s: ArrayLike, order: int) -> list[Jet]:
        """Each unknown, with its derivatives along the arc length. A closed branch goes round and round."""
        along = np.asarray(s, float)
        laps = np.floor(along / self.length) if self.closed else np.zeros(along.shape)
        flat = (along - laps * self.length).ravel()
        terms, plain = np.zeros((order + 1, len(flat), self.points.shape[1])), np.ones(len(flat), bool)
        for middle, coefficients in self._bridges:
            near = plain & (abs(flat - middle) < _BRIDGE)
            if near.any():
                terms[:, near], plain = _bridged(coefficients, flat[near] - middle, order), plain & ~near
        if plain.any():
            terms[:, plain] = self._solved(flat[plain], order)
        terms[0] += laps.reshape(-1, 1) * (self.points[-1] - self.points[0])
        return [Jet(list(terms[..., k].reshape(order + 1, *along.shape))) for k in range(terms.shape[-1])]

    def dead_points(self, unknown: int) -> Array:
        """The arc lengths at which one unknown turns back."""
        return roots(
            lambda s, order: self.jets(s, order + 1)[unknown].derivative(), [0, self.length], 4 * len(self.lengths)
        )

    def driven_by(self, unknown: int, start: float, end: float) -> Callable[[Array, int], list[Jet]]:
        """Every unknown as a function of one, between two arc lengths with no dead point of it inside."""
        place = inverse(lambda s, order: self.jets(s, order)[unknown], [start, end], 4 * len(self.lengths))

        def unknowns(values: Array, order: int) -> list[Jet]:
            s = place(values, 0).value
            jets = self.jets(s, order)
            with np.errstate(all="ignore"):
                return [jet.compose(jets[unknown].inverse(s)) for jet in jets]

        return unknowns

    def _solved(self, s: Array, order: int) -> Array:
        guess, toward = _hermite(self.lengths, self.points, self.tangents, s)
        terms = [settle(self.equations, guess, toward)]
        if order:
            values, jacobian = linearised(self.equations, terms[0])
            unit, system = _bordered(0 * values, 1.0, jacobian, toward)
            tangent = np.linalg.solve(system, unit[..., None])[..., 0]
            terms.append(tangent / np.linalg.norm(tangent, axis=-1, keepdims=True))
        for k in range(2, order + 1):
            # The k-th term enters the k-th term of the residuals, and that of the unit speed, only linearly.
            trial = [Jet([*(term[:, j] for term in terms), np.zeros(len(s))]) for j in range(guess.shape[1])]
            excess = np.stack([np.broadcast_to(each.terms[k], s.shape) for each in self.equations(trial)], axis=-1)
            speed = sum((jet.derivative() * jet.derivative()).terms[k - 1] for jet in trial) / (2 * k)
            right, system = _bordered(excess, speed, jacobian, terms[1])
            terms.append(-np.linalg.solve(system, right[..., None])[..., 0])
        return np.array(terms)

    @cached_property
    def _bridges(self) -> list[tuple[float, Array]]:
        """For each change point, a polynomial through sound points on both sides of it."""
        offsets = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], float)
        bridges = []
        for middle in self.change_points:
            center, toward = _hermite(self.lengths, self.points, self.tangents, np.array(middle))
            s = middle + _BRIDGE * offsets
            rough = _hermite(self.lengths, self.points, self.tangents, s)[0]
            points = settle(self.equations, rough, toward)
            along = (points - center) @ toward / (toward @ toward)
            coefficients = np.linalg.solve(np.vander(along / _BRIDGE, increasing=True), points)
            bridges.append((float(middle), coefficients))
        return bridges


def _bridged(coefficients: Array, offsets: Array, order: int) -> Array:
    """A bridge's points, with their derivatives along its arc length."""
    x = Jet.variable(offsets, order + 1) / _BRIDGE
    unknowns = [polynomial(column)(x.value, order + 1).compose(x) for column in coefficients.T]
    rates = [jet.derivative() for jet in unknowns]
    speed = sum((rate * rate for rate in rates), Jet.constant(0.0, order)).sqrt()
    back = speed.integral(offsets).truncated(order).inverse(offsets)
    return np.stack([np.array(np.broadcast_arrays(*jet.compose(back).terms)) for jet in unknowns], axis=-1)
