"""`mechcad.optimize`: the design with the least or the greatest value of a figure, of those that pass their checks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mechcad.errors import DesignError, MechcadError
from mechcad.model.design import Design
from mechcad.model.result import Result
from mechcad.model.spec import suggestion
from mechcad.variants.base_design import Base, Values, plain
from mechcad.variants.evaluation import Evaluation, Goal, tried
from mechcad.variants.local import CRASHED, run_each, worker_count
from mechcad.variants.progress import Advance, progress_bar
from mechcad.variants.saving import save_design
from mechcad.variants.search import DesignSearch
from mechcad.variants.variables import dimensions

MOST_BUILDS = 100_000


@dataclass(frozen=True)
class Optimum:
    """The best of `builds` designs: its varied keys' `values`, and the `value` of the `figure` that was sought.

    If none passed, it is the one that came nearest, and `problem` says what that one fails.
    """

    figure: str
    value: float | None
    values: Values
    problem: str
    builds: int
    result: Result
    _base: Base = field(repr=False)

    @property
    def ok(self) -> bool:
        return not self.problem

    @property
    def design(self) -> Design:
        return self.result.design

    def save(self, file: str | PathLike[str]) -> None:
        """Writes the design file, with the comments of the one that the search began from."""
        if self.problem:
            raise MechcadError(f"no design passed, so there is none to save; the nearest fails so: {self.problem}")
        save_design(self._base.changed(self.values), self.result.context.sources, Path(file))


def optimize(
    design: Design | str | PathLike[str],
    bounds: Mapping[str, Sequence[float]] | None = None,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    choices: Mapping[str, Iterable[Any]] | None = None,
    changes: Values | None = None,
    strict: bool = False,
    seed: int = 0,
    budget: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Optimum:
    """Searches keys between their `bounds`, and keys among their `choices`, for the best design that fails no check.

    `changes` are made first. If `strict`, no check may warn either. At most `budget` designs are built: by default
    100, and 100 more for each key. The same `seed` gives the same answer, whatever the number of `jobs`.
    """
    if (minimize is None) == (maximize is None):
        raise DesignError("name one figure, either to minimize or to maximize, as in --minimize base_radius_mm")
    base = Base.of(design).changed(plain(dict(changes or {})))
    space, workers = dimensions(base, bounds or {}, choices or {}), worker_count(jobs)
    budget = 100 * (1 + len(space)) if budget is None else budget
    if not 10 <= budget <= MOST_BUILDS:
        raise DesignError(f"must be from 10 to {MOST_BUILDS} builds, not {budget}", "budget")
    if seed < 0:
        raise DesignError(f"must be 0 or more, not {seed}", "seed")
    goal = Goal((minimize or maximize or "").strip(), 1 if maximize is None else -1, strict)
    with progress_bar("Designs", budget, shown=progress) as advance:
        search = DesignSearch(space, _Builder(base, goal, workers, advance), budget)
        search.run(np.array([each.coordinate(base.stated(each.key)) for each in space]), seed)
    best = search.best
    if not best.margins:
        raise DesignError(f"none of the {len(search.trials)} designs within the bounds could be built: {best.problem}")
    value = goal.sense * best.cost if np.isfinite(best.cost) else None
    result = base.changed(best.values).design().build()
    return Optimum(goal.figure, value, best.values, best.problem, len(search.trials), result, base)


@dataclass
class _Builder:
    """Shares designs among the workers. It refuses a figure that is wrongly named as soon as that can be known."""

    base: Base
    goal: Goal
    workers: int
    advance: Advance
    least: float = np.inf

    def __call__(self, designs: Sequence[Values]) -> list[Evaluation]:
        trials, workers = {}, self.workers if len(designs) > 1 else 1
        run = partial(tried, self.base, self.goal)
        for trial in run_each(run, designs, workers, lambda values: Evaluation(values, problem=CRASHED)):
            trials[repr(trial.values)] = trial
            self.least = min(self.least, np.inf if trial.problem else trial.cost)
            self.advance(f"best {self.goal.sense * self.least:.6g}" if np.isfinite(self.least) else "none passes yet")
        if not np.isfinite(self.least):
            self._check_figure(trials.values())
        return [trials[repr(values)] for values in designs]

    def _check_figure(self, trials: Iterable[Evaluation]) -> None:
        """A design that fails may lack figures, so only one that passes can show that there is no such figure."""
        name = self.goal.figure
        for trial in trials:
            if trial.margins and min(trial.margins.values()) >= 0 and isinstance(trial.figures.get(name, ""), str):
                numbers = [each for each, value in trial.figures.items() if not isinstance(value, str)]
                raise DesignError(f"{name!r} is not a figure of this design with a number; {suggestion(name, numbers)}")
