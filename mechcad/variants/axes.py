"""An axis for each column of a sweep, so that the summary page can plot any one against any other."""

import math
from collections.abc import Sequence
from typing import Any, TypedDict

from matplotlib.ticker import MaxNLocator

from mechcad.variants.names import value_text

_MOST_WORDS = 8


class Axis(TypedDict):
    """`values` has an entry for each variant. With `words`, it holds positions in that list rather than numbers."""

    label: str
    values: list[float | None]
    words: list[str] | None
    low: float
    high: float
    ticks: list[tuple[float, str]]


def axis(label: str, column: Sequence[Any]) -> Axis:
    """Of numbers if that is all that the column holds, and otherwise of its values side by side."""
    present = [value for value in column if value is not None]
    if present and all(type(value) in (int, float) and abs(value) < 1e100 for value in present):
        return _of_numbers(label, column, present)
    places = {word: k for k, word in enumerate(dict.fromkeys(map(value_text, present)))}
    values: list[float | None] = [None if value is None else places[value_text(value)] for value in column]
    ticks = [(float(k), word) for word, k in places.items()][:: math.ceil(len(places) / _MOST_WORDS) or 1]
    return Axis(label=label, values=values, words=list(places), low=-0.5, high=len(places) - 0.5, ticks=ticks)


def _of_numbers(label: str, column: Sequence[Any], present: Sequence[float]) -> Axis:
    low, high = min(present), max(present)
    flat = high - low <= 1e-6 * abs(high) + 1e-9
    margin = max(abs(high) / 10, 1.0 if abs(high) < 1e-9 else 0) if flat else (high - low) / 16
    low, high = low - margin, high + margin
    locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=all(isinstance(value, int) for value in present))
    ticks = [round(float(tick), 12) + 0 for tick in locator.tick_values(low, high) if low <= tick <= high]
    return Axis(
        label=label,
        values=[None if value is None else float(f"{value:.9g}") for value in column],
        words=None,
        low=low,
        high=high,
        ticks=[(tick, f"{tick:.9g}") for tick in ticks],
    )
