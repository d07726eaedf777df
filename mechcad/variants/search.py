"""Finds the best trial within a budget: scipy's differential evolution over all the bounds, then local methods.

The designs of one generation are built together, so the search is the same for any number of workers.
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
from mechcad.variants.base_design import Values
from mechcad.variants.evaluation import Evaluation
from mechcad.variants.variables import ContinuousVariable, Dimension, DiscreteVariable

Build = Callable[[Sequence[Values]], list[Evaluation]]
"""Tries several designs, and gives their trials in the same order."""

_GLOBAL_SHARE = 0.55
_PENALTY = 3.0  # the share of the figure that passing a limit by its own size is taken to cost


class _SpentError(Exception):
    """The budget is used up."""


class DesignSearch:
    """Remembers every trial, so that no design is built twice and the best is the best of all."""

    def __init__(self, dimensions: Sequence[Dimension], build: Build, budget: int) -> None:
        self.trials: dict[str, Evaluation] = {}
        self._dimensions, self._build, self._budget = dimensions, build, budget
        self._spans = np.array([isinstance(each, ContinuousVariable) for each in dimensions])

    @property
    def best(self) -> Evaluation:
        return min(self.trials.values(), key=lambda trial: trial.rank)

    def run(self, start: Array, seed: int) -> None:
        """Tries every design if the budget allows that."""
        counts = [len(each.options) if isinstance(each, DiscreteVariable) else math.inf for each in self._dimensions]
        with suppress(_SpentError), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # scipy remarks on infinite costs and on running out of steps
            if math.prod(counts) <= self._budget:
                self._at(np.array(list(product(*(range(int(count)) for count in counts)))))
                return
            self._evolve(start, np.random.default_rng(seed))
            if self._spans.any() and math.isfinite(self.best.cost):
                self._refine()

    def _at(self, points: Iterable[Array]) -> list[Evaluation]:
        designs = [
            {each.key: each.value(float(at)) for each, at in zip(self._dimensions, point, strict=True)}
            for point in points
        ]
        new = {repr(values): values for values in designs if repr(values) not in self.trials}
        afforded = list(new)[: self._budget - len(self.trials)]
        self.trials.update(zip(afforded, self._build([new[each] for each in afforded]), strict=True))
        if len(afforded) < len(new):
            raise _SpentError
        return [self.trials[repr(values)] for values in designs]

    def _evolve(self, start: Array, random: np.random.Generator) -> None:
        """The design as it stands is in the first generation, so the search cannot end worse than it began."""
        count, ends = len(self._dimensions), np.array([each.end for each in self._dimensions], float)
        size = max(5, min(6 + 4 * count, self._budget // 8))
        spread = qmc.LatinHypercube(count, rng=random).random(size - 1)
        first = np.vstack([start, np.where(self._spans, spread, np.floor(spread * (ends + 1)))])
        self._at(first)

        def column(points: Array, of: Callable[[Evaluation], float]) -> Array:
            return np.array([of(trial) for trial in self._at(points.reshape(count, -1).T)])

        def enough(intermediate_result: object) -> bool:
            """Part of the budget is kept for refining, unless nothing has passed yet."""
            share = 1 if not self._spans.any() else 0.9 if self.best.problem else _GLOBAL_SHARE
            return len(self.trials) >= share * self._budget

        differential_evolution(
            lambda points: column(points, lambda trial: trial.cost),
            [(0, end) for end in ends],
            constraints=NonlinearConstraint(
                lambda points: column(points, lambda each: each.shortfall)[None], -np.inf, 0
            ),
            integrality=~self._spans,
            init=first,
            rng=random,
            maxiter=self._budget,
            tol=1e-6,
            callback=enough,
            polish=False,
            vectorized=True,
            updating="deferred",
        )

    def _refine(self) -> None:
        """Moves the best design's numbers, up against each check that has been seen to fail."""
        best = self.best
        point = np.array([each.coordinate(best.values[each.key]) for each in self._dimensions], float)
        binding = sorted({name for each in self.trials.values() for name, margin in each.margins.items() if margin < 0})
        scale = abs(best.cost) or 1.0
        # It aims just inside each limit, except one that the design meets exactly by sizing itself.
        inside = {name: 2e-6 if best.margins.get(name, 1) > 1e-8 else 0.0 for name in binding}

        def trial(numbers: Array) -> Evaluation:
            point[self._spans] = np.clip(numbers, 0, 1)
            return self._at([point])[0]

        def cost(numbers: Array) -> float:
            return min((trial(numbers).cost - best.cost) / scale, 10.0)

        def margins(numbers: Array) -> list[float]:
            found = trial(numbers)
            built = 1.0 if math.isfinite(found.cost) else -1.0
            return [built, *(found.margins.get(name, built) - inside[name] for name in binding)]

        def penalised(numbers: Array) -> float:
            return cost(numbers) - _PENALTY * sum(min(margin, 0) for margin in margins(numbers))

        def start() -> Array:
            values = self.best.values
            return np.array(
                [each.coordinate(values[each.key]) for each in self._dimensions if isinstance(each, ContinuousVariable)]
            )

        bounds, limits = [(0, 1)] * len(start()), NonlinearConstraint(margins, 0, np.inf)
        options: dict[str, object] = {"rhobeg": 0.05, "tol": 1e-6, "maxiter": self._budget}
        minimize(cost, start(), method="COBYLA", bounds=bounds, constraints=limits, options=options)
        # A check's worst case can jump from one place to another. Such a crease stops COBYLA, and not Nelder-Mead.
        simplex = start() + np.vstack([np.zeros(len(bounds)), np.diag(np.where(start() < 0.5, 0.01, -0.01))])
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-6}
        minimize(penalised, start(), method="Nelder-Mead", bounds=bounds, options=options)
