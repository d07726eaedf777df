"""One design that an optimisation tried, and how far it is from passing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from mechcad.errors import MechcadError
from mechcad.model.check import Check
from mechcad.model.solution import Figure
from mechcad.variants.base_design import Base, Values

_UNBUILT = 1e3
"""The shortfall of a design that cannot be built: more than that of any that merely fails its checks."""


@dataclass(frozen=True)
class Goal:
    """`sense` is 1 to minimise the figure and -1 to maximise it. If `strict`, a warning counts as a failure."""

    figure: str
    sense: int
    strict: bool

    def refuses(self, check: Check) -> bool:
        return check.status == "fail" or (self.strict and check.status == "warn")


@dataclass(frozen=True)
class Evaluation:
    """`cost` is the figure, signed so that less is better, and infinite if there is none.

    `margins` say by what share of its limit each check passes, and are negative where one does not.
    """

    values: Values
    cost: float = math.inf
    problem: str = ""
    margins: Mapping[str, float] = field(default_factory=dict)
    figures: Mapping[str, Figure] = field(default_factory=dict)

    @property
    def shortfall(self) -> float:
        """0 if it passes. Otherwise it grows with each check that fails, and with how badly, to lead the search in."""
        if not self.problem:
            return 0.0
        missed = sum(1 - margin / (1 - margin) for margin in self.margins.values() if margin < 0)
        return missed + (0 if math.isfinite(self.cost) else _UNBUILT / 2) if self.margins else _UNBUILT

    @property
    def rank(self) -> tuple[float, float]:
        return self.shortfall, self.cost


def tried(base: Base, goal: Goal, values: Values) -> Evaluation:
    try:
        result = base.changed(values).design().build()
    except MechcadError as error:
        return Evaluation(values, problem=str(error))
    except Exception as error:  # a search goes to odd corners, and one of them must not end it
        return Evaluation(values, problem=f"a bug in mechcad stopped this design: {error!r}")
    margins: dict[str, float] = {}
    for check in result.checks:
        margins[check.name] = min(_margin(check, goal), margins.get(check.name, math.inf))
    problems = [check.message for check in result.checks if goal.refuses(check)]
    figure = result.figures.get(goal.figure)
    if not isinstance(figure, int | float):
        return Evaluation(values, math.inf, " | ".join(problems) or f"it has no {goal.figure}", margins, result.figures)
    return Evaluation(values, goal.sense * figure, " | ".join(problems), margins, result.figures)


def _margin(check: Check, goal: Goal) -> float:
    size = 1.0
    if check.value is not None and check.limit is not None:
        size = abs(check.value - check.limit) / (abs(check.limit) or 1.0)
    return -max(size, 1e-12) if goal.refuses(check) else size
