"""The stroke of an output that goes back and forth: its limit positions, its size and its time ratio."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.geometry.jet import Array, Function
from mechcad.geometry.periodic import Cycle
from mechcad.geometry.search import roots

_EARLY = 1.234e-4  # of a period: the search starts this far before the given pose, which is often a limit position
_AT_START = 1e-9  # of a period: a limit position this near before the start is the one at the start
_AT_REST = 1e-9  # radians or millimetres; an output that moves less stands still, and only rounding reverses it
_RETURNED = 1e-6  # radians or millimetres between the ends of a period; a traced motion closes to better than this


@dataclass(frozen=True, eq=False)
class Stroke:
    """Of an output over one cycle of the input, in the output's own unit."""

    limit_positions: Array
    """The inputs at which the output stops and turns back, in rising order."""
    size: float | None
    """From one extreme to the other. It is None if the output goes on turning, period after period."""
    time_ratio: float | None
    """The input of the slower stroke over that of the quicker, if a period has just those two."""

    @classmethod
    def of(cls, output: Function, cycle: Cycle, sample_count: int) -> Stroke:
        """The output of a cycle that repeats must take any input."""
        early = _EARLY * cycle.length if cycle.repeats else 0.0
        searched = [cycle.start - early, cycle.end - early]
        reversals = roots(lambda t, order: output(t, order + 1).derivative(), searched, sample_count)
        reversals = np.sort(
            np.maximum(cycle.wrap(reversals, keep_end=True, slack=_AT_START * cycle.length), cycle.start)
        )
        positions = output(np.concatenate([[cycle.start, cycle.end], reversals]), 0).value
        size = float(np.ptp(positions))
        if size < _AT_REST:
            reversals = reversals[:0]
        if cycle.repeats and abs(positions[1] - positions[0]) > _RETURNED:
            return cls(reversals, None, None)
        if not cycle.repeats or len(reversals) != 2:
            return cls(reversals, size, None)
        forward = reversals[1] - reversals[0]
        back = cycle.length - forward
        return cls(reversals, size, float(max(forward, back) / min(forward, back)))
