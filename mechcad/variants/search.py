"""Finds the best design within a budget of builds, with scipy's optimisers.

Differential evolution searches all the bounds. COBYLA and then Nelder-Mead refine the best design's continuous
variables. The designs of one generation are built together, so the search is the same for any number of workers.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution, minimize
from scipy.stats import qmc

from mechcad.geometry.jet import Array
from mechcad.variants.evaluation import Evaluation
from mechcad.variants.values import Values
from mechcad.variants.variables import ContinuousVariable, DiscreteVariable, Variable

Evaluate = Callable[[Sequence[Values]], list[Evaluation]]
"""Builds several designs, and gives their evaluations in the same order."""

_TOLERANCE = 1e-6  # of a coordinate, and of the relative cost; a continuous variable is rounded to about this

_MIN_POPULATION = 5  # the fewest that scipy accepts
_MIN_GENERATIONS = 8  # the population is kept small enough for the budget to cover this many
_GLOBAL_FRACTION = 0.55  # of the budget goes to differential evolution, and the rest to refinement
_GLOBAL_FRACTION_IF_INFEASIBLE = 0.9

# The refinement's coordinates run from 0 to 1, and its cost is relative to that of the design that it starts from.
_TRUST_RADIUS = 0.05  # COBYLA's first step
_SIMPLEX_SIZE = 0.01  # Nelder-Mead's first step
_MAX_RELATIVE_COST = 10.0  # stands for the infinite cost of a design that has no figure
_PENALTY = 3.0  # the relative cost of exceeding a limit by its own size
_SAFETY_MARGIN = 2e-6  # the search aims this far inside a limit, so that rounding the variables does not cross it
_ON_LIMIT = 1e-8  # a smaller margin means that the design sizes itself to meet the limit exactly


class _BudgetSpentError(Exception):
    """Ends the search from inside one of scipy's optimisers."""


