"""One finding about a design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Check:
    """A check fails on what cannot work and on a limit that the design states; a rule of thumb only warns.

    The message says what, where, and what would work. `unit` is that of `value` and `limit`.
    """

    name: str
    status: Status
    message: str
    value: float | None = None
    limit: float | None = None
    unit: str = ""


def judged(within: bool, *, binding: bool) -> Status:
    """The status of a value against a limit that is either binding or a rule of thumb."""
    return "pass" if within else "fail" if binding else "warn"


def at_most(value: float, limit: float) -> bool:
    """A comparison that forgives rounding, so that a size solved to meet a limit does meet it. NaN never does."""
    return bool(value <= limit + 1e-8 * max(1.0, abs(limit)))
