"""The tilt that a ball joint must allow, when its stud and its seat are both pointed in the best way."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.spatial.vectors import angle_between, direction


@dataclass(frozen=True, eq=False)
class Tilt:
    """Directions fixed in the earlier and in the later link, and the most that they part, in radians."""

    earlier: Array
    later: Array
    angle: float = 0.0

    def at(self, earlier: Array, later: Array) -> Array:
        """The angle between the directions, at plain placements of the two links."""
        return angle_between(earlier[:, :3, :3] @ self.earlier, later[:, :3, :3] @ self.later)

    def measured(self, earlier: Array, later: Array) -> Tilt:
        return Tilt(self.earlier, self.later, float(self.at(earlier, later).max()))


def _relative(earlier: Array, later: Array) -> Array:
    return np.asarray(later[:, :3, :3].mT @ earlier[:, :3, :3])


def rough_tilts(earlier: Array, later: Array) -> list[Tilt]:
    """The pairs of directions that agree best on average, which the mean rotation's singular vectors are."""
    left, _, right = np.linalg.svd(_relative(earlier, later).mean(axis=0))
    return [Tilt(n, m).measured(earlier, later) for n, m in zip(right, left.T, strict=True)]


def least_tilt(earlier: Array, later: Array) -> Tilt:
    """The directions n and m that make the least of m · R n greatest, over the links' relative rotations R."""
    rotations, tilts = _relative(earlier, later), rough_tilts(earlier, later)
    if tilts[0].angle < 1e-6:
        return tilts[0]
    from scipy.optimize import minimize

    scale = 1 - np.cos(tilts[0].angle)

    def margins(x: Array) -> Array:
        return np.asarray(x[6] - (1 - rotations @ direction(x[:3]) @ direction(x[3:6])) / scale)

    def slopes(x: Array) -> Array:
        n, m = direction(x[:3]), direction(x[3:6])
        by_n = m @ rotations @ (np.eye(3) - np.outer(n, n)) / np.linalg.norm(x[:3])
        by_m = rotations @ n @ (np.eye(3) - np.outer(m, m)) / np.linalg.norm(x[3:6])
        return np.column_stack([by_n / scale, by_m / scale, np.ones(len(rotations))])

    for start in tuple(tilts):
        x = minimize(
            lambda x: x[6],
            [*start.earlier, *start.later, (1 - np.cos(start.angle)) / scale],
            jac=lambda x: np.eye(7)[6],
            method="SLSQP",
            constraints={"type": "ineq", "fun": margins, "jac": slopes},
            options={"ftol": 1e-9, "maxiter": 60},
        ).x
        tilts.append(Tilt(direction(x[:3]), direction(x[3:6])).measured(earlier, later))
    return min(tilts, key=lambda tilt: tilt.angle)
