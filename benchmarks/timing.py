"""Times rival pieces of work in turn, and prints their ratio beside its target."""

import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Trial = Callable[[], float]
"""Does its work once, and gives the seconds that it took."""


@dataclass(frozen=True)
class Ratio:
    """`detail` gives the two measurements. The target is a floor if `at_least`, and otherwise a ceiling."""

    work: str
    detail: str
    value: float
    target: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        target = f"at {'least' if self.at_least else 'most'} {self.target:g}"
        return f"{self.work}: {self.detail}; ratio {self.value:.2f}, target {target}: {'met' if self.met else 'MISSED'}"


def timed(work: Callable[[], object]) -> Trial:
    def trial() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return trial


def process(command: Sequence[str | Path], folder: Path | None = None) -> Trial:
    """A whole process, from its start to its exit."""
    return timed(lambda: subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL))


def medians(trials: Sequence[Trial], rounds: int) -> list[float]:
    """Runs the trials in turn, so that a change in the machine's load falls on all alike. One round warms up."""
    times = [[trial() for trial in trials] for _ in range(rounds + 1)][1:]
    return [statistics.median(column) for column in zip(*times, strict=True)]
