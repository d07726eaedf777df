"""The Levenberg-Marquardt method from many starting points at once, which costs little more than from one."""

from collections.abc import Callable, Sequence

import numpy as np

from mechcad.geometry.jet import Array

_DIFFERENCE_STEP = 1e-6  # for the Jacobian by forward differences; the variables are of the order of 1
_MAX_STEP = 0.5  # in any one variable
_INVALID_RESIDUAL = 1e3  # stands for one that is not finite, and is far above any other
_REGULARISATION = 1e-13  # of the normal matrix's trace; it keeps a singular one solvable

_INITIAL_DAMPING = 1e-3
_DAMPING_FACTORS = np.array([0.1, 1, 10, 300])  # are tried together, as multiples of the damping that last did best
_REJECTION_FACTOR = 1000  # raises the damping after no trial did better
_DAMPING_RANGE = (1e-14, 1e6)

# A row has converged when its damping passes the first, or a step leaves more than the second fraction of its cost.
_STALLED_DAMPING = 1e3
_STALLED_COST_RATIO = 0.9999


def minimise_squares(residuals: Callable[[Array], Array], rows: Array, free: Sequence[int], max_steps: int) -> Array:
    """Lowers each row's sum of squared residuals by changing its `free` columns.

    `residuals` takes an array of the shape (trials, rows, columns), and gives one of (trials, rows, residuals).
    """
    basis = np.eye(rows.shape[1])[list(free)]
    perturbations = np.vstack([np.zeros(rows.shape[1]), _DIFFERENCE_STEP * basis])[:, None]
    each_row = np.arange(len(rows))
    damping = np.full(len(rows), _INITIAL_DAMPING)
    for _ in range(max_steps):
        values = np.nan_to_num(
            residuals(rows + perturbations), nan=_INVALID_RESIDUAL, posinf=_INVALID_RESIDUAL, neginf=-_INVALID_RESIDUAL
        )
        cost = (values[0] ** 2).sum(axis=-1)
        transposed_jacobian = np.moveaxis(values[1:] - values[0], 0, 1) / _DIFFERENCE_STEP
        normal_matrix = transposed_jacobian @ transposed_jacobian.swapaxes(1, 2)
        descent = -transposed_jacobian @ values[0][..., None]

        dampings = _DAMPING_FACTORS[:, None] * damping + _REGULARISATION * np.trace(normal_matrix, axis1=1, axis2=2)
        steps = np.linalg.solve(normal_matrix + dampings[..., None, None] * np.eye(len(basis)), descent)[..., 0]
        trials = rows + np.clip(steps, -_MAX_STEP, _MAX_STEP) @ basis
        trial_costs = np.nan_to_num((residuals(trials) ** 2).sum(axis=-1), nan=np.inf)

        best = (trial_costs.argmin(axis=0), each_row)
        improved = trial_costs[best] < cost
        rows = np.where(improved[:, None], trials[best], rows)
        damping = np.clip(np.where(improved, dampings[best], _REJECTION_FACTOR * damping), *_DAMPING_RANGE)
        converged = (damping > _STALLED_DAMPING) | (improved & (trial_costs[best] > _STALLED_COST_RATIO * cost))
        if converged.all():
            break
    return rows
