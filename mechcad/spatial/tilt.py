"""The tilt (misalignment angle) that a ball joint must allow, when its stud and its seat are aimed in the best way.

`earlier` and `later` are plain placements of the two links at the joint, at each of a row of poses.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.spatial.vectors import angle_between, normalise

_NO_TILT = 1e-6  # radians: a ball that tilts less turns as a revolute does, and there is nothing to optimise
_SLSQP_OPTIONS = {"ftol": 1e-9, "maxiter": 60}


@dataclass(frozen=True, eq=False)
class TiltAxes:
    """The axes of a stud and its seat, one fixed in each link, as directions in the given pose."""

    in_earlier: Array
    in_later: Array
    sampled_tilt: float = 0.0
    """The greatest angle between them at the poses for which they were chosen, in radians."""

    @classmethod
    def measured(cls, in_earlier: Array, in_later: Array, earlier: Array, later: Array) -> TiltAxes:
        """These axes, with their greatest tilt at these placements."""
        return cls(in_earlier, in_later, float(cls(in_earlier, in_later).tilt(earlier, later).max()))

    def tilt(self, earlier: Array, later: Array) -> Array:
        """The angle between the two axes at each pose."""
        return angle_between(earlier[:, :3, :3] @ self.in_earlier, later[:, :3, :3] @ self.in_later)


def _relative_rotations(earlier: Array, later: Array) -> Array:
    return np.asarray(later[:, :3, :3].mT @ earlier[:, :3, :3])


def approximate_tilt_axes(earlier: Array, later: Array) -> list[TiltAxes]:
    """The three pairs of singular vectors of the mean relative rotation. The first pair agrees best on average."""
    left, _, right = np.linalg.svd(_relative_rotations(earlier, later).mean(axis=0))
    return [TiltAxes.measured(n, m, earlier, later) for n, m in zip(right, left.T, strict=True)]


def optimal_tilt_axes(earlier: Array, later: Array) -> TiltAxes:
    """The axes with the least maximum tilt, refined from each approximate pair."""
    initial = approximate_tilt_axes(earlier, later)
    if initial[0].sampled_tilt < _NO_TILT:
        return initial[0]
    rotations = _relative_rotations(earlier, later)
    scale = 1 - np.cos(initial[0].sampled_tilt)
    refined = [TiltAxes.measured(*_minimise_tilt(rotations, start, scale), earlier, later) for start in initial]
    return min([*initial, *refined], key=lambda axes: axes.sampled_tilt)


def _minimise_tilt(rotations: Array, start: TiltAxes, scale: float) -> tuple[Array, Array]:
    """The directions n and m that minimise the greatest 1 - m · R n over the relative rotations R.

    This minimax problem is solved in its epigraph form by SLSQP. The unknowns are n, m, and a bound on that quantity
    at every pose. `scale` brings the bound to about 1.
    """
    from scipy.optimize import minimize

    def margins(x: Array) -> Array:
        n, m, bound = normalise(x[:3]), normalise(x[3:6]), x[6]
        return np.asarray(bound - (1 - rotations @ n @ m) / scale)

    def margin_gradients(x: Array) -> Array:
        n, m = normalise(x[:3]), normalise(x[3:6])
        by_n = m @ rotations @ (np.eye(3) - np.outer(n, n)) / np.linalg.norm(x[:3])
        by_m = rotations @ n @ (np.eye(3) - np.outer(m, m)) / np.linalg.norm(x[3:6])
        return np.column_stack([by_n / scale, by_m / scale, np.ones(len(rotations))])

    solution = minimize(
        lambda x: x[6],
        [*start.in_earlier, *start.in_later, (1 - np.cos(start.sampled_tilt)) / scale],
        jac=lambda x: np.eye(7)[6],
        method="SLSQP",
        constraints={"type": "ineq", "fun": margins, "jac": margin_gradients},
        options=_SLSQP_OPTIONS,
    ).x
    return normalise(solution[:3]), normalise(solution[3:6])