class DesignSearch:
    """Remembers every trial, so that no design is built twice and the answer is the best of all of them."""

    def __init__(self, variables: Sequence[Variable], evaluate: Evaluate, budget: int) -> None:
        self.trials: dict[str, Evaluation] = {}
        self._variables = variables
        self._evaluate = evaluate
        self._budget = budget
        self._is_continuous = np.array([isinstance(variable, ContinuousVariable) for variable in variables])

    @property
    def best(self) -> Evaluation:
        return min(self.trials.values(), key=lambda trial: trial.rank)

    def run(self, start: Array, seed: int) -> None:
        """Searches from the coordinates `start`. If the budget covers every possible design, it builds them all."""
        counts = [len(variable.choices) for variable in self._variables if isinstance(variable, DiscreteVariable)]
        has_continuous = self._is_continuous.any()
        with suppress(_BudgetSpentError), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # scipy warns of infinite costs, and of running out of steps
            if not has_continuous and math.prod(counts) <= self._budget:
                self._trials_at(np.array(list(product(*map(range, counts)))))
                return
            self._search_globally(start, np.random.default_rng(seed))
            if has_continuous and math.isfinite(self.best.cost):
                self._refine_locally()

    def _trials_at(self, points: Iterable[Array]) -> list[Evaluation]:
        """Evaluates the designs at these coordinates, building only the new ones, as far as the budget allows."""
        designs = [self._values_at(point) for point in points]
        new_designs = {repr(values): values for values in designs if repr(values) not in self.trials}
        within_budget = list(new_designs)[: self._budget - len(self.trials)]
        evaluations = self._evaluate([new_designs[name] for name in within_budget])
        self.trials.update(zip(within_budget, evaluations, strict=True))
        if len(within_budget) < len(new_designs):
            raise _BudgetSpentError
        return [self.trials[repr(values)] for values in designs]

    def _values_at(self, point: Array) -> Values:
        pairs = zip(self._variables, point, strict=True)
        return {variable.key: variable.value_at(float(coordinate)) for variable, coordinate in pairs}

    def _best_point(self) -> Array:
        values = self.best.values
        return np.array([variable.coordinate_of(values[variable.key]) for variable in self._variables], float)

    def _search_globally(self, start: Array, rng: np.random.Generator) -> None:
        """Differential evolution, with the constraint that the violation is zero."""
        upper_bounds = np.array([variable.max_coordinate for variable in self._variables], float)
        population = self._first_population(start, upper_bounds, rng)
        self._trials_at(population)

        def trials(columns: Array) -> list[Evaluation]:
            """scipy gives one point, or a column for each point of a generation."""
            return self._trials_at(columns.reshape(len(self._variables), -1).T)

        def costs(columns: Array) -> Array:
            return np.array([trial.cost for trial in trials(columns)])

        def violations(columns: Array) -> Array:
            return np.array([[trial.violation for trial in trials(columns)]])

        differential_evolution(
            costs,
            [(0, upper) for upper in upper_bounds],
            constraints=NonlinearConstraint(violations, -np.inf, 0),
            integrality=~self._is_continuous,
            init=population,
            rng=rng,
            maxiter=self._budget,
            tol=_TOLERANCE,
            callback=lambda intermediate_result: len(self.trials) >= self._global_budget(),
            polish=False,
            vectorized=True,
            updating="deferred",
        )

    def _first_population(self, start: Array, upper_bounds: Array, rng: np.random.Generator) -> Array:
        """A Latin hypercube, and the starting design, so that the search cannot end worse than it began."""
        variable_count = len(self._variables)
        preferred_size = 6 + 4 * variable_count
        size = max(_MIN_POPULATION, min(preferred_size, self._budget // _MIN_GENERATIONS))
        fractions = qmc.LatinHypercube(variable_count, rng=rng).random(size - 1)
        positions = np.floor(fractions * (upper_bounds + 1))
        return np.vstack([start, np.where(self._is_continuous, fractions, positions)])

    def _global_budget(self) -> float:
        """How many builds differential evolution may use. Only continuous variables need any for refinement."""
        if not self._is_continuous.any():
            return self._budget
        return self._budget * (_GLOBAL_FRACTION if self.best.is_feasible else _GLOBAL_FRACTION_IF_INFEASIBLE)

    def _refine_locally(self) -> None:
        """Moves the best design's continuous variables, constrained by each check that has been seen to fail."""
        initial = self.best
        point = self._best_point()
        cost_scale = abs(initial.cost) or 1.0
        target_margins = self._target_margins()

        def trial_at(coordinates: Array) -> Evaluation:
            point[self._is_continuous] = np.clip(coordinates, 0, 1)
            return self._trials_at([point])[0]

        def relative_cost(coordinates: Array) -> float:
            return min((trial_at(coordinates).cost - initial.cost) / cost_scale, _MAX_RELATIVE_COST)

        def constraints(coordinates: Array) -> list[float]:
            """Each is negative if it is violated. The first is that the design has the figure at all."""
            trial = trial_at(coordinates)
            has_figure = 1.0 if math.isfinite(trial.cost) else -1.0
            margins = [trial.margins.get(name, has_figure) - target for name, target in target_margins.items()]
            return [has_figure, *margins]

        def penalised_cost(coordinates: Array) -> float:
            violation = -sum(min(constraint, 0) for constraint in constraints(coordinates))
            return relative_cost(coordinates) + _PENALTY * violation

        start = point[self._is_continuous]
        bounds = [(0, 1)] * len(start)
        minimize(
            relative_cost,
            start,
            method="COBYLA",
            bounds=bounds,
            constraints=NonlinearConstraint(constraints, 0, np.inf),
            options={"rhobeg": _TRUST_RADIUS, "tol": _TOLERANCE, "maxiter": self._budget},
        )

        # Where a check's worst case moves from one place to another, its margin has a kink. That stops COBYLA, and
        # does not stop Nelder-Mead.
        start = self._best_point()[self._is_continuous]
        inward_steps = np.where(start < 0.5, _SIMPLEX_SIZE, -_SIMPLEX_SIZE)
        simplex = np.vstack([start, start + np.diag(inward_steps)])
        minimize(
            penalised_cost,
            start,
            method="Nelder-Mead",
            bounds=bounds,
            options={"initial_simplex": simplex, "xatol": _TOLERANCE, "fatol": _TOLERANCE},
        )

    def _target_margins(self) -> dict[str, float]:
        """The least margin to aim for, on each check that has failed in some trial."""
        failed = {name for trial in self.trials.values() for name, margin in trial.margins.items() if margin < 0}
        best_margins = self.best.margins
        return {name: _SAFETY_MARGIN if best_margins.get(name, 1) > _ON_LIMIT else 0.0 for name in sorted(failed)}
